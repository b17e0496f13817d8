// A machine's Local Security Authority.
import * as lsa from "../../../ffi/libraries/advapi32_accounts.ts";
import { decodeUtf16, encodeUtf16, view } from "../../../ffi/memory.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { type Read, readAt, slot } from "../../../ffi/struct.ts";
import { errorOfStatus } from "../errors.ts";
import { checkStatus } from "./errors.ts";

const { advapi32, LSA_UNICODE_STRING } = lsa;

/** The Win32 error for an NTSTATUS, which is zero for success. */
export function lsaError(status: number): number {
  return status === 0 ? 0 : errorOfStatus(status, advapi32.LsaNtStatusToWinError);
}

export function lsaString(text: string): Uint8Array {
  const bytes = encodeUtf16(text);
  return slot(LSA_UNICODE_STRING, { Length: 2 * text.length, MaximumLength: bytes.length, Buffer: bytes });
}

export function lsaText(string: Read<typeof LSA_UNICODE_STRING>): string {
  return decodeUtf16(view(string.Buffer, string.Length));
}

export async function withPolicy<T>(
  host: string | undefined,
  access: number,
  work: (policy: bigint) => Promise<T>,
): Promise<T> {
  const system = host === undefined ? null : lsaString(host);
  const policy = slot("pointer");
  checkStatus(
    lsaError(await offThread(advapi32.LsaOpenPolicy, system, slot(lsa.LSA_OBJECT_ATTRIBUTES), access, policy)),
  );
  try {
    return await work(policy.value);
  } finally {
    await offThread(advapi32.LsaClose, policy.value);
  }
}

/** What goes before the names of a machine's own accounts: its name, or on a domain controller the domain's. */
export function accountDomain(host: string | undefined): Promise<string> {
  return withPolicy(host, lsa.POLICY_VIEW_LOCAL_INFORMATION, async (policy) => {
    const reply = slot("pointer");
    const infoClass = lsa.PolicyAccountDomainInformation;
    checkStatus(lsaError(await offThread(advapi32.LsaQueryInformationPolicy, policy, infoClass, reply)));
    try {
      return lsaText(readAt(lsa.POLICY_ACCOUNT_DOMAIN_INFO, reply.value).DomainName);
    } finally {
      advapi32.LsaFreeMemory(reply.value);
    }
  });
}
