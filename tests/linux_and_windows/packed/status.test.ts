import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { getServiceStatus } from "../../../mod.ts";
import { PACKINGS } from "../../support/packing.ts";
import { must, onWindows, scratchFolder, writeProgram } from "../../support/system.ts";

for (const [form, { options, pack }] of Object.entries(PACKINGS)) {
  test(`a program packed as ${form} gets a status, and makes a call off its thread`, options, async () => {
    const name = onWindows ? "EventLog" : "cron";
    const [path, symbol] = onWindows ? ["kernel32.dll", "GetCurrentProcessId"] : ["libc.so.6", "getpid"];
    const command = pack(writeProgram(`
      import { library } from "#/ffi/library.ts";
      import { offThread } from "#/ffi/threads/off_thread.ts";
      const pid = await offThread(library("${path}", { ${symbol}: { parameters: [], result: "u32" } }).${symbol});
      console.log(JSON.stringify([await daemonry.getServiceStatus("${name}"), pid === process.pid]));`));
    assertEquals(JSON.parse(must(command, { cwd: scratchFolder() })), [await getServiceStatus(name), true]);
  });
}
