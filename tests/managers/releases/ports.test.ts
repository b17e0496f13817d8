// An account that listens below 1024.
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { listening } from "../../support/changes.ts";
import { cli } from "../../support/cli.ts";
import { rejects } from "../../support/errors.ts";
import { uniqueName } from "../../support/managers.ts";
import { PATIENT, releases, RUNNING } from "../../support/releases.ts";
import { machine, run, scriptCommand, writeProgram } from "../../support/system.ts";
import { ask } from "../../support/traffic.js";

const onLinux = ["systemd", "openrc", "sysv"].includes(machine);
const hasUtilLinux = onLinux && run(["setpriv", "--help"]).stdout.includes("--init-groups");
const PORT = 81;
const CAP_NET_BIND_SERVICE = "0000000000000400";
const program = writeProgram(
  `import { createServer } from "node:http";
  createServer((_, response) => response.end("low")).listen(${PORT}, "127.0.0.1");`,
  "",
);
const spec = { name: uniqueName("low"), command: scriptCommand(program), createAccount: true, ready: { port: PORT } };

test("without privilegedPorts the error names that field, and with it the account has that right alone", {
  skip: !hasUtilLinux && "only Linux needs the right, and only util-linux can give it",
}, async () => {
  await rejects(daemonry.ensureService(spec, RUNNING), "FAILED", /below 1024; set privilegedPorts/);
  assertEquals((await cli("set", spec.name, "--privileged-ports")).code, 0);
  const { pid } = await daemonry.startService(spec.name, PATIENT);
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const [uid, permitted, effective] = ["Uid", "CapPrm", "CapEff"].map((key) =>
    new RegExp(`${key}:\\s*(\\w+)`).exec(status)[1]
  );
  assertEquals([await ask(PORT), uid === "0", permitted, effective], [
    "low",
    false,
    CAP_NET_BIND_SERVICE,
    CAP_NET_BIND_SERVICE,
  ]);
  assertEquals((await daemonry.ensureService({ ...spec, privilegedPorts: true }, RUNNING)).changed, false);

  const denied = { ...spec, command: ["/bin/cat", "/etc/shadow"] };
  const { message } = await rejects(daemonry.ensureService(denied, RUNNING), "FAILED", /Permission denied/);
  assertEquals(message.includes("privilegedPorts"), false);
  await daemonry.uninstallService(spec.name, PATIENT);
});

test(
  "with BusyBox alone it is refused",
  { skip: (!onLinux || hasUtilLinux) && "this machine has what it needs" },
  async () => {
    await rejects(daemonry.ensureService({ ...spec, privilegedPorts: true }), "UNSUPPORTED", /setpriv of util-linux/);
  },
);

test("where no right is needed, the field is accepted", async () => {
  const { name, good } = releases("needless");
  const options = listening(RUNNING);
  await daemonry.ensureService(good("1", { privilegedPorts: true }), options);
  assertEquals([(await daemonry.getServiceConfig(name)).privilegedPorts, options.warnings], [true, []]);
  await daemonry.uninstallService(name, PATIENT);
});
