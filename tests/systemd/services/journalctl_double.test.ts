// A journalctl whose output never ends.
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { readServiceLogs } from "../../../mod.ts";
import { eventually, isAlive, scratchFolder, sleep } from "../../support/system.ts";

test("journalctl's output is taken no faster than the caller reads it", async () => {
  const folder = scratchFolder();
  const script = `#!/bin/sh\nexec yes '{"__REALTIME_TIMESTAMP":"1","MESSAGE":"${"x".repeat(200)}","_PID":"'$$'"}'\n`;
  writeFileSync(join(folder, "journalctl"), script, { mode: 0o755 });
  process.env.PATH = `${folder}:${process.env.PATH}`;

  const entries = readServiceLogs("cron", { manager: "systemctl" });
  const { value: { pid } } = await entries.next();
  const written = () => Number(/^wchar: (\d+)/m.exec(readFileSync(`/proc/${pid}/io`, "utf8"))[1]);
  try {
    for (let before = 0; written() > before; await sleep(300)) {
      assert((before = written()) < 16 * 1024 * 1024, `${before} bytes were taken for one entry`);
    }
    for (let count = 0; count < 20_000; count++) assertEquals((await entries.next()).value.message.length, 200);
  } finally {
    await entries.return();
  }
  await eventually(() => !isAlive(pid));
});
