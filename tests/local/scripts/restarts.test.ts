// The table of restart cases, against the supervisors in sh and in Perl.
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { join } from "@std/path";
import { assertCase, RESTART_CASES } from "../../support/restart_cases.ts";
import { eventually } from "../../support/system.ts";
import { NEEDS, SUPERVISORS, textOf, workFolder } from "./runners.ts";

/** Notes the time in the file $1, and then ends as the next of its other arguments says. */
const PROGRAM = `runs=$1
cut -d ' ' -f 1 /proc/uptime >>"$runs"
shift "$(wc -l <"$runs")"
case $1 in
  stay | '') exec sleep 60 ;;
  slow) sleep 0.4; exit 1 ;;
  [A-Z]*) kill "-$1" "$$" ;;
  *) exit "$1" ;;
esac`;

async function tryCase(supervise, restartCase, settings) {
  const { restart, ends, outcome } = restartCase;
  const folder = workFolder();
  const runs = join(folder, "runs");
  writeFileSync(join(folder, "program"), PROGRAM, { mode: 0o644 });
  const command = ["/bin/sh", join(folder, "program"), runs, ...ends.map(String)];
  const starts = () => textOf(runs).split("\n").slice(0, -1).map((seconds) => 1000 * seconds);
  const service = supervise(folder, { command, restart }, settings);
  try {
    const lastRun = ends.length + (outcome ? 1 : 0);
    await eventually(() => service.ended() || starts().length >= lastRun);
    assertCase(restartCase, starts(), service.ended());
  } finally {
    await service.stop();
  }
}

for (const [language, supervise] of Object.entries(SUPERVISORS)) {
  for (const [name, restartCase] of Object.entries(RESTART_CASES)) {
    test(`${language}: ${name}`, NEEDS[language], () => tryCase(supervise, restartCase));
  }

  test(`${language}: a run that lasts starts the count again`, NEEDS[language], async () => {
    const restart = { on: "failure", delay: 20, limit: 1 };
    await tryCase(supervise, { restart, ends: [1, "slow", "slow", "stay"] }, { stable_time: 300 });
  });
}
