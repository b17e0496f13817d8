// On Windows, antivirus opens a file that has just been written. Until it lets go, neither the file nor a folder above
// it can be renamed or deleted.
import { hasCode } from "../../core/errors.ts";
import { pollUntil } from "../../core/polling.ts";
import { platform } from "../../ffi/runtimes/host.ts";

/** In milliseconds. Scanning a runtime's executable can take several seconds. */
const LONGEST_HOLD = 15_000;
/** For a small file that the caller may have no right to. That looks the same as a file that is held. */
export const BRIEF_HOLD = 2000;
const POLL_INTERVAL = 100;
const HELD = ["EBUSY", "EPERM", "EACCES", "ENOTEMPTY"];

/** Runs a rename or a deletion, and repeats it for a limited time while another program holds the file. */
export async function retryWhileHeld(change: () => Promise<void>, limit: number = LONGEST_HOLD): Promise<void> {
  let failure: unknown;
  const tryOnce = async (): Promise<boolean> => {
    try {
      await change();
      return true;
    } catch (error) {
      if (platform !== "win32" || !hasCode(error, ...HELD)) throw error;
      failure = error;
      return false;
    }
  };
  if (!await pollUntil(tryOnce, { interval: POLL_INTERVAL, limit })) throw failure;
}
