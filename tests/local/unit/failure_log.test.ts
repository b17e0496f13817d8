import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { linesWithCause } from "../../../engine/failure_log.ts";

const STACK = Array.from({ length: 12 }, (_, index) => `    at step${index} (/srv/app/main.js:2:79)`);

test("the program's own error is kept, whatever a script runner says after it", () => {
  const lastWords = [
    'error: script "start" exited with code 1',
    'error: script "start" was terminated by signal SIGABRT (Abort)',
    "npm error Lifecycle script `start` failed with error:",
    "error Command failed with exit code 1.",
  ];
  for (const last of lastWords) {
    const lines = linesWithCause(["starting", "Error: no database", ...STACK, last]);
    assertEquals(lines, ["Error: no database", ...STACK.slice(-8), last]);
  }
});
