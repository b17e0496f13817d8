// Which folder of tests runs where. "here" is this machine, which those tests leave as it is. On a disposable
// Windows machine, "wine" stands for that machine itself.
// `sampled` keeps a run short: on those machines only those runtimes are used, unless --all or a runtime is asked for.
// Between them, the suites still take each runtime to each machine.
// `only` names the files of a suite that apply to a machine, where not all do.
export const SUITES = {
  unit: { places: ["here"] },
  ffi: { places: ["here", "wine"], needsCompiler: true },
  conformance: {
    places: ["systemd", "openrc", "sysv", "launchd", "wine"],
    sampled: { openrc: "node", sysv: "deno", launchd: "node", wine: ["deno", "node"] },
  },
  supervision: {
    places: ["systemd", "openrc", "sysv", "launchd", "wine"],
    sampled: { systemd: "node", openrc: "bun", sysv: "deno", wine: "bun", launchd: [] },
    only: { launchd: ["crashing", "logs", "restarting", "stopping"] },
  },
  systemd: { places: ["systemd"] },
  changing: {
    places: ["systemd", "openrc", "sysv", "launchd", "wine"],
    sampled: { openrc: "node", sysv: "deno", wine: "bun", launchd: "bun" },
    only: { launchd: ["any_manager"] },
  },
  deploying: {
    places: ["systemd", "openrc", "sysv", "launchd", "wine"],
    sampled: { openrc: "bun", sysv: "node", wine: "bun", launchd: [] },
    only: { launchd: ["readiness", "secrets"] },
  },
  safety: {
    places: ["systemd", "openrc", "sysv", "launchd", "wine"],
    sampled: { systemd: ["bun", "node"], openrc: "node", sysv: "deno", launchd: "bun", wine: "bun" },
    only: {
      launchd: ["checks", "failure", "logs", "model", "names", "options", "privilege", "survey"],
      wine: ["failure", "logs", "model", "names", "options"],
    },
  },
  launchd: { places: ["launchd"], sampled: { launchd: "node" } },
  units: { places: ["systemd"], sampled: { systemd: "bun" } },
  scripts: { places: ["openrc", "sysv"], sampled: { openrc: "deno", sysv: "bun" } },
  windows: { places: ["wine"], sampled: { wine: "bun" } },
  dispatcher: { places: ["wine"] },
  processes: { places: ["sysv", "wine"], sampled: { wine: "deno" } },
  procfs: { places: ["sysv"], sampled: { sysv: "node" } },
  security: { places: ["wine"], sampled: { wine: "bun" } },
  base: { places: ["wine"], sampled: { wine: "node" } },
  hosting: { places: ["systemd", "sysv", "wine"], sampled: { sysv: "deno" } },
  cli: { places: ["systemd", "sysv", "wine"], sampled: { sysv: "node", wine: "bun" } },
  project: { places: ["here"], runtimes: ["node"] },
  faults: { places: ["systemd", "openrc", "sysv", "wine"], sampled: { openrc: "bun", sysv: "bun", wine: "bun" } },
  packed: { places: ["systemd", "wine"], runtimes: ["deno", "bun"], sampled: { wine: "bun" } },
  built: { places: ["systemd", "wine"], sampled: { wine: "bun" } },
  shipping: { places: ["systemd", "wine"], runtimes: ["node"], needsBundles: true },
  smoke: { places: ["arm64"], runtimes: ["bun"] },
  layout: { places: ["sysv"], runtimes: ["node"] },
  package: { places: ["here"], runtimes: ["node"] },
};

/** Deno cannot be made to say that it is on macOS, so the launchd machine does without it. A real Mac has all three. */
export const STAND_IN_RUNTIMES = { launchd: ["bun", "node"] };

/** Machines that run only when they are named, each with the place whose suites it runs. */
export const OPTIONAL_MACHINES = { debian11: "systemd", busybox: "openrc", arm64: "arm64" };

/** What `--quick` runs after the static checks. Each item is a list of filters, as on the command line. */
export const QUICK_RUN = [
  ["here", "bun", "tests/unit/", "tests/ffi/"],
  ["systemd", "deno", "tests/conformance/"],
  ["openrc", "node", "tests/conformance/status"],
  ["sysv", "bun", "tests/conformance/", "tests/processes/processes"],
  ["wine", "bun", "tests/conformance/status"],
];
