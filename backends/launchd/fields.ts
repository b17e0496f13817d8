// What launchd does with each field of a spec.
import { lacking } from "../../core/services/capabilities.ts";
import { type FieldTable, NOT_NEEDED, type RefusedField } from "../../core/services/fields.ts";
import { supervisedFields } from "../posix/supervisor_settings.ts";

const NO_ACCOUNT: RefusedField = {
  support: "no",
  reason: "an agent runs as its own user; leave out account and createAccount",
};

export const DAEMON_FIELDS: FieldTable = {
  ...supervisedFields("launchd"),
  // Since macOS 10.14, any user may listen on such a port, on all addresses.
  privilegedPorts: NOT_NEEDED,
  dependencies: lacking("launchd", "dependencies"),
};

export const AGENT_FIELDS: FieldTable = { ...DAEMON_FIELDS, account: NO_ACCOUNT, createAccount: NO_ACCOUNT };
