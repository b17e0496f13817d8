// Removes what a test file has left on a real Windows machine. Wine's machines are thrown away instead.
import { rmSync } from "node:fs";
import process from "node:process";
import { folderFor } from "../../backends/windows/folders.ts";
import { retryWhileHeld } from "../../backends/shared/held_files.ts";
import { listServices } from "../../mod.ts";
import { eventually, isAlive, requireThrowawayMachine, run } from "./system.ts";

requireThrowawayMachine();

await eventually(async () => {
  // These are the names that uniqueName gives.
  const left = (await listServices()).filter(({ name }) => /^t\d+-/.test(name));
  for (const { name, pid } of left) {
    // Deleted first, so that the SCM does not restart it.
    run(["sc", "delete", name]);
    if (pid && isAlive(pid)) process.kill(pid, "SIGKILL");
  }
  return left.length === 0;
}, "the tests' services to go");

for (const folder of ["supervisors", "changes", "runs", "logs", "originals"].map(folderFor)) {
  await retryWhileHeld(() => Promise.resolve(rmSync(folder, { recursive: true, force: true })));
}
