// SDDL's words for types, flags and rights, each table in the order that Windows prints it.
import { ACCESS_RIGHTS as R } from "../access_rights.ts";
import { ACE_FLAGS, ACE_TYPES, type AceKind } from "../ace.ts";
import { type AclName, CONTROL_FLAGS } from "../descriptor.ts";

export type Words = Readonly<Record<string, number>>;

export const NULL_ACL = "NO_ACCESS_CONTROL";

export const TYPE_WORDS: Words = {
  A: ACE_TYPES.allow,
  D: ACE_TYPES.deny,
  AU: ACE_TYPES.audit,
  AL: ACE_TYPES.alarm,
  OA: ACE_TYPES.allowObject,
  OD: ACE_TYPES.denyObject,
  OU: ACE_TYPES.auditObject,
  OL: ACE_TYPES.alarmObject,
  ML: ACE_TYPES.label,
  XA: 0x9,
  XD: 0xa,
  ZA: 0xb,
  XU: 0xd,
  RA: 0x12,
  SP: 0x13,
  TL: 0x14,
  FL: 0x15,
};

const INHERITANCE_WORDS: Words = {
  OI: ACE_FLAGS.objectInherit,
  CI: ACE_FLAGS.containerInherit,
  NP: ACE_FLAGS.noPropagate,
  IO: ACE_FLAGS.inheritOnly,
  ID: ACE_FLAGS.inherited,
  CR: ACE_FLAGS.critical,
};

/** In an access filter, the bit of `SA` means that the filter is trust protected. */
export function flagWords(kind: AceKind): Words {
  const { auditSuccess, auditFailure } = ACE_FLAGS;
  return { ...INHERITANCE_WORDS, [kind === "accessFilter" ? "TP" : "SA"]: auditSuccess, FA: auditFailure };
}

/** The low bits bear the names that they have in Active Directory, whatever the object. */
export const RIGHT_WORDS: Words = {
  CC: 0x1,
  DC: 0x2,
  LC: 0x4,
  SW: 0x8,
  RP: 0x10,
  WP: 0x20,
  DT: 0x40,
  LO: 0x80,
  CR: 0x100,
  SD: R.DELETE,
  RC: R.READ_CONTROL,
  WD: R.WRITE_DAC,
  WO: R.WRITE_OWNER,
  GA: R.GENERIC_ALL,
  GX: R.GENERIC_EXECUTE,
  GW: R.GENERIC_WRITE,
  GR: R.GENERIC_READ,
};

/** Printed only for a mask that is exactly one of them. */
export const MASK_WORDS: Words = {
  FA: R.FILE_ALL_ACCESS,
  FR: R.FILE_GENERIC_READ,
  FW: R.FILE_GENERIC_WRITE,
  FX: R.FILE_GENERIC_EXECUTE,
  KA: R.KEY_ALL_ACCESS,
  KR: R.KEY_READ,
  KW: R.KEY_WRITE,
  KX: R.KEY_EXECUTE,
};

export const LABEL_WORDS: Words = {
  NW: R.SYSTEM_MANDATORY_LABEL_NO_WRITE_UP,
  NR: R.SYSTEM_MANDATORY_LABEL_NO_READ_UP,
  NX: R.SYSTEM_MANDATORY_LABEL_NO_EXECUTE_UP,
};

export function controlWords(acl: AclName): Words {
  return {
    P: CONTROL_FLAGS[`${acl}Protected`],
    AR: CONTROL_FLAGS[`${acl}AutoInheritRequired`],
    AI: CONTROL_FLAGS[`${acl}AutoInherited`],
  };
}
