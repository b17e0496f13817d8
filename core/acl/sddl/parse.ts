// From SDDL. Every step moves forward through the text, so the time is linear in its length.
import { quote } from "../../text.ts";
import {
  type Ace,
  ACE_FLAGS,
  ACE_TYPES,
  type AceKind,
  isGuid,
  isObjectType,
  kindOf,
  knownType,
  trailerOf,
} from "../ace.ts";
import { sizeGuard } from "../acl.ts";
import { toHex } from "../bytes.ts";
import { encodeAttribute } from "../conditions/attribute_bytes.ts";
import { parseAttribute } from "../conditions/attribute_text.ts";
import { encodeCondition } from "../conditions/condition_bytes.ts";
import { parseCondition } from "../conditions/parse_condition.ts";
import { type AclName, completeDescriptor, type Draft, type SecurityDescriptor } from "../descriptor.ts";
import { fieldBytes } from "../encode.ts";
import { toFlags } from "../flags.ts";
import type { SddlOptions } from "../sddl_aliases.ts";
import { Scanner } from "../sddl_scanner.ts";
import * as words from "./words.ts";
import { LARGEST_U32 } from "../sid.ts";

/** More than the longest text that two full ACLs print as. */
const LONGEST_SDDL = 1024 * 1024;

const PARTS = { O: "owner", G: "group", D: "dacl", S: "sacl" } as const;
const ALL_RIGHTS = { ...words.RIGHT_WORDS, ...words.MASK_WORDS, ...words.LABEL_WORDS };

