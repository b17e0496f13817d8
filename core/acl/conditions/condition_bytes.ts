// A condition's binary form: a signature, and then its tokens in postfix order.
import { bigintBytes, counted, fromHex, Reader, toHex, utf16Bytes } from "../bytes.ts";
import { nameOf } from "../flags.ts";
import { encodeSid, readSid } from "../sid.ts";
import {
  ATTRIBUTE_SOURCES,
  COMPARISONS,
  type Condition,
  DEEPEST_CONDITION,
  depthAbove,
  LOGICAL_OPERATORS,
  type Operand,
  PREFIX_OPERATORS,
  type Value,
} from "./expression.ts";

/** "artx". Without it, the data belongs to an application's own callback. */
const SIGNATURE = "61727478";
const PADDING = 0;
/** The tokens 1 to 3 are for narrower integers, which have the same layout. */
const INT64 = 0x04;
const LIST = 0x50;
const NOT = 0xa2;
const COUNTED_VALUES = { string: 0x10, octets: 0x18, sid: 0x51 };
/** These two are numbered from 1. */
const SIGNS = ["+", "-", ""] as const;
const BASES = [8, 10, 16] as const;

/** The bytes of a string, of octets or of a SID. */
export function contentBytes({ kind, value }: Exclude<Value, { kind: "integer" }>): ArrayLike<number> {
  if (kind === "string") return utf16Bytes(value);
  return kind === "sid" ? encodeSid(value) : fromHex(value);
}

function operandBytes(operand: Operand): number[] {
  switch (operand.kind) {
    case "integer":
      return [INT64, ...bigintBytes(operand.value), SIGNS.indexOf(operand.sign) + 1, BASES.indexOf(operand.base) + 1];
    case "attribute":
      return [ATTRIBUTE_SOURCES[operand.source], ...counted(utf16Bytes(operand.name))];
    case "list":
      return [LIST, ...counted(operand.values.flatMap(operandBytes))];
    default:
      return [COUNTED_VALUES[operand.kind], ...counted(contentBytes(operand))];
  }
}

export function encodeCondition(condition: Condition): number[] {
  const tokens: (number | number[])[] = [fromHex(SIGNATURE)];
  const write = (node: Condition): void => {
    if (node.kind === "attribute") tokens.push(operandBytes(node));
    else if (node.kind === "prefix") tokens.push(operandBytes(node.operand), PREFIX_OPERATORS[node.operator]);
    else if (node.kind === "comparison") {
      tokens.push(operandBytes(node.left), operandBytes(node.right), COMPARISONS[node.operator]);
    } else {
      for (const operand of node.kind === "not" ? [node.operand] : [node.left, node.right]) write(operand);
      tokens.push(node.kind === "not" ? NOT : LOGICAL_OPERATORS[node.operator]);
    }
  };
  write(condition);
  return tokens.flat();
}

function readText(reader: Reader): string {
  let text = "";
  while (reader.remaining > 0) text += String.fromCharCode(reader.integer(2));
  return text;
}

function readRest(content: Reader, kind: keyof typeof COUNTED_VALUES): string {
  if (kind === "string") return readText(content);
  return kind === "sid" ? readSid(content) : toHex(content.rest());
}

/** A string, octets or a SID, after its length. */
export function readContent(reader: Reader, kind: keyof typeof COUNTED_VALUES): Value {
  const content = reader.counted();
  const value = readRest(content, kind);
  if (content.remaining > 0) throw reader.malformed("a SID is shorter than its length says");
  return { kind, value };
}

function readValue(reader: Reader, token: number): Value {
  const kind = nameOf(COUNTED_VALUES, token);
  if (kind) return readContent(reader, kind);
  if (token === PADDING || token > INT64) throw reader.malformed(`it has the unexpected token ${token}`);
  const value = BigInt.asIntN(64, reader.bigint());
  const sign = SIGNS[reader.integer(1) - 1];
  const base = BASES[reader.integer(1) - 1];
  if (sign === undefined || !base) throw reader.malformed("an integer has an unknown sign or base");
  return { kind: "integer", value, sign, base };
}

function readOperand(reader: Reader, token: number): Operand {
  const source = nameOf(ATTRIBUTE_SOURCES, token);
  if (source) return { kind: "attribute", source, name: readText(reader.counted()) };
  if (token !== LIST) return readValue(reader, token);
  const items = reader.counted();
  const values: Value[] = [];
  while (items.remaining > 0) values.push(readValue(items, items.integer(1)));
  return { kind: "list", values };
}

const isOperand = (node: Operand | Condition): node is Operand => !("operand" in node || "operator" in node);
const isCondition = (node: Operand | Condition): node is Condition => node.kind === "attribute" || !isOperand(node);
const isAttribute = (node: Operand | Condition): node is Operand & Condition => node.kind === "attribute";
/** Only an attribute with a prefix may stand where a value does. */
const isRightSide = (node: Operand | Condition): node is Operand =>
  isOperand(node) && !(node.kind === "attribute" && node.source === "local");

/** The condition in the bytes that follow an ACE's SID. Throws a `RangeError` if they hold anything else. */
export function decodeCondition(bytes: Uint8Array): Condition {
  const reader = new Reader(bytes, "The condition");
  if (toHex(reader.take(4)) !== SIGNATURE) throw reader.malformed("it has no signature");
  const stack: (Operand | Condition)[] = [];
  const pop = <T extends Operand | Condition>(fits: (node: Operand | Condition) => node is T): T => {
    const node = stack.pop();
    if (!node || !fits(node)) throw reader.malformed("an operand is missing or of the wrong kind");
    return node;
  };
  const read = (token: number): Operand | Condition => {
    const prefix = nameOf(PREFIX_OPERATORS, token);
    if (prefix) {
      return { kind: "prefix", operator: prefix, operand: pop(prefix.endsWith("Exists") ? isAttribute : isRightSide) };
    }
    const comparison = nameOf(COMPARISONS, token);
    if (comparison) {
      return { kind: "comparison", operator: comparison, right: pop(isRightSide), left: pop(isAttribute) };
    }
    const operator = nameOf(LOGICAL_OPERATORS, token);
    if (!operator && token !== NOT) return readOperand(reader, token);
    const right = pop(isCondition);
    if (!operator) return { kind: "not", operand: right, depth: depthAbove(right) };
    const left = pop(isCondition);
    return { kind: "logical", operator, left, right, depth: depthAbove(left, right) };
  };

  while (reader.remaining > 0) {
    const token = reader.integer(1);
    if (token === PADDING) break;
    const node = read(token);
    if ("depth" in node && node.depth > DEEPEST_CONDITION) {
      throw reader.malformed(`it has more than ${DEEPEST_CONDITION} levels`);
    }
    stack.push(node);
  }
  const condition = pop(isCondition);
  if (stack.length > 0 || reader.rest().some((byte) => byte !== PADDING)) {
    throw reader.malformed("it has tokens left over");
  }
  return condition;
}
