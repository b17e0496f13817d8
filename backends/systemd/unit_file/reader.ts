// Directives as a spec. Whatever no field of the spec accounts for is kept under `systemd.directives`.
import { requireKnownFormat } from "../../../core/services/backend.ts";
import { fieldsOf } from "../../../core/services/fields.ts";
import type { ServiceSpec } from "../../../core/services/spec.ts";
import { checkSpec } from "../../../core/services/spec_check.ts";
import type { Stamp } from "../../posix/own_script.ts";
import type { Context } from "./field_row.ts";
import { FIELDS } from "./fields.ts";
import { Settings } from "./settings.ts";
import { type Directive, OWN_SECTION } from "./syntax.ts";

/** Undefined for a file that daemonry did not write. Throws for one of a later format. */
export function stampOf(directives: readonly Directive[]): Stamp | undefined {
  const settings = new Settings(directives);
  const format = settings.peek(OWN_SECTION, "Format");
  if (format === undefined) return undefined;
  requireKnownFormat(Number(format));
  return { format: Number(format), revision: Number(settings.peek(OWN_SECTION, "Scripts")) || 0 };
}

/**
 * The spec of a unit, from the directives of its files in order. `enabled` is whether it starts at boot, and `ours`
 * whether daemonry wrote its main file.
 */
export function readUnit(
  unit: string,
  directives: readonly Directive[],
  enabled: boolean,
  scope: Context["scope"],
  ours: boolean = stampOf(directives) !== undefined,
): ServiceSpec {
  const settings = new Settings(directives);
  const context = { unit, scope, ours, enabled };
  const fields = fieldsOf(FIELDS).map((field) => [field, FIELDS[field].read(settings, context)]);
  return checkSpec(Object.fromEntries(fields), unit);
}
