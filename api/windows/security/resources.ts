// The security of files, services, printers, registry keys, shares and kernel objects.
import { Handle } from "../../../backends/windows/handle.ts";
import * as backend from "../../../backends/windows/security/resources.ts";
import type { Resource, ResourceType, SecurityPart } from "../../../backends/windows/security/resources.ts";
import type { Context } from "../../../backends/windows/security/net_calls.ts";
import { shareOf } from "../../../backends/windows/security/shares.ts";
import { baseType } from "../../../core/acl/ace.ts";
import type { SecurityDescriptor } from "../../../core/acl/descriptor.ts";
import { namesOf } from "../../../core/acl/flags.ts";
import { checkChoice, checkChoices, checkOptions, checkPath } from "../../../core/check.ts";
import { quote } from "../../../core/text.ts";
import { hostOf, type HostOptions, performAsProcess } from "../perform.ts";
import { checkNamedDescriptor } from "./account_aces.ts";
import { nativeName } from "./resource_names.ts";

/** The options of {@linkcode getSecurity} and {@linkcode setSecurity}. */
export interface SecurityOptions extends HostOptions {
  /** What to read or write. `"sacl"` needs `SeSecurityPrivilege` to be enabled. */
  parts?: readonly SecurityPart[] | undefined;
}

function checkParts(options: SecurityOptions): SecurityPart[] | undefined {
  checkOptions(options, "parts", "host");
  return options.parts === undefined ? undefined : checkChoices(options.parts, "options.parts", namesOf(backend.PARTS));
}

function withResource<T>(
  verb: string,
  type: ResourceType,
  object: string | Handle,
  options: SecurityOptions,
  work: (resource: Resource, context: Context) => Promise<T>,
): Promise<T> {
  checkChoice(type, "The resource type", namesOf(backend.RESOURCE_TYPES));
  if (object instanceof Handle) {
    if (options.host !== undefined) throw new TypeError("options.host must be left out for a handle");
    const action = `${verb} the security of a ${type} handle`;
    return performAsProcess(
      action,
      options,
      (context) =>
        object.use(async (value) => work({ type, object: type === "share" ? await shareOf(value) : value }, context)),
    );
  }
  const name = nativeName(type, checkPath(object, "The object's name"), hostOf(options));
  const action = `${verb} the security of the ${type} object ${quote(object)}`;
  return performAsProcess(action, options, (context) => work({ type, object: name }, context));
}

/** The parts that a descriptor has. A SACL that holds only a label leaves the auditing alone. */
function partsOf(descriptor: SecurityDescriptor): SecurityPart[] {
  const parts = (["owner", "group", "dacl"] as const).filter((part) => descriptor[part] !== undefined);
  if (descriptor.sacl === undefined) return parts;
  return [...parts, ...descriptor.sacl?.length ? descriptor.sacl.map(backend.partOf) : ["sacl" as const]];
}

/** Refuses input that Windows would silently ignore, or would treat as a null DACL. */
function checkWritable(descriptor: SecurityDescriptor, parts: readonly SecurityPart[], chosen: boolean): void {
  for (const acl of ["dacl", "sacl"] as const) {
    if (!chosen && descriptor[acl] === undefined && descriptor[`${acl}Protected`] !== undefined) {
      throw new TypeError(`descriptor.${acl}Protected can only be written together with descriptor.${acl}`);
    }
    const stray = descriptor[acl]?.find((ace) => baseType(ace) && backend.fieldOf(backend.partOf(ace)) !== acl);
    if (stray) throw new TypeError(`descriptor.${acl} must not have an ACE of the type "${baseType(stray)}"`);
  }
  const missing = parts.map(backend.fieldOf).find((field) => descriptor[field] === undefined);
  if (missing) throw new TypeError(`options.parts needs descriptor.${missing}, which is absent`);
  if (parts.length === 0) throw new TypeError("There is nothing to write: give an owner, a group, a DACL or a SACL");
}

/**
 * Reads the security descriptor of an object.
 *
 * @param type The type of the object.
 * @param object The object's name, or a handle to it. For a share, that is a handle to anything in it.
 * @param options The parts to read, by default the owner, the group and the DACL, and the host to ask.
 * @returns A descriptor with only the requested parts.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such object.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks a right or a privilege that a part needs.
 * @throws {SystemError} `INVALID_STATE` if the handle is closed, or the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` if the object has no descriptor, and on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { formatSddl } from "daemonry/acl";
 * import { getSecurity } from "daemonry/windows";
 *
 * console.log(formatSddl(await getSecurity("registry", "HKLM\\SOFTWARE")));
 * ```
 */
export async function getSecurity(
  type: ResourceType,
  object: string | Handle,
  options: SecurityOptions = {},
): Promise<SecurityDescriptor> {
  const parts = checkParts(options) ?? ["owner", "group", "dacl"];
  if (parts.length === 0) throw new TypeError("options.parts must not be empty");
  return await withResource("read", type, object, options, (resource) => backend.readSecurity(resource, parts));
}

/**
 * Writes parts of an object's security descriptor, and leaves the other parts alone. Windows passes inheritable ACEs on
 * to the object's children. `daclProtected: true` stops the object from inheriting, and `false` resumes inheritance. If
 * it is left out, that setting does not change.
 *
 * @param type The type of the object.
 * @param object The object's name, or a handle to it. For a share, that is a handle to anything in it.
 * @param descriptor The security descriptor to write. It may have an account's name in place of a SID.
 * @param options The parts to write, by default all that `descriptor` has, and the host to ask.
 * @returns A promise that resolves once the descriptor is written.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such object or account.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks a right or a privilege that a part needs.
 * @throws {SystemError} `INVALID_STATE` if the handle is closed, or the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { addAce, createAce } from "daemonry/acl";
 * import { getSecurity, lookupAccount, setSecurity } from "daemonry/windows";
 *
 * const { sid } = await lookupAccount("alice");
 * const ace = createAce("allow", sid, ["SERVICE_START", "SERVICE_STOP", "SERVICE_QUERY_STATUS"]);
 * await setSecurity("service", "web", addAce(await getSecurity("service", "web", { parts: ["dacl"] }), ace));
 * ```
 */
export async function setSecurity(
  type: ResourceType,
  object: string | Handle,
  descriptor: SecurityDescriptor,
  options: SecurityOptions = {},
): Promise<void> {
  const { shape, resolve } = checkNamedDescriptor(descriptor);
  const chosen = checkParts(options);
  const parts = chosen ?? partsOf(shape);
  checkWritable(shape, parts, chosen !== undefined);
  await withResource(
    "write",
    type,
    object,
    options,
    async (resource, context) => backend.writeSecurity(resource, await resolve(context), parts, context.operation),
  );
}
