// Debug logging under NODE_DEBUG. util.debuglog is not used, because on Bun it does not say whether it is enabled.
import { printable } from "../core/text.ts";
import { environmentVariable } from "./runtimes/host.ts";

/** A section ignores case, and a `*` in it stands for anything. */
export function matchesDebugSection(section: string): boolean {
  if (section.replaceAll("*", "").length > "daemonry".length) return false;
  return /^[a-z*]+$/i.test(section) && new RegExp(`^${section.replace(/\*+/g, ".*")}$`, "i").test("daemonry");
}

/**
 * Whether the log is on. At first it is if `NODE_DEBUG`, which Deno lets a program read without a permission, names this
 * library. Test it before building a message on a hot path.
 */
export let debugging: boolean = environmentVariable("NODE_DEBUG")?.split(/[\s,]+/).some(matchesDebugSection) ?? false;

export function setDebugging(enabled: boolean): void {
  debugging = enabled;
}

/** Writes a line to standard error if the log is on. The message must hold no secret. */
export function debug(message: string): void {
  if (debugging) process.stderr.write(`DAEMONRY ${process.pid}: ${printable(message)}\n`);
}
