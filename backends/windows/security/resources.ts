// Reading and writing the security of objects.
import { type Ace, effectOf } from "../../../core/acl/ace.ts";
import { decodeSecurityDescriptor } from "../../../core/acl/decode.ts";
import type { AclName, SecurityDescriptor } from "../../../core/acl/descriptor.ts";
import { encodeAcl } from "../../../core/acl/encode.ts";
import { encodeSid } from "../../../core/acl/sid.ts";
import { SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import * as security from "../../../ffi/libraries/advapi32_security.ts";
import { kernel32 } from "../../../ffi/libraries/kernel32.ts";
import { ERROR_PRIVILEGE_NOT_HELD } from "../../../ffi/libraries/winerror.ts";
import { view } from "../../../ffi/memory.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { slot } from "../../../ffi/struct.ts";
import { windowsError } from "../errors.ts";
import { checkStatus } from "./errors.ts";

const { advapi32 } = security;

/** What has a security descriptor. `"kernel"` is an event, a mutex, a process, a token or the like. */
export type ResourceType = "file" | "service" | "printer" | "registry" | "share" | "kernel";

/**
 * A part of a descriptor that is read and written by itself. The last four all lie in its `sacl`: the audit ACEs, the
 * integrity label, the resource attributes, and the central access policy.
 */
export type SecurityPart = "owner" | "group" | "dacl" | "sacl" | "label" | "attributes" | "scope";

export const RESOURCE_TYPES: Readonly<Record<ResourceType, number>> = {
  file: security.SE_FILE_OBJECT,
  service: security.SE_SERVICE,
  printer: security.SE_PRINTER,
  registry: security.SE_REGISTRY_KEY,
  share: security.SE_LMSHARE,
  kernel: security.SE_KERNEL_OBJECT,
};

export const PARTS: Readonly<Record<SecurityPart, number>> = {
  owner: security.OWNER_SECURITY_INFORMATION,
  group: security.GROUP_SECURITY_INFORMATION,
  dacl: security.DACL_SECURITY_INFORMATION,
  sacl: security.SACL_SECURITY_INFORMATION,
  label: security.LABEL_SECURITY_INFORMATION,
  attributes: security.ATTRIBUTE_SECURITY_INFORMATION,
  scope: security.SCOPE_SECURITY_INFORMATION,
};

const PROTECTION = {
  dacl: { on: security.PROTECTED_DACL_SECURITY_INFORMATION, off: security.UNPROTECTED_DACL_SECURITY_INFORMATION },
  sacl: { on: security.PROTECTED_SACL_SECURITY_INFORMATION, off: security.UNPROTECTED_SACL_SECURITY_INFORMATION },
};

/** An object, by the name that advapi32 knows it by, or by a handle. */
export interface Resource {
  type: ResourceType;
  object: string | bigint;
}

/** The field of a descriptor that holds a part. */
export function fieldOf(part: SecurityPart): "owner" | "group" | AclName {
  return part === "owner" || part === "group" || part === "dacl" ? part : "sacl";
}

/** The part that an ACE is written with. */
export function partOf(ace: Ace): SecurityPart {
  if (effectOf(ace)) return "dacl";
  if (ace.type !== "opaque") return ace.type === "label" ? "label" : "sacl";
  if (ace.typeCode === security.SYSTEM_RESOURCE_ATTRIBUTE_ACE_TYPE) return "attributes";
  return ace.typeCode === security.SYSTEM_SCOPED_POLICY_ID_ACE_TYPE ? "scope" : "sacl";
}

function bitsOf(parts: readonly SecurityPart[]): number {
  return parts.reduce((bits, part) => bits | PARTS[part], 0);
}

function checkResult(error: number): void {
  if (error === ERROR_PRIVILEGE_NOT_HELD) {
    throw windowsError(error, { remedy: 'for a SACL, first call enablePrivileges("SeSecurityPrivilege")' });
  }
  checkStatus(error);
}

async function readDescriptor({ type, object }: Resource, parts: readonly SecurityPart[]): Promise<SecurityDescriptor> {
  const reply = slot("pointer");
  const request = [RESOURCE_TYPES[type], bitsOf(parts), null, null, null, null, reply] as const;
  checkResult(
    typeof object === "string"
      ? await offThread(advapi32.GetNamedSecurityInfoW, object, ...request)
      : await offThread(advapi32.GetSecurityInfo, object, ...request),
  );
  // A share may have no descriptor at all. Any other object must not be reported as open to everyone for want of one.
  if (!reply.value && type === "share") return {};
  if (!reply.value) throw new SystemError("UNSUPPORTED", "the system gives no security descriptor for it");
  try {
    return decodeSecurityDescriptor(view(reply.value, advapi32.GetSecurityDescriptorLength(reply.value)));
  } finally {
    kernel32.LocalFree(reply.value);
  }
}

/** The parts that were asked for and no others, so that writing the result back touches nothing else. */
export async function readSecurity(resource: Resource, parts: readonly SecurityPart[]): Promise<SecurityDescriptor> {
  const whole = await readDescriptor(resource, parts);
  const fields = parts.map(fieldOf).filter((field) => field !== "sacl" || parts.includes("sacl") || whole.sacl?.length);
  const kept = Object.entries(whole).filter(([key]) => fields.some((field) => key.startsWith(field)));
  // An object without a DACL is as open as one whose DACL is null, and only the second can be written back.
  return Object.freeze({
    ...parts.includes("dacl") && { dacl: null, daclProtected: false },
    ...Object.fromEntries(kept),
  });
}

/** Where a descriptor does not say whether an ACL is protected, it stays as it is. */
async function protectionBits(resource: Resource, descriptor: SecurityDescriptor, acl: AclName): Promise<number> {
  let isProtected = descriptor[`${acl}Protected`];
  if (resource.type === "file" || resource.type === "registry") {
    isProtected ??= (await readDescriptor(resource, [acl]))[`${acl}Protected`] ?? false;
  }
  return isProtected === undefined ? 0 : PROTECTION[acl][isProtected ? "on" : "off"];
}

export async function writeSecurity(
  resource: Resource,
  descriptor: SecurityDescriptor,
  parts: readonly SecurityPart[],
  operation: Operation,
): Promise<void> {
  let bits = bitsOf(parts);
  for (const acl of ["dacl", "sacl"] as const) {
    if (parts.includes(acl)) bits |= await protectionBits(resource, descriptor, acl);
  }
  const bytesOf = (field: ReturnType<typeof fieldOf>): Uint8Array | null => {
    const value = parts.some((part) => fieldOf(part) === field) && descriptor[field];
    if (!value) return null;
    return typeof value === "string" ? encodeSid(value) : encodeAcl(value);
  };
  const { type, object } = resource;
  const request = [
    RESOURCE_TYPES[type],
    bits,
    bytesOf("owner"),
    bytesOf("group"),
    bytesOf("dacl"),
    bytesOf("sacl"),
  ] as const;
  operation.check();
  checkResult(
    typeof object === "string"
      ? await offThread(advapi32.SetNamedSecurityInfoW, object, ...request)
      : await offThread(advapi32.SetSecurityInfo, object, ...request),
  );
}
