// A call's timeout. Each test runs in a program of its own, where nothing else keeps the process alive.
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { must, scriptCommand, writeProgram } from "../../support/system.ts";

function resultOf(source) {
  const imports = `import { perform } from "#/core/operation.ts"; import { yieldToEventLoop } from "#/core/pacing.ts";
    const never = () => new Promise(() => {}), code = (error) => error.code;`;
  const program = writeProgram(`${imports} console.log(JSON.stringify(await (async () => { ${source} })()));`, null);
  return JSON.parse(must(scriptCommand(program)));
}

test("a call that waits keeps its program alive, and times out", () => {
  assertEquals(resultOf(`return perform("ask", { timeout: 50 }, never).catch(code);`), "TIMEOUT");
});

test("a call that never stops working lets the event loop turn, and times out", () => {
  const work = `async (operation) => { for (;;) await yieldToEventLoop(), operation.check(); }`;
  assertEquals(resultOf(`return perform("work", { timeout: 50 }, ${work}).catch(code);`), "TIMEOUT");
});

test("a call times out even if the program has faked the global timers", () => {
  const outcome = resultOf(
    `globalThis.setTimeout = globalThis.setImmediate = () => 1; globalThis.clearTimeout = () => {};
    return perform("ask", { timeout: 50 }, (operation) => operation.sleep(1).then(never)).catch(code);`,
  );
  assertEquals(outcome, "TIMEOUT");
});
