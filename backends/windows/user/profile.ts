// The calling user's own places. They come from the process's token, since its environment may be another user's.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { userenv } from "../../../ffi/libraries/userenv.ts";
import { decodeUtf16, readUtf16List } from "../../../ffi/memory.ts";
import { slot } from "../../../ffi/struct.ts";
import { succeeded } from "../errors.ts";
import { closing } from "../handle.ts";
import { tokenInfo, tokenUser } from "../security/token_info.ts";
import type { TokenInfo } from "../security/token_types.ts";
import { tokenOfProcess } from "../security/tokens.ts";

const { TOKEN_QUERY, MAXIMUM_ALLOWED } = ACCESS_RIGHTS;
const LONGEST_PATH = 32_768;

let profile: string | undefined;

export function profileFolder(): string {
  return profile ??= closing(tokenOfProcess(TOKEN_QUERY), (token) => {
    const path = new Uint8Array(2 * LONGEST_PATH);
    succeeded(userenv.GetUserProfileDirectoryW(token, path, slot("u32", LONGEST_PATH)));
    return decodeUtf16(path);
  });
}

/** These folders inherit the profile's permissions, which keep other users out. */
export function userFolder(kind: "services" | "supervisors" | "logs" | "runs" | "history"): string {
  return join(profileFolder(), "AppData", "Local", "daemonry", kind);
}

/** Stands for a service's name in a file's name and in a command line. Names ignore case. */
export function idOf(name: string): string {
  return createHash("sha256").update(name.toLowerCase()).digest("hex").slice(0, 12);
}

export const ownSid = (): string => closing(tokenOfProcess(TOKEN_QUERY), tokenUser);

export const ownToken = (): TokenInfo => closing(tokenOfProcess(TOKEN_QUERY), tokenInfo);

/** The variables that a logon gives the user of a process, with nothing of that process's own. By default it is this one. */
export function logonVariables(process?: bigint): string[] {
  return closing(tokenOfProcess(MAXIMUM_ALLOWED, process), (token) => {
    const block = slot("pointer");
    succeeded(userenv.CreateEnvironmentBlock(block, token, false));
    try {
      return readUtf16List(block.value);
    } finally {
      userenv.DestroyEnvironmentBlock(block.value);
    }
  });
}

/** The file that a service's supervisor holds open, so that there is only one. */
export const runLockOf = (id: string): string => join(userFolder("services"), `${id}.lock`);
