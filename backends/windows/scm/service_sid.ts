// Each service has a SID of its own, which is also that of its virtual account.
import { createHash } from "node:crypto";
import { Buffer } from "node:buffer";
import { upperCase } from "../../../core/acl/upper_case.ts";
import { sidOf } from "../security/lookup.ts";

export const virtualAccount = (name: string): string => `NT SERVICE\\${name}`;

/** It follows from the name alone, so it is known before the service is installed and after it is gone. */
export function serviceSid(name: string): string {
  const hash = createHash("sha1").update(Buffer.from(upperCase(name), "utf16le")).digest();
  return `S-1-5-80-${[0, 4, 8, 12, 16].map((at) => hash.readUInt32LE(at)).join("-")}`;
}

export async function accountSid(account: string): Promise<string> {
  const [, service] = /^NT SERVICE\\(.+)/i.exec(account) ?? [];
  return service === undefined ? await sidOf(account, undefined) : serviceSid(service);
}
