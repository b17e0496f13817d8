// The table of restart cases, against systemd, the supervisor in TypeScript, and the others under their real managers.
import { existsSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { assertCase, RESTART_CASES, usesSignals } from "../../support/restart_cases.ts";
import { subject } from "../../support/subject.ts";
import { eventually, onWindows } from "../../support/system.ts";

for (const [index, [title, restartCase]] of Object.entries(RESTART_CASES).entries()) {
  const { restart, ends, outcome } = restartCase;
  test(title, { skip: onWindows && usesSignals(restartCase) && "Windows has no such signals" }, async () => {
    const { name, spec } = subject(`case${index}`, ["ends", ...ends.map(String)], restart && { restart });
    const runs = spec.command[1];
    const starts = () => existsSync(runs) ? readFileSync(runs, "utf8").split("\n").slice(0, -1).map(Number) : [];
    await daemonry.installService(spec);
    assertEquals(await daemonry.getServiceConfig(name), spec);
    await daemonry.startService(name).catch((error) => assertEquals(error.code, "FAILED"));

    const { failed, exitCode = 0 } = await eventually(async () => {
      const count = starts().length;
      const details = await daemonry.getServiceDetails(name);
      const hasSettled = details.state === "STOPPED" || count >= ends.length + (outcome ? 1 : 0);
      return hasSettled && details;
    });
    assertCase(restartCase, starts(), { failed, exitCode });
    await daemonry.uninstallService(name);
  });
}
