// Parses what `systemctl show` prints. Unlike its tables, that keeps its shape from one version to the next.
import { PROPERTIES, type Properties, type Property, UNKNOWN_COUNTER } from "./client.ts";
import { parseTimeSpan } from "../unit_file/syntax.ts";

function parseTime(text: string): Date | undefined {
  const [, day, time, zone] = /(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d(?:\.\d{3})?)\d* ?(\S*)/.exec(text) ?? [];
  const date = new Date(`${day}T${time}${zone === "UTC" ? "Z" : ""}`);
  return day && !Number.isNaN(date.getTime()) ? date : undefined;
}

function parseValue(property: Property, text: string): unknown {
  const type = PROPERTIES[property][1];
  // A name with a backslash in it is printed in quotes, with the backslash doubled.
  if (type === "list") return text.match(/\S+/g)?.map((item) => item.replace(/^"|"$|\\(\\)/g, "$1")) ?? [];
  if (type === "span") return parseTimeSpan(text);
  if (type === "flag") return text === "yes";
  if (type === "time") return parseTime(text);
  if (type === "number") {
    return /^-?\d{1,20}$/.test(text) && BigInt(text) !== UNKNOWN_COUNTER ? Number(text) : undefined;
  }
  return text || undefined;
}

/** One record for each unit in the output. */
export function parseShow<P extends Property>(output: string, properties: readonly P[]): Properties<P>[] {
  return output.split("\n\n").filter((block) => block.trim()).map((block) => {
    const lines = block.split("\n");
    return Object.fromEntries(properties.map((property) => {
      const line = lines.find((candidate) => candidate.startsWith(`${property}=`));
      return [property, line === undefined ? undefined : parseValue(property, line.slice(property.length + 1))];
    })) as Properties<P>;
  });
}

/**
 * The first command of each unit, from the output for `ExecStart` and `Id` alone. Arguments are printed as they are,
 * line breaks included, and one with a space in it comes out as two.
 */
export function parseCommands(output: string): (string[] | undefined)[] {
  return output.split(/^Id=\S+$/m).slice(0, -1).map((block) => {
    const [, path, argv] = block.split(/^ExecStart=\{ path=| ; argv\[\]=| ; ignore_errors=/m, 3);
    return path && argv ? [path, ...argv.split(" ").slice(1)] : undefined;
  });
}
