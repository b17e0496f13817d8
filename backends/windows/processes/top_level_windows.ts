import { callback } from "../../../ffi/callback.ts";
import { user32, WM_CLOSE } from "../../../ffi/libraries/user32_processes.ts";
import { ERROR_ACCESS_DENIED } from "../../../ffi/libraries/winerror.ts";
import { slot } from "../../../ffi/struct.ts";
import { windowsError } from "../errors.ts";

function ownerOf(window: bigint): number | undefined {
  const pid = slot("u32");
  return user32.GetWindowThreadProcessId(window, pid) ? pid.value : undefined;
}

/** The top-level windows on the caller's desktop. No message is sent, so a hung program holds nothing up. */
function topLevelWindows(): bigint[] {
  const windows: bigint[] = [];
  const collect = callback({ parameters: ["pointer", "i64"], result: "bool" }, (window) => windows.push(window) > 0);
  try {
    user32.EnumWindows(collect.address, 0n);
  } finally {
    collect.close();
  }
  return windows;
}

export function windowsByProcess(): Map<number | undefined, bigint[]> {
  const windows = new Map<number | undefined, bigint[]>();
  for (const window of topLevelWindows()) {
    const pid = ownerOf(window);
    windows.get(pid)?.push(window) ?? windows.set(pid, [window]);
  }
  return windows;
}

export function windowsOfThread(tid: number): bigint[] {
  return topLevelWindows().filter((window) => user32.GetWindowThreadProcessId(window, null) === tid);
}

/** Posts `WM_CLOSE` to those of `windows` that the process still owns, and returns whether there were any. */
export function closeWindows(pid: number, windows: readonly bigint[]): boolean {
  const posts = windows.flatMap((window) =>
    ownerOf(window) === pid ? user32.PostMessageW(window, WM_CLOSE, 0n, 0n) : []
  );
  if (posts.some(({ value }) => value)) return true;
  if (posts.some(({ error }) => error === ERROR_ACCESS_DENIED)) throw windowsError(ERROR_ACCESS_DENIED);
  return false;
}
