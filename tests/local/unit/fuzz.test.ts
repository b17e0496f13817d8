// Every parser gives a sound result or one of its own errors, whatever it is fed. A row of the tables has:
//   parse    the parser, as a function of text
//   samples  input to damage
//   pieces   what means something in its grammar
//   gives    what must hold of a result, given that and the input
//   refuses  its errors: a SystemError's code, a class, or the message of an error for bad input
import { test } from "node:test";
import { assert } from "@std/assert";
import fc from "fast-check";
import { UsageError } from "../../../cli/output/failure.ts";
import { SystemError } from "../../../mod.ts";
import { inputsLike, seeded } from "./fuzzing.ts";
import { INPUT_GRAMMARS } from "./input_grammars.ts";
import { LINUX_GRAMMARS } from "./linux_grammars.ts";
import { WINDOWS_GRAMMARS } from "./windows_grammars.ts";
// These tests share the process, since loading the parsers takes longer than running them.
import "./long_input.ts";
import "./quoters.ts";

function isOfKind(error, kind) {
  if (typeof kind === "string") return error instanceof SystemError && error.code === kind;
  if (typeof kind === "function") return error instanceof kind;
  return [TypeError, RangeError, SyntaxError, UsageError].some((base) => error instanceof base) &&
    kind.test(error.message);
}

/** Whether there is no NaN and no invalid date anywhere in a value. */
function isSound(value) {
  if (typeof value === "number" || value instanceof Date) return !Number.isNaN(Number(value));
  return typeof value !== "object" || Object.values(value ?? {}).every(isSound);
}

for (const [name, grammar] of Object.entries({ ...LINUX_GRAMMARS, ...WINDOWS_GRAMMARS, ...INPUT_GRAMMARS })) {
  const { parse, samples, pieces, gives = () => true, refuses = [] } = grammar;
  test(`nothing crashes the parser of ${name}`, async () => {
    const check = async (text) => {
      let result;
      try {
        result = await parse(text);
      } catch (error) {
        if (refuses.some((kind) => isOfKind(error, kind))) return;
        throw error;
      }
      if (!isSound(result) || !gives(result, text)) assert(false, `it gave ${JSON.stringify(result)}`);
    };
    await fc.assert(fc.asyncProperty(inputsLike(samples, pieces), check), seeded(3));
  });
}
