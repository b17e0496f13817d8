import { type EnsureProgress, ensureServices } from "../../mod.ts";
import { type Command, LINGER_FLAG, SERVICE_FLAGS, STABLE_FLAG } from "../input/command.ts";
import { diffLines } from "../output/diff.ts";
import { locate, report } from "../output/failure.ts";
import { parseSpecFile } from "../input/spec_file.ts";
import { readText } from "../input/text_file.ts";
import { duration, oneOf } from "../input/values.ts";

const STATES = { running: "RUNNING", stopped: "STOPPED" } as const;

/** A deploy also rolls back if it finishes one that was to, or if it has started services for a command that then fails. */
function tellsOfRollback(error: unknown): boolean {
  return error instanceof Error && /^(Rolled back|Cannot roll back):/m.test(error.message);
}

export const apply: Command = {
  summary: "Make services match a JSON file, and show what changed",
  usage: "FILE",
  operands: [1, 1],
  flags: {
    "dry-run": { help: "Show what would change, and change nothing" },
    rollback: { help: "If a service does not become ready, put everything back" },
    rolling: { help: "Replace the services one at a time, each ready before the next" },
    ...STABLE_FLAG,
    state: {
      value: "STATE",
      choices: Object.keys(STATES),
      help: "Leave them running, or stopped (default: as they are)",
    },
    ...LINGER_FLAG,
    ...SERVICE_FLAGS,
  },
  examples: ["apply --dry-run services.json", "apply --state running --rollback web.json", "apply - < web.json"],

  async run({ operands: [path = ""], read, has, options, terminal }) {
    const wanted = read("state", oneOf("running", "stopped"));
    const file = path === "-" ? "standard input" : path;
    const entries = parseSpecFile(await readText(path, file, terminal, options.signal), file);

    const dryRun = has("dry-run");
    const outcomes = new Map<string, EnsureProgress>();
    const work = ensureServices(entries.map(({ spec }) => spec), {
      ...options,
      state: wanted && STATES[wanted],
      dryRun,
      rollback: has("rollback"),
      rolling: has("rolling"),
      stableFor: read("stable-for", duration),
      linger: has("linger"),
      onProgress: (progress) => outcomes.set(progress.name, progress),
    });
    const label = (): string =>
      `${dryRun ? "Checking" : "Applying"} ${file}: ${outcomes.size} of ${entries.length} done`;
    const [whole] = await Promise.allSettled([terminal.waitFor(label, work)]);

    // What was done has been taken back, and only the whole call's error says so.
    if (whole.status === "rejected" && !dryRun && (has("rollback") || tellsOfRollback(whole.reason))) {
      throw locate(file, whole.reason);
    }

    const results = entries.flatMap(({ spec: { name } }) => {
      const { result } = outcomes.get(name) ?? {};
      return result ? [{ name, ...result }] : [];
    });
    if (!has("json")) terminal.print(results.flatMap((result) => diffLines(result.name, result, dryRun)));
    else if (results.length > 0 || whole.status === "fulfilled") terminal.json(results);
    if (whole.status === "fulfilled") return 0;

    options.signal.throwIfAborted();
    const failed = entries.filter(({ spec }) => outcomes.get(spec.name)?.error !== undefined);
    if (failed.length === 0) throw locate(file, whole.reason);
    return Math.max(
      ...failed.map(({ spec, place }) => report(locate(place, outcomes.get(spec.name)?.error), terminal)),
    );
  },
};
