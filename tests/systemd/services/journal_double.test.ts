// The real journal, behind tests/native/sd_journal.so.c.
import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { readJournal } from "../../../backends/systemd/logs/journal.ts";
import { perform } from "../../../core/operation.ts";
import { substitute } from "../../../ffi/library.ts";
import { writeSystemLog } from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { onSystemd247 } from "../../support/managers.ts";
import { native } from "../../support/system.ts";

substitute("libsystemd.so.0", native("sd_journal.so"));
const WITH_DOUBLE = { skip: onSystemd247 && "the double is built for a newer C library" };

/** Follows a new source until it says "last", and writes the messages once the reader has begun to wait. */
function follow(source, written) {
  const filter = { alternatives: [[`SYSLOG_IDENTIFIER=${source}`, `_PID=${process.pid}`]], proof: undefined };
  return perform("follow", {}, async (operation) => {
    // The reader waits for a change through `race`, once it has read all that there is.
    const race = operation.race.bind(operation);
    const waiting = new Promise((resolve) => operation.race = (promise) => (resolve(), race(promise)));
    const writing = waiting.then(async () => {
      for (const message of written) await writeSystemLog(message, { source });
    });
    const messages = [];
    for await (const { message } of readJournal(filter, { follow: true }, operation)) {
      if (messages.push(message) && message === "last") break;
    }
    await writing;
    return messages;
  });
}

test("a journal that announces no changes is followed, past what is damaged or too large", WITH_DOUBLE, async () => {
  assertEquals(await follow("silent", ["first", "EBADMSG", "ENOBUFS", "last"]), ["first", "", "last"]);
});

test("a journal that cannot be read is an error, and not an empty message", WITH_DOUBLE, async () => {
  assertEquals((await rejects(follow("failing", ["EIO"]), "OS_ERROR")).nativeCode, "EIO");
});
