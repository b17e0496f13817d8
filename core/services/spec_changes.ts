// Comparing and changing specs that are in their one form.
import { checkObject } from "../check.ts";
import type { FieldChange, ServiceChanges, ServiceSpec } from "./spec.ts";
import { checkSpec } from "./spec_check.ts";
import { quote } from "../text.ts";

const SECTIONS = ["windows", "systemd"];

function flatten(spec: ServiceSpec | undefined): Map<string, unknown> {
  return new Map(
    Object.entries(spec ?? {}).flatMap(([key, value]): [string, unknown][] =>
      SECTIONS.includes(key) ? Object.entries(value ?? {}).map(([inner, v]) => [`${key}.${inner}`, v]) : [[key, value]]
    ),
  );
}

/** The fields in which two specs differ. A password cannot be read back, so one in `to` always counts. */
export function diffSpecs(from: ServiceSpec | undefined, to: ServiceSpec): FieldChange[] {
  const before = flatten(from);
  const after = flatten(to);
  if (to.password !== undefined) after.set("password", "[redacted]");
  return [...new Set([...after.keys(), ...before.keys()])]
    .map((field) => ({ field, from: before.get(field), to: after.get(field) }))
    .filter((change) => change.field !== "name" && JSON.stringify(change.from) !== JSON.stringify(change.to));
}

function merge(base: object, changes: unknown, what: string, sections: readonly string[]): object {
  const merged = new Map<string, unknown>(Object.entries(base));
  for (const [key, value] of Object.entries(checkObject(changes, what))) {
    if (value === undefined) continue;
    const isSection = value !== null && sections.includes(key);
    merged.set(key, isSection ? merge(merged.get(key) ?? {}, value, `${what}.${key}`, []) : value ?? undefined);
  }
  return Object.fromEntries(merged);
}

/** A checked spec with `changes` made to it. */
export function applyChanges(spec: ServiceSpec, changes: ServiceChanges): ServiceSpec {
  const changed = checkSpec(merge(spec, changes, "changes", SECTIONS), "changes");
  if (changed.name !== spec.name) throw new TypeError(`A service cannot be renamed to ${quote(changed.name)}`);
  return changed;
}

/** The value of a field such as `"command"` or `"windows.type"`. */
export function valueOf(spec: ServiceSpec, field: string): unknown {
  return flatten(spec).get(field);
}

/** The changes that give such fields these values. */
export function changesTo(values: readonly (readonly [field: string, value: unknown])[]): ServiceChanges {
  const changes: Record<string, unknown> = {};
  for (const [field, value = null] of values) {
    const [outer = "", inner] = field.split(".");
    changes[outer] = inner === undefined ? value : { ...changes[outer] ?? {}, [inner]: value };
  }
  return changes;
}

/** `base`, with the named fields taken from `source`. */
export function withFields(base: ServiceSpec, source: ServiceSpec, fields: readonly string[]): ServiceSpec {
  return applyChanges(base, changesTo(fields.map((field) => [field, valueOf(source, field)])));
}
