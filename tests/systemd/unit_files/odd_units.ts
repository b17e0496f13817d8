// Units as people really write them, and as they might.
import fc from "fast-check";

const ETC = "/etc/systemd/system";
const RUN = "/run/systemd/system";
const LIB = "/usr/lib/systemd/system";

const word = fc.constantFrom(
  ...["$OPTS", "${OPTS}", "--at=${HOST}:%H", "$$literal", "%t/a.sock", "100%%", "%n", "%i", "\\;", "-x"],
  ...['"two words"', "'it\\'s'", '""', "\\x41", "\\\n  continued", "\\\n# a comment\n  after"],
);
const command = fc.tuple(
  fc.constantFrom("/bin/sleep", "-/bin/sleep", "+/bin/sleep", "!/bin/sleep", ":/bin/sleep", "@/bin/sleep nap", "sleep"),
  fc.array(word, { maxLength: 4 }),
).map((parts) => `ExecStart=${parts.flat().join(" ")}`);

const SERVICE_LINES = [
  ...["User=nobody", "WorkingDirectory=-/var/%p", "WorkingDirectory=~", "Nice = 3", "TimeoutStopSec=infinity"],
  ...['Environment=A=%t "B=two words"', "Environment=OPTS=1\nEnvironment=\nEnvironment=C=100%%", "; a comment"],
  ...["EnvironmentFile=-/etc/default/%p", "Restart=on-abnormal\nRestartSec=7", "Restart=on-failure", "TimeoutSec=12"],
  ...["ExecStartPre=-/bin/true $OPTS", "ExecReload=/bin/kill $MAINPID", "KillSignal=SIGINT", "ExecStop=/bin/true %n"],
];
const UNIT_LINES = [
  ...["Description=Odd  %n on %H", "After=network.target\nWants=network.target", "Requires=dbus.socket"],
  ...["StartLimitIntervalSec=0", "ConditionPathExists=/", "RefuseManualStart=no"],
];
const lines = (choices) => fc.subarray(choices, { maxLength: 4 });

const shape = fc.record({
  commands: fc.array(command, { minLength: 1, maxLength: 2 }),
  service: lines(SERVICE_LINES),
  unit: lines(UNIT_LINES),
  ending: fc.constantFrom("\n", "\n", "\r\n"),
  install: fc.constantFrom("", "WantedBy=multi-user.target", "WantedBy=graphical.target\nRequiredBy=odd.target"),
  place: fc.constantFrom(ETC, LIB, RUN, "linked", "template"),
  pulledBy: fc.subarray(["multi-user.target.wants", "graphical.target.wants", "odd.target.requires"]),
  alias: fc.boolean(),
  mask: fc.constantFrom(undefined, undefined, undefined, ETC, RUN, "empty"),
  dropIns: fc.array(
    fc.tuple(
      fc.constantFrom(ETC, RUN, LIB, `${ETC}.control`),
      fc.constantFrom("own", "prefix", "alias"),
      lines(SERVICE_LINES),
    ),
    { maxLength: 2 },
  ),
});

function build(index, { commands, service, unit, ending, install, place, pulledBy, alias, mask, dropIns }) {
  const name = `odd${index}-unit${place === "template" ? "@one" : ""}`;
  // Only a one-shot service may have several commands, and it may not restart in every way.
  const type = commands.length > 1 ? ["Type=oneshot"] : [];
  const text = ["[Unit]", ...unit, "[Service]", ...type, ...commands, ...service, "[Install]", install, ""].join("\n");
  const folder = { linked: "/srv", template: LIB }[place] ?? place;
  const path = `${folder}/${name.replace("@one", "@")}.service`;
  const files = { [path]: text.replaceAll("\n", ending) };
  if (place === "linked") files[`${ETC}/${name}.service`] = `-> ${path}`;
  for (const by of pulledBy) files[`${ETC}/${by}/${name}.service`] = `-> ${path}`;
  const hasAlias = alias && place !== "template" && place !== "linked" && !mask;
  if (hasAlias) files[`${ETC}/odd${index}alias.service`] = `-> ${path}`;
  if (mask && folder === LIB) {
    files[`${mask === RUN ? RUN : ETC}/${name}.service`] = mask === "empty" ? "" : "-> /dev/null";
  }
  for (const [number, [where, kind, settings]] of dropIns.entries()) {
    const owner = kind === "prefix" ? `odd${index}-` : kind === "alias" && hasAlias ? `odd${index}alias` : name;
    files[`${where}/${owner}.service.d/${number}.conf`] = ["[Service]", ...settings, ""].join("\n");
  }
  return { name, files };
}

export function oddUnits(seed, numRuns) {
  return fc.sample(shape, { seed, numRuns }).map((sample, index) => build(index, sample));
}
