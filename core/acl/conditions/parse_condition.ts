// A condition from SDDL, by the grammar of MS-DTYP 2.5.1.1.
import { namesOf } from "../flags.ts";
import type { Scanner } from "../sddl_scanner.ts";
import {
  type AttributeName,
  COMPARISONS,
  type Condition,
  DEEPEST_CONDITION,
  depthAbove,
  type LOGICAL_OPERATORS,
  type Operand,
  PREFIX_OPERATORS,
  type Value,
} from "./expression.ts";
import { NAME, parseInteger, parseOctets, parseSidLiteral, parseString, unescapeName } from "./value_text.ts";

/** A function that gives the operator of a table that stands `offset` characters ahead, in any case. */
function operatorFinder<Name extends string>(
  table: Record<Name, number>,
): (scanner: Scanner, offset?: number) => Name | undefined {
  const names = namesOf(table).sort((a, b) => b.length - a.length);
  const pattern = new RegExp(names.join("|"), "iy");
  return (scanner, offset = 0) => {
    const text = scanner.peek(pattern, offset).toLowerCase();
    if (!text) return undefined;
    const end = offset + text.length;
    const isPartOfName = /\w$/.test(text) && scanner.peek(/[\w:./]/y, end) && !scanner.beginsLine(end);
    return isPartOfName ? undefined : names.find((name) => name.toLowerCase() === text);
  };
}

const findPrefixOperator = operatorFinder(PREFIX_OPERATORS);
const findComparison = operatorFinder(COMPARISONS);

function attribute(scanner: Scanner): AttributeName {
  scanner.countOperand();
  scanner.skipSpace();
  const prefix = scanner.take(/@(?:user|device|resource)\./iy).slice(1, -1).toLowerCase();
  const source = prefix === "user" || prefix === "device" || prefix === "resource" ? prefix : "local";
  if (source === "local" && scanner.peek(/@/y)) throw scanner.expected('"@User.", "@Device." or "@Resource."');
  const { length } = scanner.peek(NAME);
  // A line break is inside a name, unless an operator follows it.
  let end = Math.min(1, length);
  while (end < length && !(scanner.beginsLine(end) && findComparison(scanner, end))) end++;
  return { kind: "attribute", source, name: unescapeName(scanner, scanner.advance(end)) };
}

function value(scanner: Scanner): Value {
  scanner.countOperand();
  scanner.skipSpace();
  if (scanner.peek(/"/y)) return { kind: "string", value: parseString(scanner) };
  if (scanner.peek(/#/y)) return { kind: "octets", value: parseOctets(scanner) };
  const sid = parseSidLiteral(scanner);
  return sid ? { kind: "sid", value: sid } : parseInteger(scanner, 1n - 2n ** 64n, 2n ** 64n - 1n);
}

function list(scanner: Scanner): Operand {
  const values: Value[] = [];
  if (scanner.accept("}")) return { kind: "list", values };
  do values.push(value(scanner)); while (scanner.accept(","));
  scanner.expect("}");
  return { kind: "list", values };
}

function bareOperand(scanner: Scanner, isAttribute: boolean): Operand {
  if (isAttribute || scanner.peek(/@/y)) return attribute(scanner);
  return scanner.skip("{") ? list(scanner) : value(scanner);
}

/** What follows an operator. Windows allows parentheses around it. */
function operand(scanner: Scanner, isAttribute: boolean): Operand {
  let parentheses = 0;
  while (scanner.accept("(")) parentheses++;
  const result = bareOperand(scanner, isAttribute);
  while (parentheses-- > 0) scanner.expect(")");
  return result;
}

function checkDepth(scanner: Scanner, depth: number): number {
  if (depth > DEEPEST_CONDITION) throw scanner.error(`a condition must have at most ${DEEPEST_CONDITION} levels`);
  return depth;
}

function test(scanner: Scanner): Condition {
  const prefix = findPrefixOperator(scanner);
  if (prefix) {
    scanner.advance(prefix.length);
    return { kind: "prefix", operator: prefix, operand: operand(scanner, prefix.endsWith("Exists")) };
  }
  const left = attribute(scanner);
  scanner.skipSpace();
  const operator = findComparison(scanner);
  if (!operator) return left;
  scanner.advance(operator.length);
  return { kind: "comparison", operator, left, right: operand(scanner, false) };
}

function term(scanner: Scanner, nesting: number): Condition {
  const isNegated = scanner.accept("!");
  const inner = scanner.accept("(") ? group(scanner, nesting + 1) : test(scanner);
  return isNegated ? { kind: "not", operand: inner, depth: checkDepth(scanner, depthAbove(inner)) } : inner;
}

/** The rest of a condition whose opening parenthesis has been read. `&&` binds more tightly than `||`. */
function group(scanner: Scanner, nesting: number): Condition {
  checkDepth(scanner, nesting);
  const join = (left: Condition | undefined, operator: keyof typeof LOGICAL_OPERATORS, right: Condition): Condition =>
    left ? { kind: "logical", operator, left, right, depth: checkDepth(scanner, depthAbove(left, right)) } : right;
  let any: Condition | undefined;
  do {
    let all: Condition | undefined;
    do all = join(all, "&&", term(scanner, nesting)); while (scanner.accept("&&"));
    any = join(any, "||", all);
  } while (scanner.accept("||"));
  scanner.expect(")");
  return any;
}

/** A condition in parentheses. */
export function parseCondition(scanner: Scanner): Condition {
  scanner.expect("(");
  return group(scanner, 1);
}
