// The logon rights and privileges that a machine gives an account at its next logon.
import { encodeSid } from "../../../core/acl/sid.ts";
import { asSystemError, SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import * as lsa from "../../../ffi/libraries/advapi32_accounts.ts";
import { ERROR_FILE_NOT_FOUND } from "../../../ffi/libraries/winerror.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { array, readAt, slot } from "../../../ffi/struct.ts";
import { checkStatus } from "./errors.ts";
import { findByName, sidOf } from "./lookup.ts";
import type { Context } from "./net_calls.ts";
import { accountDomain, lsaError, lsaString, lsaText, withPolicy } from "./policy.ts";

const { advapi32 } = lsa;

/** The LSA has no record of an account that has no rights. */
const NO_RECORD = ERROR_FILE_NOT_FOUND;

/** `account` is a SID, `name`, `.\name` or `DOMAIN\name`. */
type ChangeRight = (account: string, right: string, host?: string, operation?: Operation) => Promise<void>;

function changeRight(
  access: number,
  call: (policy: bigint, sid: Uint8Array, right: Uint8Array) => Promise<number>,
): ChangeRight {
  return async (account, right, host, operation) => {
    const sid = encodeSid(await sidOf(account, host));
    await withPolicy(host, access, async (policy) => {
      operation?.check();
      checkStatus(await call(policy, sid, lsaString(right)));
    });
  };
}

/** Granting a right that the account has is no error. */
export const grantAccountRight: ChangeRight = changeRight(
  lsa.POLICY_LOOKUP_NAMES | lsa.POLICY_CREATE_ACCOUNT,
  async (policy, sid, right) => lsaError(await offThread(advapi32.LsaAddAccountRights, policy, sid, right, 1)),
);

/** Nor is revoking one that it lacks. */
export const revokeAccountRight: ChangeRight = changeRight(lsa.POLICY_LOOKUP_NAMES, async (policy, sid, right) => {
  const error = lsaError(await offThread(advapi32.LsaRemoveAccountRights, policy, sid, 0, right, 1));
  return error === NO_RECORD ? 0 : error;
});

/** The account's own rights, without those of its groups. */
export async function listAccountRights(account: string, host?: string): Promise<string[]> {
  const sid = encodeSid(await sidOf(account, host));
  return await withPolicy(host, lsa.POLICY_LOOKUP_NAMES, async (policy) => {
    const reply = slot("pointer");
    const count = slot("u32");
    const error = lsaError(await offThread(advapi32.LsaEnumerateAccountRights, policy, sid, reply, count));
    if (error === NO_RECORD) return [];
    checkStatus(error);
    try {
      return readAt(array(lsa.LSA_UNICODE_STRING, count.value), reply.value).map(lsaText).sort();
    } finally {
      advapi32.LsaFreeMemory(reply.value);
    }
  });
}

/** The SID of one of a machine's own accounts, if it has rights. A caller that may not see them finds none. */
async function sidWithRights(name: string, host: string | undefined): Promise<string | undefined> {
  try {
    const account = await findByName(`${await accountDomain(host)}\\${name}`, host);
    return account && (await listAccountRights(account.sid, host)).length > 0 ? account.sid : undefined;
  } catch (error) {
    if (asSystemError(error)?.code === "ACCESS_DENIED") return undefined;
    throw error;
  }
}

/**
 * Deletes an account by calling `remove`, and then its rights, which Windows would keep. In that order, an account
 * that cannot be deleted loses nothing.
 */
export async function deleteWithRights(name: string, context: Context, remove: () => Promise<void>): Promise<void> {
  const { host, operation } = context;
  const sid = await sidWithRights(name, host);
  operation.check();
  await remove();
  if (!sid) return;
  try {
    await withPolicy(host, lsa.POLICY_LOOKUP_NAMES, async (policy) => {
      const error = lsaError(await offThread(advapi32.LsaRemoveAccountRights, policy, encodeSid(sid), 1, null, 0));
      if (error !== NO_RECORD) checkStatus(error);
    });
  } catch (error) {
    const reason = asSystemError(error);
    if (!reason) throw error;
    throw new SystemError(reason.code, `it is deleted, but the rights of ${sid} remain: ${reason.message}`, reason);
  }
}
