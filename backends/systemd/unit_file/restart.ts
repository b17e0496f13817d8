// The field `restart` as directives.
import { LONGEST_TIMER } from "../../../core/limits.ts";
import { type RestartPolicy, type ServiceSpec, STABLE_TIME } from "../../../core/services/spec.ts";
import {
  isGiven,
  isMarked,
  type Line,
  mark,
  type ReadContext,
  setting,
  takeDefault,
  takeTimeSpan,
  type WriteContext,
} from "./field_row.ts";
import type { Settings } from "./settings.ts";
import { runsScript, scriptCommand } from "./shell_commands.ts";
import { type Directive, OWN_SECTION } from "./syntax.ts";

export const RESTARTS = { failure: "on-failure", always: "always" } as const;
/** The version that brought `RestartSteps`. */
export const GROWS_DELAY = 254;
/** systemd's defaults for the limit on each step of a start and for the delay, in milliseconds. */
const START_TIME = 90_000;
const SYSTEMD_DELAY = 100;

/**
 * What stands for a delay of 0, in milliseconds, and reads back as 0. systemd does not let a delay of 0 grow. Before
 * version 251, stopping a crash loop that has no delay also keeps systemd busy for good, so that it runs no job again.
 */
const LEAST_DELAY = 0.4;

/** systemd counts starts within a period. This one holds as many runs as the limit allows, if none is long. */
function limitPeriod({ delay = 0, maxDelay = delay, limit = 0 }: RestartPolicy): number {
  let period = 0;
  for (let run = 0; run <= limit; run++) period += STABLE_TIME + Math.min(delay * 2 ** Math.min(run, 32), maxDelay);
  return period;
}

function growingDelay(delay: number, maxDelay: number, { version, unit, scope }: WriteContext): Directive[] {
  if (version < GROWS_DELAY) {
    return [
      ["Service", "ExecStartPre", scriptCommand("backoff.sh", [scope, unit, `${delay}`, `${maxDelay}`], "-")],
      ["Service", "TimeoutStartSec", `${maxDelay + START_TIME}ms`],
    ];
  }
  return [
    ["Service", "RestartSteps", `${Math.ceil(Math.log2(maxDelay / (delay || LEAST_DELAY)))}`],
    ["Service", "RestartMaxDelaySec", `${maxDelay}ms`],
  ];
}

/** By default systemd refuses a sixth start in ten seconds, which no other manager does. */
function liftsStartLimit({ restart, systemd }: ServiceSpec): boolean {
  if (restart) return restart.limit === undefined;
  // Someone who writes systemd's own directives for restarts counts on its limit.
  const { Unit = {}, Service = {} } = systemd?.directives ?? {};
  return !Object.keys({ ...Unit, ...Service }).some((key) => /^(Restart$|StartLimit)/.test(key));
}

export function writeRestart(spec: ServiceSpec, context: WriteContext): Line[] {
  const { restart } = spec;
  const { on = "never", delay = 0, maxDelay, limit } = restart ?? {};
  return [
    setting("Restart", on === "never" ? undefined : RESTARTS[on], context, "no"),
    restart && ["Service", "RestartSec", `${delay || LEAST_DELAY}ms`],
    ...maxDelay ? growingDelay(delay, maxDelay, context) : [],
    mark("MaxDelay", maxDelay),
    liftsStartLimit(spec) && !context.base && ["Unit", "StartLimitIntervalSec", "0"],
    restart && limit !== undefined && ["Unit", "StartLimitIntervalSec", `${limitPeriod(restart)}ms`],
    limit !== undefined && ["Unit", "StartLimitBurst", `${limit + 1}`],
    mark("RestartLimit", limit),
  ];
}

function readMaxDelay(settings: Settings, delay: number): number | undefined {
  if (!isMarked(settings, "MaxDelay")) return undefined;
  const marked = Number(settings.peek(OWN_SECTION, "MaxDelay"));
  const isUsable = Number.isInteger(marked) && marked >= delay && marked <= LONGEST_TIMER;
  const backoffs = settings.take("Service", "ExecStartPre", (line) => isUsable && runsScript(line, "backoff.sh"));
  if (backoffs.length > 0) {
    settings.takeOne("Service", "TimeoutStartSec", `${marked + START_TIME}ms`);
    return marked;
  }
  const maxDelay = takeTimeSpan(settings, "RestartMaxDelaySec", delay);
  if (maxDelay !== undefined) settings.take("Service", "RestartSteps");
  return maxDelay;
}

function readLimit(settings: Settings): number | undefined {
  if (!isMarked(settings, "RestartLimit")) return undefined;
  const [starts] = settings.take("Unit", "StartLimitBurst", (text) => /^([1-9]\d{0,5}|100000[01])$/.test(text));
  if (starts === undefined) return undefined;
  settings.take("Unit", "StartLimitIntervalSec");
  return Number(starts) - 1;
}

function readPolicy(settings: Settings): RestartPolicy | undefined {
  const [value] = settings.take("Service", "Restart", (word) => [...Object.values(RESTARTS), "no"].includes(word));
  if (value === undefined || value === "no") return undefined;
  const on = value === RESTARTS.always ? "always" : "failure";
  const delay = takeTimeSpan(settings, "RestartSec", 0) ?? SYSTEMD_DELAY;
  return { on, delay, maxDelay: readMaxDelay(settings, delay), limit: readLimit(settings) };
}

export function readRestart(settings: Settings, { ours }: ReadContext): RestartPolicy | undefined {
  const policy = isGiven(settings, "Restart") ? undefined : readPolicy(settings);
  if (ours) takeDefault(settings, "Unit", "StartLimitIntervalSec", "0");
  return policy;
}
