// What the calls to netapi32 share: replies to free, pages to follow, and changes that take several steps.
import { isSid } from "../../../core/acl/sid.ts";
import { asSystemError, SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import { netapi32 } from "../../../ffi/libraries/netapi32.ts";
import { ERROR_MORE_DATA } from "../../../ffi/libraries/winerror.ts";
import { array, type Field, type Read, readAt, slot } from "../../../ffi/struct.ts";
import { checkStatus } from "./errors.ts";
import { lookUp, ownName } from "./lookup.ts";

const PAGE_SIZE = 64 * 1024;

/** Where a call goes, and whether its caller is still waiting. */
export interface Context {
  host: string | undefined;
  operation: Operation;
}

/** Makes a call that allocates its reply. `convert` must copy all that it needs. */
export async function withReply<T>(
  call: (reply: Uint8Array) => Promise<number>,
  convert: (address: bigint, status: number) => T,
): Promise<T> {
  const reply = slot("pointer");
  const status = await call(reply);
  try {
    if (status !== ERROR_MORE_DATA) checkStatus(status);
    return convert(reply.value, status);
  } finally {
    // Even a call that fails may have allocated.
    if (reply.value) netapi32.NetApiBufferFree(reply.value);
  }
}

type Page = [reply: Uint8Array, size: number, count: Uint8Array, total: Uint8Array];

/** Every row of a listing, page by page. */
export async function collect<F extends Field, T>(
  { operation }: Context,
  call: (page: Page, position: Uint8Array) => Promise<number>,
  row: F,
  convert: (row: Read<F>) => T,
  pageSize = PAGE_SIZE,
): Promise<T[]> {
  const count = slot("u32");
  const total = slot("u32");
  const position = slot("u64");
  const rows: T[] = [];
  operation.check();
  // A listing that is left unfinished can leak its RPC connection, so it goes on even if the caller stops waiting.
  for (let more = true; more;) {
    more = await withReply((reply) => call([reply, pageSize, count, total], position), (address, status) => {
      if (count.value === 0) checkStatus(status);
      for (const each of readAt(array(row, count.value), address)) rows.push(convert(each));
      return status === ERROR_MORE_DATA;
    });
  }
  return rows;
}

/** A listing whose rows are just a name each. */
export function collectNames(
  context: Context,
  call: (page: Page, position: Uint8Array) => Promise<number>,
  pageSize?: number,
): Promise<string[]> {
  return collect(context, call, "utf16", (name) => name ?? "", pageSize);
}

/**
 * The name that netapi32 knows a user or a group by. That name has no domain, so an account of another domain is
 * refused: it could be confused with a local account of the same name.
 */
export async function plainName(nameOrSid: string, { host }: Context): Promise<string> {
  if (!isSid(nameOrSid)) {
    const given = nameOrSid.includes("\\") ? await ownName(nameOrSid, host) : nameOrSid;
    if (given !== undefined) return given;
  }
  const { name, sid } = await lookUp(nameOrSid, host);
  if ((await lookUp(`.\\${name}`, host)).sid === sid) return name;
  throw new SystemError("NOT_FOUND", "that is not one of this machine's own accounts");
}

/** One step of a change. It returns a function that undoes it, unless it changed nothing or is the last step. */
export type Step = () => Promise<(() => Promise<unknown>) | undefined>;

/** Runs the steps in order. If one fails, or the operation is cancelled, the earlier ones are undone. */
export async function allOrNothing({ operation }: Context, steps: readonly Step[]): Promise<void> {
  const undos: Awaited<ReturnType<Step>>[] = [];
  try {
    for (const step of steps) {
      operation.check();
      undos.unshift(await step());
    }
  } catch (error) {
    let undoFailure: string | undefined;
    for (const undo of undos) await undo?.().catch((failure) => undoFailure ??= failure.message);
    const reason = asSystemError(error);
    if (undoFailure === undefined || !reason) throw error;
    throw new SystemError(
      reason.code,
      `${reason.message}; an earlier step could not be undone: ${undoFailure}`,
      reason,
    );
  }
}
