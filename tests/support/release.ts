// The last release of each earlier format, which tests/machines/release.js unpacks.
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { assertEquals } from "@std/assert";
import { evaluate, native } from "./system.ts";

export const EARLIER_FORMATS = [1, 2];

const entryOf = (format) => native(`release${format}/mod.ts`);

export const releaseUrl = (format) => pathToFileURL(entryOf(format)).href;
export const needsRelease = {
  skip: !EARLIER_FORMATS.map(entryOf).every(existsSync) && "this checkout has no history to take the releases from",
};

/** Installs and starts a service with the release of a format. */
export function ensureWithRelease(spec, format) {
  const call = `ensureService(${JSON.stringify(spec)}, { state: "RUNNING" })`;
  assertEquals(evaluate(`(await import("${releaseUrl(format)}")).${call}`).installed, true);
}
