import { type Operation, perform } from "../core/operation.ts";
import { debug } from "../ffi/debug.ts";

/** Undoes a change that went wrong, even if its caller has stopped waiting. The first error is the one to report. */
export async function undo(work: (operation: Operation) => Promise<unknown>): Promise<void> {
  await perform("undo a change", {}, work).catch((error) => debug(String(error)));
}
