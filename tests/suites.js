// Which folder of tests runs where. "here" is this machine, which those tests leave as it is. On a disposable
// Windows machine, "wine" stands for that machine itself.
// `sampled` keeps a run short: on those machines only those runtimes are used, unless --all or a runtime is asked for.
// Between them, the suites still take each runtime to each machine.
export const SUITES = {
  unit: { places: ["here"] },
  ffi: { places: ["here", "wine"], needsCompiler: true },
  conformance: {
    places: ["systemd", "openrc", "sysv", "wine"],
    sampled: { openrc: "node", sysv: "deno", wine: ["deno", "node"] },
  },
  systemd: { places: ["systemd"] },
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
  layout: { places: ["sysv"], runtimes: ["node"] },
  package: { places: ["here"], runtimes: ["node"] },
};
