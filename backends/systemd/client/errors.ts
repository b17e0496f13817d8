import { SystemError, type SystemErrorCode } from "../../../core/errors.ts";

/** By the last part of the D-Bus error's name. */
const CODES: Readonly<Record<string, SystemErrorCode>> = {
  NoSuchUnit: "NOT_FOUND",
  NoUnitForPID: "NOT_FOUND",
  UnixProcessIdUnknown: "NOT_FOUND",
  AccessDenied: "ACCESS_DENIED",
  InteractiveAuthorizationRequired: "ACCESS_DENIED",
  UnitMasked: "INVALID_STATE",
  UnitInactive: "INVALID_STATE",
  UnitBusy: "INVALID_STATE",
  OnlyByDependency: "INVALID_STATE",
  BadUnitSetting: "INVALID_STATE",
  TransactionIsDestructive: "INVALID_STATE",
  JobTypeNotApplicable: "UNSUPPORTED",
  NotSupported: "UNSUPPORTED",
  UnknownMethod: "UNSUPPORTED",
  UnknownProperty: "UNSUPPORTED",
  Disconnected: "UNAVAILABLE",
  LimitsExceeded: "UNAVAILABLE",
  NameHasNoOwner: "UNAVAILABLE",
  NoReply: "UNAVAILABLE",
  ServiceUnknown: "UNAVAILABLE",
  ShuttingDown: "UNAVAILABLE",
  TimedOut: "UNAVAILABLE",
  Timeout: "UNAVAILABLE",
};

/** The error for a request that systemd turned down. */
export function refusal(code: SystemErrorCode, reason: string, nativeCode?: string): SystemError {
  const remedy = code === "ACCESS_DENIED" ? '; run this as root, or use scope: "user" for services of your own' : "";
  return new SystemError(code, reason + remedy, { nativeCode });
}

/** The error for a D-Bus error reply. */
export function busError(name: string, message: string): SystemError {
  const last = name.slice(name.lastIndexOf(".") + 1);
  const reason = message.replace(/\.$/, "");
  // The bus tries to start a manager that has left it, and reports that as a failure to spawn.
  if (name.includes(".Spawn.")) return refusal("UNAVAILABLE", reason, name);
  const code = Object.hasOwn(CODES, last) ? CODES[last] : undefined;
  return refusal(code ?? "OS_ERROR", reason, name);
}
