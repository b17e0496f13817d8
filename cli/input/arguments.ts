// Parses a command's arguments. No message repeats the value of an unknown flag, which may be a password.
import { parseArgs } from "node:util";
import { quote } from "../../core/text.ts";
import type { ServiceManager } from "../../mod.ts";
import { type Command, type Flag, type Flags, flagsOf, type Invocation, type Reader } from "./command.ts";
import { didYouMean } from "../../core/spelling.ts";
import { UsageError, withFlagNames } from "../output/failure.ts";
import type { Terminal } from "../output/terminal.ts";
import { duration } from "./values.ts";

function checkUse(flags: Flags, use: { name: string; rawName: string; value?: string; inlineValue?: boolean }): void {
  const { name, rawName, value, inlineValue } = use;
  const flag = Object.hasOwn(flags, name) ? flags[name] : undefined;
  if (!flag) {
    const known = Object.keys(flags).map((other) => `--${other}`);
    throw new UsageError(`There is no option ${quote(rawName)} here.${didYouMean(rawName, known)}`);
  }
  if (!flag.value && value !== undefined) {
    const advice = name === "user" && "account" in flags ? "; to run it as a user, use --account" : "";
    throw new UsageError(`${rawName} takes no value${advice}`);
  }
  if (flag.value && (value === undefined || (!inlineValue && /^-./.test(value)))) {
    throw new UsageError(`${rawName} needs a value, as in --${name}=${flag.value}`);
  }
}

export function parseArguments(args: string[], flags: Flags, terminal: Terminal, signal: AbortSignal): Invocation {
  const options = Object.fromEntries(
    Object.entries(flags).flatMap(([name, { value, short, alias }]) => {
      const type = value ? "string" as const : "boolean" as const;
      return [[name, { type, ...short && { short } }], ...alias ? [[alias, { type }]] : []];
    }),
  );
  const operands: string[] = [];
  const values = new Map<string, string[]>();
  // The runtime's parser passes all that follows "--" to one call, which overflows the stack if it is much.
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  for (const token of parseArgs({ args: args.slice(0, end), options, strict: false, tokens: true }).tokens) {
    if (token.kind === "positional") operands.push(token.value);
    else if (token.kind === "option-terminator") throw new UsageError('There is no option "--" here.');
    else {
      const name = Object.keys(flags).find((flag) => flags[flag]?.alias === token.name) ?? token.name;
      checkUse(flags, { ...token, name });
      if (!values.has(name)) values.set(name, []);
      values.get(name)?.push(token.value ?? "");
    }
  }

  const text = (flag: string): string | undefined => values.get(flag)?.at(-1);
  function read<T>(flag: string, reader: Reader<T>): T | undefined {
    const given = text(flag);
    return given === undefined ? undefined : reader(given, `--${flag}`);
  }
  return {
    operands: operands.concat(args.slice(end + 1)),
    separator: end < args.length ? operands.length : undefined,
    text,
    read,
    list: (flag) => values.get(flag) ?? [],
    has: (flag) => values.has(flag),
    options: {
      scope: values.has("user") ? "user" : "system",
      host: text("host"),
      manager: text("manager") as ServiceManager | undefined,
      timeout: read("timeout", duration),
      signal,
      onWarning: (message) => terminal.warn(`warning: ${withFlagNames(message)}`),
    },
    terminal,
  };
}

/** The flag that a word of the command line names, if the next word is its value. */
export function flagAwaitingValue(word: string | undefined, flags: Flags): Flag | undefined {
  const named = Object.entries(flags).find(([name, { short, alias }]) =>
    [`--${name}`, alias && `--${alias}`, short && `-${short}`].includes(word ?? "")
  );
  return named?.[1].value ? named[1] : undefined;
}

/** Where the command's name is. Flags may come before it. */
export function commandIndex(args: readonly string[], commands: ReadonlyMap<string, Command>): number {
  const flags = Object.assign({}, ...[...commands.values()].map(flagsOf));
  const index = args.findIndex((word, at) =>
    word === "--" || (word[0] !== "-" && !flagAwaitingValue(args[at - 1], flags))
  );
  return args[index] === "--" ? -1 : index;
}

/** A command by its name or an alias, with its name. */
export function findCommand(name: string, commands: ReadonlyMap<string, Command>): [string, Command] | undefined {
  return [...commands].find(([own, { aliases }]) => own === name || aliases?.includes(name));
}
