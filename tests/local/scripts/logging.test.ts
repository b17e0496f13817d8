// The logger in Perl, and the one in sh for a system without Perl.
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { must } from "../../support/system.ts";
import { onLinux, SCRIPTS, UNPRIVILEGED, withPerl, workFolder } from "./runners.ts";

const LOGGERS = {
  Perl: [["perl", join(SCRIPTS, "logger.pl")], withPerl],
  sh: [["/bin/sh", join(SCRIPTS, "batch_logger.sh")], onLinux],
};

const contents = (path) => readFileSync(path, "latin1").replace(/\d{4}-\d\d-\d\dT[\d:.]{12}Z /g, "@");

for (const [language, [command, needs]] of Object.entries(LOGGERS)) {
  const log = (path, text, maxSize = 1 << 20, keep = 1, work = workFolder()) =>
    must([...command, path, `${maxSize}`, `${keep}`, "", work], {
      ...UNPRIVILEGED,
      input: Buffer.from(text, "latin1"),
    });

  test(`${language}: a log keeps any bytes, and a new run begins a new line`, needs, () => {
    const path = join(workFolder(), "new", "log");
    log(path, "caf\xe9\0\r\n\nprompt: ");
    log(path, "next\n");
    assertEquals(contents(path), "@caf\xe9\0\r\n@\n@prompt: \n@next\n");
  });

  test(`${language}: a log is rotated between lines, and keeps as many files as it is told`, needs, () => {
    const folder = join(workFolder(), "logs");
    const text = Array.from({ length: 200 }, (_, index) => `line ${index}\n`).join("");
    log(join(folder, "log"), text, 1024, 2);
    assertEquals(readdirSync(folder).sort(), ["log", "log.1", "log.2"]);
    const files = ["log.2", "log.1", "log"].map((file) => join(folder, file));
    assert(files.every((file) => statSync(file).size < 2048 && /^(@line \d+\n)*$/.test(contents(file))));
    assert(text.endsWith(files.map(contents).join("").replaceAll("@", "")));
  });

  test(`${language}: what cannot be written waits for the next run`, needs, () => {
    const work = workFolder();
    const path = join(workFolder(), "log");
    log("/dev/null/log", "early\n", 1024, 1, work);
    log(path, "late\n", 1024, 1, work);
    assertEquals(contents(path), "@early\n@late\n");
  });

  test(`${language}: a link that anyone could have made is not written through`, needs, () => {
    const folder = workFolder();
    writeFileSync(join(folder, "other"), "", { mode: 0o666 });
    symlinkSync("other", join(folder, "log"));
    log(join(folder, "log"), "text\n");
    assertEquals([contents(join(folder, "other")), contents(join(folder, "log"))], ["", "@text\n"]);
  });
}
