import { DUPLICATE_CLOSE_SOURCE, DUPLICATE_SAME_ACCESS, kernel32 } from "../../ffi/libraries/kernel32.ts";
import { slot } from "../../ffi/struct.ts";
import { succeeded } from "./errors.ts";

export interface Duplication {
  /** The process that has the handle, and the one that gets the copy. Each defaults to this one. */
  from?: bigint;
  to?: bigint;
  /** Defaults to the original's. */
  access?: number | undefined;
  inherit?: boolean;
  closeSource?: boolean;
}

/** Copies a raw handle. The copy of a pseudo-handle is a real one. */
export function duplicate(handle: bigint, how: Duplication = {}): bigint {
  const self = kernel32.GetCurrentProcess();
  const { from = self, to = self, access, inherit = false, closeSource } = how;
  const flags = (access === undefined ? DUPLICATE_SAME_ACCESS : 0) | (closeSource ? DUPLICATE_CLOSE_SOURCE : 0);
  const copy = slot("pointer");
  succeeded(kernel32.DuplicateHandle(from, handle, to, copy, access ?? 0, inherit, flags));
  return copy.value;
}
