import { constants } from "node:os";
import { hasCode } from "../../../core/errors.ts";
import { libc, passwd } from "../../../ffi/libraries/libc_processes.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { read, slot } from "../../../ffi/struct.ts";
import { readText } from "../../posix/files.ts";

/** The buffer for a passwd entry and its strings starts at the first size, and grows up to the second. */
const INITIAL_BYTES = 2 ** 16;
const MAX_BYTES = 2 ** 24;

/** Asks the name service, which also knows directory accounts and systemd's dynamic users, and may be slow. */
export async function askNameService(uid: number): Promise<string | undefined> {
  const { ERANGE } = constants.errno;
  try {
    for (let size = INITIAL_BYTES; size <= MAX_BYTES; size *= 4) {
      const account = new Uint8Array(size);
      const strings = account.subarray(passwd.size);
      const found = slot("pointer");
      const error = await offThread(libc.getpwuid_r, uid, account, strings, BigInt(strings.length), found);
      if (error !== ERANGE) return found.value ? read(passwd, account).pw_name ?? undefined : undefined;
    }
  } catch (error) {
    if (!hasCode(error, "UNSUPPORTED")) throw error;
  }
  return undefined;
}

export function findInPasswd(accounts: string, uid: number): string | undefined {
  return new RegExp(`^([^:\\n#+-][^:\\n]*):[^:\\n]*:${uid}:`, "m").exec(accounts)?.[1];
}

/** A local account needs neither a thread nor native calls. */
export async function readUserName(uid: number): Promise<string | undefined> {
  const accounts = await readText("/etc/passwd").catch(() => undefined);
  return findInPasswd(accounts ?? "", uid) ?? await askNameService(uid);
}
