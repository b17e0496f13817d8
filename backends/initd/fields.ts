// What OpenRC and SysV do with each field of a spec.
import { AT_ONCE, type FieldTable } from "../../core/services/fields.ts";
import { supervisedFields } from "../posix/supervisor_settings.ts";

export const FIELD_TABLES: Readonly<Record<"openrc" | "sysv", FieldTable>> = {
  openrc: { ...supervisedFields("openrc"), dependencies: AT_ONCE },
  sysv: { ...supervisedFields("sysv"), dependencies: AT_ONCE },
};
