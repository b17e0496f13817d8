// Changing some directives in the text of a unit file. Every other line stays as it is, comments included.
import { idOf, partsOf } from "./settings.ts";
import { type Directive, formatDirective, splitStatements, type Statement } from "./syntax.ts";

/** The lines of each directive, under its section and key. */
export function groupByKey(directives: readonly Directive[]): Map<string, Directive[]> {
  const groups = new Map<string, Directive[]>();
  for (const line of directives) {
    const id = idOf(line[0], line[1]);
    const group = groups.get(id) ?? [];
    group.push(line);
    groups.set(id, group);
  }
  return groups;
}

/** The directives whose lines differ between two versions of a file. */
export function differingKeys(before: readonly Directive[], after: readonly Directive[]): string[] {
  const from = groupByKey(before);
  const to = groupByKey(after);
  const ids = new Set([...to.keys(), ...from.keys()]);
  return [...ids].filter((id) => JSON.stringify(from.get(id)) !== JSON.stringify(to.get(id)));
}

const SECTIONS = ["Unit", "Service", "Install"];
const rankOf = (section: string): number => (SECTIONS.indexOf(section) + 1) || Infinity;
const keyOf = ({ directive }: Statement): string => directive ? idOf(directive[0], directive[1]) : "";

/** The place after a section's header. A section that is missing is added. */
function startOfSection(statements: Statement[], section: string): number {
  const header = statements.findIndex((statement) => statement.header === section);
  if (header >= 0) return header + 1;
  const later = statements.findIndex(({ header }) => header !== undefined && rankOf(header) > rankOf(section));
  const added = { text: `[${section}]\n`, header: section };
  if (later >= 0) statements.splice(later, 0, added, { text: "\n" });
  else statements.push(...statements.some(({ header }) => header) ? [{ text: "\n" }] : [], added);
  return statements.indexOf(added) + 1;
}

/** Removes a section's header, and the blank line that set it off, if nothing is left under it. */
function dropIfEmpty(statements: Statement[], section: string): void {
  const at = statements.findIndex(({ header }) => header === section);
  if (at < 0) return;
  const isBlank = (index: number): boolean => statements[index]?.text === "\n";
  if (at === statements.length - 1) statements.splice(isBlank(at - 1) ? at - 1 : at);
  else if (isBlank(at + 1) && statements[at + 2]?.header) statements.splice(at, 2);
}

/**
 * Gives each of `keys` the lines that it has in `wanted`, which may be none. A new key goes after the one that comes
 * before it in `wanted`, so that taking a key out and putting it back leaves the text as it was.
 */
export function editUnit(text: string, wanted: readonly Directive[], keys: readonly string[]): string {
  let statements = splitStatements(/[^\n]$/.test(text) && keys.length > 0 ? `${text}\n` : text);
  const groups = groupByKey(wanted);
  const order = [...groups.keys()];
  for (const key of keys) {
    const [section] = partsOf(key);
    const lines = (groups.get(key) ?? []).map((directive) => ({ text: formatDirective(directive), directive }));
    let at = statements.findIndex((statement) => keyOf(statement) === key);
    if (at < 0 && lines.length === 0) continue;
    if (at < 0) {
      const earlier = new Set(order.slice(0, order.indexOf(key)).filter((id) => id.startsWith(`${section}\n`)));
      at = statements.findLastIndex((statement) => earlier.has(keyOf(statement))) + 1 ||
        startOfSection(statements, section);
    }
    const rest = statements.slice(at).filter((statement) => keyOf(statement) !== key);
    statements = [...statements.slice(0, at), ...lines, ...rest];
    dropIfEmpty(statements, section);
  }
  return statements.map((statement) => statement.text).join("");
}
