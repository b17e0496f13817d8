// To SDDL.
import { type Ace, ACE_FLAGS, type AceFields, typeCodeOf } from "../ace.ts";
import { type AclName, checkDescriptor, CONTROL_FLAGS, type SecurityDescriptor } from "../descriptor.ts";
import { nameOf, namesOf, toBits, toFlags } from "../flags.ts";
import { detailsOf } from "./inspect.ts";
import { aliasFormatter, type SddlOptions } from "../sddl_aliases.ts";
import * as words from "./words.ts";

function letters(table: words.Words, bits: number): string {
  return namesOf(toFlags(table, bits)).join("");
}

function maskText({ type, mask }: AceFields): string {
  const whole = nameOf(words.MASK_WORDS, mask);
  if (whole) return whole;
  const table = type === "label" ? words.LABEL_WORDS : words.RIGHT_WORDS;
  const unnamed = Object.values(table).reduce((rest, bit) => rest & ~bit, mask);
  return unnamed ? `0x${mask.toString(16)}` : letters(table, mask);
}

function aceText(entry: Ace, sidText: (sid: string) => string): string {
  const word = nameOf(words.TYPE_WORDS, typeCodeOf(entry));
  if (!word) throw new RangeError("SDDL has no name for that type");
  const ace = detailsOf(entry, sidText);
  const flags = letters(words.flagWords(ace.type), toBits(ACE_FLAGS, ace));
  const fields = [word, flags, maskText(ace), ace.objectType, ace.inheritedObjectType, sidText(ace.sid)];
  return `(${fields.concat(ace.condition ?? ace.attribute ?? []).join(";")})`;
}

/**
 * Formats a descriptor as SDDL, in the form that Windows prints.
 *
 * @param descriptor The security descriptor.
 * @param options The domain and machine SIDs, for aliases such as `DA`.
 * @returns The SDDL.
 * @throws {TypeError} If an argument is invalid.
 * @throws {RangeError} If a number is out of range, or the descriptor has an ACE that SDDL cannot express.
 *
 * @example
 * ```ts
 * import { createAce, formatSddl, WELL_KNOWN_SIDS } from "daemonry/acl";
 *
 * formatSddl({ dacl: [createAce("allow", WELL_KNOWN_SIDS.localSystem, "FILE_ALL_ACCESS")] }); // "D:(A;;FA;;;SY)"
 * ```
 */
export function formatSddl(descriptor: SecurityDescriptor, options: SddlOptions = {}): string {
  const checked = checkDescriptor(descriptor);
  const sidText = aliasFormatter(options);

  const entryText = (ace: Ace, what: string): string => {
    try {
      return aceText(ace, sidText);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new RangeError(
        `${what} is an ACE of type ${typeCodeOf(ace)}, which can be kept in the binary form only. ${error.message}; ` +
          "use encodeSecurityDescriptor or describeSecurityDescriptor",
      );
    }
  };
  const aclText = (tag: string, name: AclName): string => {
    if (checked[name] === undefined) return "";
    const aces = checked[name]?.map((ace, index) => entryText(ace, `descriptor.${name}[${index}]`)).join("");
    return tag + letters(words.controlWords(name), toBits(CONTROL_FLAGS, checked)) + (aces ?? words.NULL_ACL);
  };

  const { owner, group } = checked;
  return [owner && `O:${sidText(owner)}`, group && `G:${sidText(group)}`, aclText("D:", "dacl"), aclText("S:", "sacl")]
    .join("");
}
