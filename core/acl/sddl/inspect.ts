// The fields of any ACE, including one that is kept as bytes.
import { type Ace, type AceFields, checkAce, trailerOf, typeCodeOf } from "../ace.ts";
import { decodeAttribute } from "../conditions/attribute_bytes.ts";
import { formatAttribute } from "../conditions/attribute_text.ts";
import { decodeCondition } from "../conditions/condition_bytes.ts";
import { formatCondition } from "../conditions/format_condition.ts";
import type { SidFormatter } from "../conditions/value_text.ts";
import { splitAce } from "../decode.ts";
import { aliasFormatter, type SddlOptions } from "../sddl_aliases.ts";

/** What {@linkcode inspectAce} finds in an ACE. */
export interface AceDetails extends AceFields {
  /** The condition, in SDDL, such as `(@USER.team == "ops")`. */
  readonly condition?: string | undefined;
  /** The resource attribute, in SDDL, such as `("site",TS,0x0,"Oslo")`. */
  readonly attribute?: string | undefined;
}

/** The details of an ACE that has been checked. */
export function detailsOf(ace: Ace, sidText: SidFormatter): AceDetails {
  const split = splitAce(ace);
  if (!split) throw new RangeError(`The layout of an ACE of type ${typeCodeOf(ace)} is not documented`);
  const { trailer, ...fields } = split;
  const kind = trailerOf(typeCodeOf(ace));
  if (kind === "condition") return { ...fields, condition: formatCondition(decodeCondition(trailer), sidText) };
  return kind ? { ...fields, attribute: formatAttribute(decodeAttribute(trailer), sidText) } : fields;
}

/**
 * Reads the fields of any ACE, including an opaque one such as a conditional ACE or a resource attribute.
 *
 * @param ace The ACE.
 * @param options The domain and machine SIDs, for aliases such as `DA` in a condition.
 * @returns Its type, SID, mask and flags, with its condition or attribute if it has one.
 * @throws {TypeError} If an argument is invalid.
 * @throws {RangeError} If the ACE's type is not documented, or its data is malformed or cannot be written in SDDL.
 *
 * @example
 * ```ts
 * import { inspectAce, parseSddl } from "daemonry/acl";
 *
 * for (const ace of parseSddl('D:(XA;;FR;;;BU;(@User.team=="ops"))').dacl ?? []) {
 *   const { type, sid, condition } = inspectAce(ace); // "allow", "S-1-5-32-545", '(@USER.team == "ops")'
 * }
 * ```
 */
export function inspectAce(ace: Ace, options: SddlOptions = {}): AceDetails {
  return Object.freeze(detailsOf(checkAce(ace, "ace"), aliasFormatter(options)));
}
