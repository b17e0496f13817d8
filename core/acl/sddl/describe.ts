// A descriptor in words.
import { checkObject, checkString } from "../../check.ts";
import { printable } from "../../text.ts";
import { type Ace, ACE_FLAGS, type AceFields, trailerOf, typeCodeOf } from "../ace.ts";
import { decodeAttribute } from "../conditions/attribute_bytes.ts";
import { decodeCondition } from "../conditions/condition_bytes.ts";
import { formatCondition } from "../conditions/format_condition.ts";
import { formatValue } from "../conditions/value_text.ts";
import { splitAce } from "../decode.ts";
import { unlessMalformed } from "../bytes.ts";
import { type AclName, checkDescriptor, type SecurityDescriptor } from "../descriptor.ts";
import { nameOf, namesOf } from "../flags.ts";
import { checkKind, namesInMask, type ObjectKind } from "../rights.ts";
import { WELL_KNOWN_SIDS } from "../well_known_sids.ts";

/** For the ACEs whose rights are a ceiling, and no grant. */
const LIMITS: Readonly<Record<string, string>> = {
  trustLabel: "less trusted processes get at most ",
  accessFilter: "at most ",
};

/** The options of {@linkcode describeSecurityDescriptor}. */
export interface DescribeOptions {
  /** What the descriptor protects. Without it, the rights that differ by kind are printed as a number. */
  kind?: ObjectKind | undefined;
  /** Account names by SID, as `lookupAccountNames` gives them. Well-known SIDs have English names without it. */
  names?: Readonly<Record<string, string>> | undefined;
}

const WITHOUT_ACES = {
  dacl: { null: "null (everyone may do everything)", empty: "empty (nobody is allowed anything)" },
  sacl: { null: "null", empty: "empty" },
};

function spaced(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

function wellKnownName(sid: string): string | undefined {
  const name = nameOf<string, string>(WELL_KNOWN_SIDS, sid);
  return name && spaced(name).replace(/\b[a-z]/g, (initial) => initial.toUpperCase());
}

function sidText(sid: string, { names }: DescribeOptions): string {
  const name = names?.[sid] ?? wellKnownName(sid);
  return name === undefined ? sid : `${printable(checkString(name, `options.names["${sid}"]`))} (${sid})`;
}

function attributeText(bytes: Uint8Array, options: DescribeOptions): string {
  const { name, values } = decodeAttribute(bytes);
  const texts = values.map((value) => formatValue(value, (sid) => sidText(sid, options)));
  return printable(`resource attribute ${name}: ${texts.join(", ") || "no values"}`);
}

function conditionText(bytes: Uint8Array, options: DescribeOptions): string | undefined {
  const text = unlessMalformed(() => formatCondition(decodeCondition(bytes), (sid) => sidText(sid, options)));
  return text && printable(text);
}

function fieldsText({ type, sid, mask }: AceFields, options: DescribeOptions): string {
  const subject = `${spaced(type.replace("Object", ""))} ${sidText(sid, options)}`;
  if (type === "scopedPolicy") return subject;
  const rights = namesInMask(mask, type === "label" ? "label" : options.kind, true)
    .map((right) => typeof right === "number" ? `0x${right.toString(16)}` : right);
  const limit = LIMITS[type] ?? "";
  return `${subject}: ${limit}${rights.join(", ") || "nothing"}`;
}

function aceText(entry: Ace, options: DescribeOptions): string {
  const ace = unlessMalformed(() => splitAce(entry));
  const trailer = ace && trailerOf(typeCodeOf(entry));
  const condition = ace && trailer === "condition" ? conditionText(ace.trailer, options) : undefined;
  const isFilter = ace?.type === "accessFilter";
  const notes = [
    ...namesOf(ACE_FLAGS).filter((flag) => entry[flag])
      .map((flag) => isFilter && flag === "auditSuccess" ? "trust protected" : spaced(flag)),
    ace?.objectType && `object type ${ace.objectType}`,
    ace?.inheritedObjectType && `inherited by ${ace.inheritedObjectType}`,
    trailer === "condition" && !condition && "conditional",
  ].filter(Boolean);
  const text = ace &&
    (trailer === "attribute" ? unlessMalformed(() => attributeText(ace.trailer, options)) : fieldsText(ace, options));
  return [
    text ?? `an ACE of type ${typeCodeOf(entry)}`,
    condition && `${isFilter ? "unless" : "if"} ${condition}`,
    notes.length > 0 && `[${notes.join(", ")}]`,
  ].filter(Boolean).join(" ");
}

function aclLines(descriptor: SecurityDescriptor, name: AclName, options: DescribeOptions): string[] {
  const aces = descriptor[name];
  if (aces === undefined) return [];
  const title = `${name.toUpperCase()}${descriptor[`${name}Protected`] ? ", protected from inheritance" : ""}:`;
  if (!aces?.length) return [`${title} ${WITHOUT_ACES[name][aces ? "empty" : "null"]}`];
  return [title, ...aces.map((ace) => `  ${aceText(ace, options)}`)];
}

/**
 * Describes a descriptor for a person to read. Absent parts are left out. The wording may change, so do not parse it.
 *
 * @param descriptor The security descriptor.
 * @param options The kind of object, and the names of accounts.
 * @returns The description, on several lines.
 * @throws {TypeError | RangeError} If an argument is invalid.
 *
 * @example
 * ```ts
 * import { describeSecurityDescriptor, parseSddl } from "daemonry/acl";
 *
 * console.log(describeSecurityDescriptor(parseSddl("O:SYD:(A;;RPWP;;;BU)"), { kind: "service" }));
 * // Owner: Local System (S-1-5-18)
 * // DACL:
 * //   allow Users (S-1-5-32-545): SERVICE_START, SERVICE_STOP
 * ```
 */
export function describeSecurityDescriptor(descriptor: SecurityDescriptor, options: DescribeOptions = {}): string {
  const checked = checkDescriptor(descriptor);
  const { kind, names } = checkObject(options, "options", ["kind", "names"]);
  if (kind !== undefined) checkKind(kind, "options.kind");
  if (names !== undefined) checkObject(names, "options.names");
  return [
    ...checked.owner ? [`Owner: ${sidText(checked.owner, options)}`] : [],
    ...checked.group ? [`Group: ${sidText(checked.group, options)}`] : [],
    ...aclLines(checked, "dacl", options),
    ...aclLines(checked, "sacl", options),
  ].join("\n");
}
