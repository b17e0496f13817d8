// Between a user and netapi32's record of one.
import * as net from "../../../ffi/libraries/netapi32.ts";
import { view } from "../../../ffi/memory.ts";
import type { Read } from "../../../ffi/struct.ts";
import { sidAt } from "./native_values.ts";
import type { User, UserSettings } from "./user_types.ts";

const LEVELS: Readonly<Record<number, "admin" | "user">> = {
  [net.USER_PRIV_ADMIN]: "admin",
  [net.USER_PRIV_USER]: "user",
};

export type UserRecord = Read<typeof net.USER_INFO_4>;

/** Every change that the record itself can take. */
export interface RecordChanges extends Partial<Omit<UserSettings, "level">> {
  password?: string;
  passwordRequired?: boolean;
  locked?: false;
}

const UNKNOWN = 0xffffffff;

const known = (count: number): number | undefined => count === UNKNOWN ? undefined : count;
const dateOf = (seconds: number): Date | undefined => known(seconds) ? new Date(seconds * 1000) : undefined;

function logonHours({ usri4_logon_hours: address, usri4_units_per_week: units }: UserRecord): string | undefined {
  if (!address) return undefined;
  const bytes = view(address, Math.ceil(units / 8));
  return Array.from({ length: units }, (_, unit) => (bytes[unit >> 3] ?? 0) >> unit % 8 & 1).join("");
}

/** The record still points into the reply, so that must not have been freed. */
export function userOf(record: UserRecord): User {
  const { usri4_flags: flags, usri4_priv: level } = record;
  return {
    name: record.usri4_name ?? "",
    sid: sidAt(record.usri4_user_sid),
    fullName: record.usri4_full_name ?? "",
    comment: record.usri4_comment ?? "",
    userComment: record.usri4_usr_comment ?? "",
    homeDirectory: record.usri4_home_dir ?? "",
    homeDrive: record.usri4_home_dir_drive ?? "",
    scriptPath: record.usri4_script_path ?? "",
    profilePath: record.usri4_profile ?? "",
    countryCode: record.usri4_country_code,
    codePage: record.usri4_code_page,
    expires: dateOf(record.usri4_acct_expires) ?? null,
    level: LEVELS[level] ?? "guest",
    enabled: !(flags & net.UF_ACCOUNTDISABLE),
    locked: Boolean(flags & net.UF_LOCKOUT),
    passwordNeverExpires: Boolean(flags & net.UF_DONT_EXPIRE_PASSWD),
    passwordRequired: !(flags & net.UF_PASSWD_NOTREQD),
    passwordExpired: record.usri4_password_expired !== 0,
    passwordAge: record.usri4_password_age * 1000,
    lastLogon: dateOf(record.usri4_last_logon),
    lastLogoff: dateOf(record.usri4_last_logoff),
    logonCount: known(record.usri4_num_logons),
    badPasswordCount: known(record.usri4_bad_pw_count),
    logonHours: logonHours(record),
    logonServer: record.usri4_logon_server ?? "",
    workstations: record.usri4_workstations?.split(",").filter(Boolean) ?? [],
    primaryGroupId: record.usri4_primary_group_id,
    maxStorage: known(record.usri4_max_storage),
    parameters: record.usri4_parms ?? "",
    flags,
  };
}

function withBit(flags: number, bit: number, on: boolean | undefined): number {
  return on === undefined ? flags : (on ? flags | bit : flags & ~bit) >>> 0;
}

/** The fields for some changes, undefined where there is none. `flags` are those that the account has now. */
export function fieldsOf(changes: RecordChanges, flags: number): Partial<UserRecord> {
  const { expires, enabled, passwordRequired } = changes;
  flags = withBit(flags, net.UF_ACCOUNTDISABLE, enabled === undefined ? undefined : !enabled);
  flags = withBit(flags, net.UF_PASSWD_NOTREQD, passwordRequired === undefined ? undefined : !passwordRequired);
  flags = withBit(flags, net.UF_DONT_EXPIRE_PASSWD, changes.passwordNeverExpires);
  return {
    usri4_name: changes.name,
    usri4_password: changes.password,
    usri4_full_name: changes.fullName,
    usri4_comment: changes.comment,
    usri4_usr_comment: changes.userComment,
    usri4_home_dir: changes.homeDirectory,
    usri4_home_dir_drive: changes.homeDrive,
    usri4_script_path: changes.scriptPath,
    usri4_profile: changes.profilePath,
    usri4_country_code: changes.countryCode,
    usri4_acct_expires: expires === null ? net.TIMEQ_FOREVER : expires && Math.floor(expires.getTime() / 1000),
    usri4_flags: withBit(flags, net.UF_LOCKOUT, changes.locked),
  };
}
