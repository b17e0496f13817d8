// What a manager does with each field of a spec. Each manager answers for all of them in one table.
import { SystemError } from "../errors.ts";
import type { ServiceSpec } from "./spec.ts";
import { diffSpecs } from "./spec_changes.ts";

export type SpecField = keyof ServiceSpec;

export interface SupportedField {
  support: "yes";
  /** When a change reaches a service that is running. */
  takesEffect: "atOnce" | "atRestart";
  /** For a section: those of its own fields that differ. */
  except?: Readonly<Record<string, "atOnce" | "atRestart">>;
}

export interface RefusedField {
  support: "no";
  /** The message of the `UNSUPPORTED` error. */
  reason: string;
}

/** The field is stored and read back, and has no effect. */
export interface IgnoredField {
  support: "ignored";
  /** Left out where the manager needs nothing done, so that the caller has what they asked for. */
  warning?: string;
}

/** The section of another manager. It is checked, and then dropped. */
export interface ForeignSection {
  support: "otherManager";
}

export type FieldRule = SupportedField | RefusedField | IgnoredField | ForeignSection;

export type FieldTable = Readonly<Record<SpecField, FieldRule>>;

export const AT_ONCE: SupportedField = { support: "yes", takesEffect: "atOnce" };
export const AT_RESTART: SupportedField = { support: "yes", takesEffect: "atRestart" };
export const NOT_NEEDED: IgnoredField = { support: "ignored" };
export const OTHER_MANAGER: ForeignSection = { support: "otherManager" };

/** The fields of a table, in its order. */
export function fieldsOf<Field extends SpecField>(table: Readonly<Record<Field, unknown>>): Field[] {
  return Object.keys(table) as Field[];
}

/** Whether a running service must restart for a change of a field, such as `"command"` or `"windows.type"`. */
export function needsRestart(table: FieldTable, field: string): boolean {
  const [outer, inner = ""] = field.split(".");
  // A change may also be that of daemonry's own installation, which is no field.
  const rule: FieldRule | undefined = table[outer as SpecField];
  if (rule?.support !== "yes") return false;
  return (rule.except?.[inner] ?? rule.takesEffect) === "atRestart";
}

/**
 * Throws for a field that the manager refuses, warns of one that it ignores, and gives the spec without other managers'
 * sections. What the service has already is its own affair.
 */
export function applyFieldRules(
  table: FieldTable,
  spec: ServiceSpec,
  current: ServiceSpec | undefined,
  warn: (message: string) => void,
): ServiceSpec {
  const newValues = diffSpecs(current, spec).filter(({ to }) => to !== undefined);
  const newFields = new Set(newValues.map(({ field }) => field.split(".")[0]));
  const supported = { ...spec };
  for (const field of fieldsOf(table)) {
    const rule = table[field];
    if (rule.support === "otherManager") delete supported[field];
    if (!newFields.has(field)) continue;
    if (rule.support === "no") throw new SystemError("UNSUPPORTED", rule.reason);
    if (rule.support === "ignored" && rule.warning) warn(rule.warning);
  }
  return supported;
}
