// The three-valued logic of conditions, from MS-DTYP 2.4.4.17.6 and 2.4.4.17.7.
import { unlessMalformed } from "../bytes.ts";
import { upperCase } from "../upper_case.ts";
import type { Attribute, Attributes } from "./claims.ts";
import { decodeCondition } from "../conditions/condition_bytes.ts";
import type { AttributeName, Condition, Operand, Value } from "../conditions/expression.ts";

/** `undefined` is unknown. */
export type Truth = boolean | undefined;

export interface Context {
  sids: ReadonlySet<string>;
  deviceSids: ReadonlySet<string>;
  attributes: Record<AttributeName["source"], Attributes>;
}

type Node<Kind> = Extract<Condition, { kind: Kind }>;

const not = (truth: Truth): Truth => truth === undefined ? undefined : !truth;

/** An operand of the wrong type makes the whole condition unknown, whatever the rest of it says. */
function wrongType(): never {
  throw new RangeError("An operand has the wrong type");
}

/** An operand's values. An attribute that has none does not exist. */
function resolve(operand: Operand, context: Context): Attribute | undefined {
  if (operand.kind === "list") return operand;
  if (operand.kind !== "attribute") return { values: [operand] };
  const attribute = context.attributes[operand.source].get(upperCase(operand.name));
  return attribute?.values.length ? attribute : undefined;
}

function isNonzero(attribute: Attribute | undefined): Truth {
  const only = attribute?.values.length === 1 ? attribute.values[0] : undefined;
  return only?.kind === "integer" || only?.kind === "string" ? Boolean(only.value) : undefined;
}

/** The result of a prefix operator, before any `Not_` is applied. */
function testPrefix({ operator, operand }: Node<"prefix">, context: Context): boolean {
  const resolved = resolve(operand, context);
  if (operator.endsWith("Exists")) {
    const isAllowed = operand.kind === "attribute" && (operand.source === "local" || operand.source === "resource");
    return isAllowed ? resolved !== undefined : wrongType();
  }
  if (!resolved || operand.kind === "attribute") wrongType();
  const held = operator.includes("Device") ? context.deviceSids : context.sids;
  const matches = resolved.values.map((value) => value.kind === "sid" ? held.has(value.value) : wrongType());
  return operator.endsWith("_any") ? matches.includes(true) : !matches.includes(false);
}

/** The result of a comparison, before any `Not_` is applied. */
function compare({ operator, left, right }: Node<"comparison">, context: Context): Truth {
  const first = resolve(left, context);
  const second = resolve(right, context);
  if (!first || !second) return undefined;
  const kind = first.values[0]?.kind;
  const isExact = first.caseSensitive || second.caseSensitive;
  const key = (value: Value): string | bigint => {
    if (value.kind !== kind) return wrongType();
    return value.kind === "string" && !isExact ? upperCase(value.value) : value.value;
  };
  const ours = new Set(first.values.map(key));
  const theirs = new Set(second.values.map(key));
  const shared = [...theirs].filter((value) => ours.has(value)).length;
  if (operator.endsWith("Any_of")) return shared > 0;
  if (operator.endsWith("Contains")) return shared === theirs.size;
  if (operator === "==" || operator === "!=") {
    return (shared === ours.size && shared === theirs.size) === (operator === "==");
  }

  const [a] = ours;
  const [b] = theirs;
  if (a === undefined || b === undefined || ours.size > 1 || theirs.size > 1 || kind === "sid") return undefined;
  return a === b ? operator.endsWith("=") : a < b === operator.startsWith("<");
}

function evaluate(node: Condition, context: Context): Truth {
  if (node.kind === "attribute") return isNonzero(resolve(node, context));
  if (node.kind === "not") return not(evaluate(node.operand, context));
  if (node.kind === "logical") {
    const sides = [evaluate(node.left, context), evaluate(node.right, context)];
    const decisive = node.operator === "||";
    if (sides.includes(decisive)) return decisive;
    return sides.includes(undefined) ? undefined : !decisive;
  }
  const truth = node.kind === "prefix" ? testPrefix(node, context) : compare(node, context);
  return node.operator.startsWith("Not_") ? not(truth) : truth;
}

/** Evaluates the bytes that follow an ACE's SID. Those that are not a condition are unknown. */
export function evaluateCondition(bytes: Uint8Array, context: Context): Truth {
  return unlessMalformed(() => evaluate(decodeCondition(bytes), context));
}
