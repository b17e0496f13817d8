// The values that a unit's lines add up to.
import type { Directive } from "./syntax.ts";

/** Dependencies, to which a later file can only add. An empty value does not reset them. */
const DEPENDENCIES = /^(Wants|Requires|Requisite|BindsTo|PartOf|Upholds|Conflicts|Before|After|OnFailure|OnSuccess)$/;

/** Other directives whose lines add up. For any that is in neither list, the last line counts. */
const LISTS = new RegExp(
  "^(Exec(Start|Stop|Reload|Condition)|Condition|Assert|Listen|(Load|Set|Import)Credential|(Pass|Unset)?Environment|" +
    "Documentation$|(Wanted|Required|Upheld)By$|Alias$|Also$|Sockets$|" +
    ".*(Paths|MountsFor|Allow|Deny|Filter|Capabilities|ExitStatus|Groups)$|" +
    "CapabilityBoundingSet|RestrictAddressFamilies|TemporaryFileSystem|(Runtime|State|Cache|Logs|Configuration)Directory$)",
);

export function isAddOnly(key: string): boolean {
  return DEPENDENCIES.test(key);
}

export function isList(key: string): boolean {
  return isAddOnly(key) || LISTS.test(key);
}

/** A section or a key may have a space in it, but no line break. */
export const idOf = (section: string, key: string): string => `${section}\n${key}`;

export function partsOf(id: string): [section: string, key: string] {
  const [section = "", key = ""] = id.split("\n");
  return [section, key];
}

/** The values in effect. A reader takes out those that it understands, and what remains is the rest. */
export class Settings {
  readonly #values = new Map<string, string[]>();

  constructor(directives: readonly Directive[]) {
    for (const [section, key, value] of directives) {
      if (value === "" && isAddOnly(key)) continue;
      const id = idOf(section, key);
      const earlier = isList(key) && value !== "" ? this.#values.get(id) : undefined;
      if (earlier) earlier.push(value);
      else this.#values.set(id, value === "" && isList(key) ? [] : [value]);
    }
  }

  all(section: string, key: string): readonly string[] {
    return this.#values.get(idOf(section, key)) ?? [];
  }

  peek(section: string, key: string): string | undefined {
    return this.all(section, key).at(-1);
  }

  /** Takes out the values that pass `test`. */
  take(section: string, key: string, test: (value: string, index: number) => boolean = () => true): string[] {
    const values = this.all(section, key);
    this.#values.set(idOf(section, key), values.filter((value, index) => !test(value, index)));
    return values.filter(test);
  }

  /** Takes out one line with this value, and tells whether there was one. */
  takeOne(section: string, key: string, value: string): boolean {
    const at = this.all(section, key).lastIndexOf(value);
    return this.take(section, key, (_, index) => index === at).length > 0;
  }

  rest(section: string): Record<string, string[]> {
    const rest = new Map<string, string[]>();
    for (const [id, values] of this.#values) {
      const [own, key] = partsOf(id);
      if (own === section && values.length > 0 && /^[A-Za-z][\w-]*$/.test(key)) rest.set(key, values);
    }
    return Object.fromEntries(rest);
  }
}
