import { memoize } from "../../../core/processes/backend.ts";
import type { Snapshot } from "./snapshot.ts";
import { type WindowKind, windowsByProcess } from "./top_level_windows.ts";
import { readUserName } from "./users.ts";

/** Data that is read once per call, and shared by all the processes that the call finds. */
export class QueryContext {
  readonly snapshot: Snapshot;
  readonly userName: (sid: string) => Promise<string | undefined> = memoize(readUserName);
  readonly #windows: Partial<Record<WindowKind, ReturnType<typeof windowsByProcess>>> = {};

  constructor(snapshot: Snapshot) {
    this.snapshot = snapshot;
  }

  windowsOf(pid: number, kind: WindowKind): bigint[] {
    this.#windows[kind] ??= windowsByProcess(kind);
    return this.#windows[kind].get(pid) ?? [];
  }
}
