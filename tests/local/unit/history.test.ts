// The rules of a service's history, and its file.
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { readHistoryFile, writeHistoryFile } from "../../../backends/shared/history_file.ts";
import { History } from "../../../core/services/history.ts";
import { rejects } from "../../support/errors.ts";
import { projectPath, scratchFolder } from "../../support/system.ts";

const FIXTURE = projectPath("tests", "formats", "3", "history.json");
const spec = (revision, fields = {}) => ({
  name: "app",
  command: ["/bin/app"],
  startType: "auto",
  revision,
  ...fields,
});
const revisions = (specs) => specs.map(({ revision }) => revision);

test("a history is bounded, and no run of failures pushes the good releases out", () => {
  const history = new History();
  for (let number = 1; number <= 8; number++) history.noteWorking(spec(`good ${number}`));
  for (let number = 1; number <= 100; number++) history.add({ spec: spec(`bad ${number}`), outcome: "failed" });
  assertEquals(history.releases.length, 25);
  assertEquals(revisions(history.goodSpecs()), ["good 8", "good 7", "good 6", "good 5", "good 4"]);
});

test("a spec is judged by its last deploy that ran it, whatever its description and start type", () => {
  const history = new History();
  for (const revision of ["1", "2"]) history.noteWorking(spec(revision));
  history.add({ spec: spec("2", { description: "new" }), outcome: "rolledBack" });
  history.add({ spec: spec("1", { startType: "manual" }), outcome: "succeeded" });
  history.add({ spec: spec("3"), outcome: "succeeded" });
  assertEquals(["1", "2", "3"].map((revision) => history.hasWorked(spec(revision))), [true, false, false]);
  assertEquals(["1", "2", "3"].map((revision) => history.isInDoubt(spec(revision))), [false, true, false]);
});

test("a password never enters it", () => {
  const history = new History();
  history.add({ spec: spec("1", { account: "me", password: "correct horse" }), outcome: "pending" });
  assertEquals(history.releases[0].spec, spec("1", { account: "me" }));
});

test("a file of format 3 is read, and written back the same; one of a later format is refused", async () => {
  const releases = await readHistoryFile(FIXTURE);
  const history = new History(releases);
  assertEquals([history.pending.attempt.fallback.dependents, revisions(history.goodSpecs())], [["worker"], ["1"]]);
  const path = join(scratchFolder(), "new", "history.json");
  await writeHistoryFile(path, releases, []);
  assertEquals(await readHistoryFile(path), releases);

  const text = readFileSync(FIXTURE, "utf8");
  writeFileSync(path, text.replace('"format": 3', '"format": 99'));
  await rejects(readHistoryFile(path), "UNSUPPORTED", /newer daemonry/);
  for (
    const damaged of ["", "null", text.slice(0, 99), text.replace("rolledBack", "fine"), text.replace("2026", "x")]
  ) {
    writeFileSync(path, damaged);
    await rejects(readHistoryFile(path), "INVALID_STATE", /is damaged/);
  }
});
