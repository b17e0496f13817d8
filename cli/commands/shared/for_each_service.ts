// What the commands that act on each of several services share.
import type { ControlOptions, ServiceStatus } from "../../../mod.ts";
import { type Command, type Flags, type Invocation, SERVICE_FLAGS } from "../../input/command.ts";
import { report } from "../../output/failure.ts";
import { printStatuses } from "../../output/format.ts";
import { requireServices } from "./require_services.ts";

export const DEPENDENTS_FLAG: Flags = { dependents: { help: "First stop the services that need it" } };

/** Acts on the operands in turn. One that fails is reported, and does not hold up the others. */
export async function forEachService<T>(
  { operands, options, terminal }: Invocation,
  doing: string,
  act: (name: string) => Promise<T>,
): Promise<{ results: T[]; code: number }> {
  await requireServices(operands, options);
  const results: T[] = [];
  let code = 0;
  for (const name of new Set(operands)) {
    try {
      results.push(await terminal.waitFor(`${doing} ${name}`, act(name)));
    } catch (error) {
      options.signal.throwIfAborted();
      code = Math.max(code, report(error, terminal));
    }
  }
  return { results, code };
}

interface Control extends Pick<Command, "summary" | "examples"> {
  /** The spinner's word. */
  doing: string;
  flags?: Flags;
  act(name: string, options: ControlOptions & { dependents?: boolean }): Promise<ServiceStatus>;
}

/** A command that changes services' states, and prints those reached. */
export function controlCommand({ summary, examples, doing, flags, act }: Control): Command {
  return {
    summary,
    usage: "NAME...",
    operands: [1, Infinity],
    flags: { ...flags, "no-wait": { help: "Return once the manager has taken the request" }, ...SERVICE_FLAGS },
    examples,

    async run(invocation) {
      const { has, options } = invocation;
      const settings = { ...options, wait: !has("no-wait"), dependents: has("dependents") };
      const { results, code } = await forEachService(invocation, doing, (name) => act(name, settings));
      printStatuses(results, invocation);
      return code;
    },
  };
}
