// Calling the SCM as someone else than the process: a user whom the caller impersonates, or one on another machine.
import type { Target } from "../../../core/services/backend.ts";
import * as tokens from "../../../ffi/libraries/advapi32_tokens.ts";
import type { Arguments, NativeFunction, Result } from "../../../ffi/library.ts";
import { NULL } from "../../../ffi/memory.ts";
import { slot } from "../../../ffi/struct.ts";
import { withPooledThread } from "../../../ffi/threads/off_thread.ts";
import type { NativeThread } from "../../../ffi/threads/thread.ts";
import type { Signature } from "../../../ffi/types.ts";
import { succeeded } from "../errors.ts";
import { Handle } from "../handle.ts";

const { advapi32 } = tokens;

export type Token = NonNullable<Target["caller"]>;

/** The token with which each open handle of the SCM was opened, unless that is the process's. */
export const tokenOfHandle = new Map<bigint, Token>();

export function actsAsProcess({ caller, credentials }: Target): boolean {
  return !caller && !credentials;
}

/** Lends `work` a thread that has this token. */
export function withThreadAs<T>(token: Token | undefined, work: (thread: NativeThread) => Promise<T>): Promise<T> {
  if (!token) return withPooledThread(work);
  return withPooledThread(async (thread) => {
    succeeded(await thread.call(advapi32.ImpersonateLoggedOnUser, token.value));
    try {
      return await work(thread);
    } finally {
      // A thread that cannot give the token up must serve nobody else. Its next call starts a new one.
      if (!(await thread.call(advapi32.SetThreadToken, null, NULL)).value) thread.close();
    }
  });
}

/** Like `offThread`, for a function whose first argument is a handle of the SCM. It runs as whoever opened that. */
export function callScm<S extends Signature>(native: NativeFunction<S>, ...inputs: Arguments<S>): Promise<Result<S>> {
  return withThreadAs(tokenOfHandle.get(inputs[0] as bigint), (thread) => thread.call(native, ...inputs));
}

/** A token that is the caller's on this machine, and has the credentials for others. Only the host checks them. */
export async function logOnForHost({ caller, credentials }: Target): Promise<Handle | undefined> {
  if (!credentials) return undefined;
  const { user, domain = user.includes("@") ? null : ".", password } = credentials;
  const token = slot("pointer");
  const how = [tokens.LOGON32_LOGON_NEW_CREDENTIALS, tokens.LOGON32_PROVIDER_WINNT50] as const;
  succeeded(
    await withThreadAs(
      caller,
      (thread) => thread.call(advapi32.LogonUserW, user, domain, password.reveal(), ...how, token),
    ),
  );
  return new Handle(token.value);
}