class Parser {
  readonly #scanner: Scanner;
  #control = 0;

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
  }

  descriptor(): SecurityDescriptor {
    const parts: Draft = {};
    for (this.#scanner.skipSpace(); !this.#scanner.atEnd; this.#scanner.skipSpace()) {
      const tag = this.#scanner.take(/[OGDS]:/y);
      const part = Object.entries(PARTS).find(([letter]) => letter === tag[0])?.[1];
      if (!part) throw this.#scanner.expected('"O:", "G:", "D:" or "S:"');
      if (part in parts) throw this.#scanner.error(`"${tag}" appears twice`);
      this.#scanner.skipSpace();
      // A SID ends before the next part's letter, even where that could be a hexadecimal digit.
      if (part === "owner" || part === "group") {
        parts[part] = this.#scanner.sid(this.#scanner.take(/[\w-]{1,400}(?!:)/y));
      } else parts[part] = this.#acl(part);
    }
    return completeDescriptor(parts, this.#control);
  }

  #acl(name: AclName): Ace[] | null {
    const flags = words.controlWords(name);
    let isNull = false;
    for (let word; (word = this.#scanner.take(/P|AR|AI|NO_ACCESS_CONTROL/y)); this.#scanner.skipSpace()) {
      this.#control |= flags[word] ?? 0;
      isNull ||= word === words.NULL_ACL;
    }
    const checkSize = sizeGuard(`The ${name.toUpperCase()}`);
    const aces: Ace[] = [];
    for (; this.#scanner.take(/\(/y); this.#scanner.skipSpace()) {
      if (isNull) throw this.#scanner.error(`${words.NULL_ACL} cannot have ACEs`);
      aces.push(checkSize(Object.freeze(this.#ace())));
    }
    return isNull ? null : aces;
  }

  #ace(): Ace {
    const word = this.#field(";").trim();
    const typeCode = words.TYPE_WORDS[word.toUpperCase()] ?? -1;
    const type = kindOf(typeCode);
    if (!type) throw this.#scanner.error(`${quote(word)} is not an ACE type`);
    const flags = toFlags(ACE_FLAGS, this.#bits(this.#field(";"), words.flagWords(type), "an ACE flag"));
    const mask = this.#mask(this.#field(";"));
    const guids = { ...this.#guid("objectType", type), ...this.#guid("inheritedObjectType", type) };
    const trailer = trailerOf(typeCode);
    const sid = this.#scanner.sid(this.#field(trailer ? ";" : ")").trimStart());

    // As on Windows, an "OA" that names no object is a plain "A".
    const known = typeCode === ACE_TYPES.allowObject && Object.keys(guids).length === 0 ? "allow" : knownType(typeCode);
    if (known) return { type: known, sid, mask, ...flags, ...guids };
    const data = fieldBytes({ type, sid, mask, ...guids }).concat(trailer ? this.#trailer(trailer) : []);
    while (data.length % 4 !== 0) data.push(0);
    return { type: "opaque", typeCode, data: toHex(data), ...flags };
  }

  #trailer(kind: "condition" | "attribute"): number[] {
    const bytes = kind === "condition"
      ? encodeCondition(parseCondition(this.#scanner))
      : encodeAttribute(parseAttribute(this.#scanner));
    this.#scanner.expect(")");
    return bytes;
  }

  #mask(text: string): number {
    const digits = /^ *(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(text)?.[1];
    if (digits === undefined) return this.#bits(text, ALL_RIGHTS, "an access right");
    const mask = /^0\d/.test(digits) ? parseInt(digits, 8) : Number(digits);
    if (mask > LARGEST_U32) throw this.#scanner.error(`the mask ${quote(digits)} has more than 32 bits`);
    return mask;
  }

  /** Words of two letters. Spaces may come before a word, and not after the last. */
  #bits(text: string, table: words.Words, what: string): number {
    let bits = 0;
    for (let at = 0; at < text.length; at += 2) {
      const first = at === 0;
      while (text[at] === " ") at++;
      if (first && at === text.length) break;
      const word = text.slice(at, at + 2);
      const bit = table[word.toUpperCase()];
      if (bit === undefined) throw this.#scanner.error(`${quote(word || " ")} is not ${what}`);
      bits |= bit;
    }
    return bits >>> 0;
  }

  #guid(field: string, type: AceKind): Record<string, string> {
    const text = this.#field(";");
    if (/^ *$/.test(text)) return {};
    if (!isGuid(text)) throw this.#scanner.error(`${quote(text)} is not a GUID`);
    if (!isObjectType(type)) throw this.#scanner.error("only an object ACE can have a GUID");
    return { [field]: text.toLowerCase() };
  }

  /** One field of an ACE, and the mark that must end it. */
  #field(end: ";" | ")"): string {
    const text = this.#scanner.take(/[ -'*-:<-~]*/y);
    if (!this.#scanner.skip(end)) throw this.#scanner.expected(`"${end}"`);
    return text;
  }
}

/**
 * Parses SDDL. A byte-order mark is skipped, and lines that a console wrapped are joined.
 *
 * @param text The SDDL.
 * @param options The domain and machine SIDs, for aliases such as `DA`.
 * @returns The descriptor, frozen.
 * @throws {TypeError} If an argument is invalid.
 * @throws {SyntaxError} If the text is invalid, or a condition nests more than 1,024 levels deep. The message gives
 *   the position.
 * @throws {RangeError} If the text exceeds 1,048,576 characters, or an ACL exceeds 65,535 bytes.
 *
 * @example
 * ```ts
 * import { parseSddl } from "daemonry/acl";
 *
 * const { owner, dacl } = parseSddl("O:BAD:P(A;OICI;FA;;;SY)(A;;FR;;;DU)", { domainSid: "S-1-5-21-1-2-3" });
 * ```
 */
export function parseSddl(text: string, options: SddlOptions = {}): SecurityDescriptor {
  if (typeof text !== "string") throw new TypeError(`The SDDL must be a string, not ${quote(text)}`);
  if (text.length > LONGEST_SDDL) {
    throw new RangeError(`The SDDL must have at most ${LONGEST_SDDL} characters, not ${text.length}`);
  }
  return new Parser(new Scanner(text, options)).descriptor();
}
