// A spec as single settings, where each variable and each directive is one of its own. Drop-ins override just these.
import type { ServiceSpec } from "../../../core/services/spec.ts";
import { checkSpec } from "../../../core/services/spec_check.ts";
import { isList } from "../unit_file/settings.ts";

/** A spec's values, by paths such as `account`, `environment.PORT` and `systemd.directives.Service.Nice`. */
export type FlatSpec = Map<string, unknown>;

const CONTAINER = /^(environment|systemd|systemd\.directives(\.\w+)?)$/;

function settingsIn(container: object, prefix: string): [path: string, value: unknown][] {
  return Object.entries(container).flatMap(([key, value]) => {
    const path = prefix + key;
    return CONTAINER.test(path) ? settingsIn(value, `${path}.`) : [[path, value]];
  });
}

export function flatten(spec: ServiceSpec): FlatSpec {
  return new Map(settingsIn(spec, ""));
}

export function unflatten(settings: FlatSpec): ServiceSpec {
  const spec: Record<string, unknown> = {};
  for (const [path, value] of settings) {
    if (value === undefined) continue;
    let container = spec;
    for (const key of path.split(".").slice(0, -1)) {
      container[key] ??= Object.create(null);
      container = container[key] as typeof spec;
    }
    container[lastKeyOf(path)] = value;
  }
  return checkSpec(spec);
}

export const lastKeyOf = (path: string): string => path.slice(path.lastIndexOf(".") + 1);
export const isDirective = (path: string): boolean => path.startsWith("systemd.directives.");
export const isVariable = (path: string): boolean => path.startsWith("environment.");

/** Whether several files can each add to a setting. */
export function addsUp(path: string): boolean {
  return path === "dependencies" || (isDirective(path) && isList(lastKeyOf(path)));
}

/** The value of a setting that adds up, as a list. */
export const itemsOf = (value: unknown): unknown[] => [value ?? []].flat();

export function isSame(path: string, a: unknown, b: unknown): boolean {
  const comparable = (value: unknown): string =>
    JSON.stringify(path === "dependencies" ? itemsOf(value).sort() : value);
  return comparable(a) === comparable(b);
}

/** The variables that the settings at these paths set, by name. */
export function variablesAt(settings: FlatSpec, paths: Iterable<string>): Map<string, unknown> {
  const variables = [...paths].filter((path) => isVariable(path) && settings.get(path) !== undefined);
  return new Map(variables.map((path) => [path.slice("environment.".length), settings.get(path)]));
}
