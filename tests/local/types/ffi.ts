// Checked by tsc, and never run. The shim describes the runtimes' APIs itself; their own types must agree.
import type * as bun from "bun:ffi";
import type koffi from "koffi";
import type { BunFfi } from "../../../ffi/runtimes/bun.ts";
import { library } from "../../../ffi/library.ts";
import type { Koffi } from "../../../ffi/runtimes/node.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { slot, struct } from "../../../ffi/struct.ts";

export const bunAgrees = (ffi: typeof bun): BunFfi => ffi;
export const koffiAgrees = (ffi: typeof koffi): Koffi => ffi;

const { open } = library("example", { open: { parameters: ["utf16", "u32"], result: "pointer", lastError: true } });
export const handle: bigint = open("name", 1).value;
export const error: Promise<{ error: number }> = offThread(open, null, 1);
export const size: number = slot(struct({ size: "u32" })).value.size;

// @ts-expect-error: a u32 is a number.
open("name", 1n);
// @ts-expect-error: an argument is missing.
offThread(open, "name");
// @ts-expect-error: there is no such field.
slot(struct({ size: "u32" }), { length: 1 });
