import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { Operation } from "../../../core/operation.ts";
import { pollUntil } from "../../../core/polling.ts";
import { rejects } from "../../support/errors.ts";

const counter = (count = 0) => () => ++count;

test("polling ends with the first value that is waited for", async () => {
  const next = counter();
  assertEquals(await pollUntil(() => next() === 3 && "done", { interval: 1 }), "done");
  assertEquals(await pollUntil(counter(), { interval: 1, isDone: (count) => count === 4 }), 4);
});

test("at its limit it gives the last value, and it looks once even with no time", async () => {
  const isDone = () => false;
  assertEquals(await pollUntil(counter(), { interval: 1, isDone, limit: 0 }), 1);
  const start = performance.now();
  assert(await pollUntil(counter(), { interval: 600_000, isDone, limit: 30 }) >= 1);
  assert(performance.now() - start >= 29);
});

test("its interval doubles up to the longest, and a cancellation ends it", async () => {
  const operation = new Operation();
  const sleeps = [];
  const sleep = operation.sleep.bind(operation);
  operation.sleep = (milliseconds) => {
    if (sleeps.push(milliseconds) < 5) return Promise.resolve();
    operation.cancel(new RangeError("cancelled"));
    return sleep(milliseconds);
  };
  await rejects(pollUntil(() => false, { interval: 2, longestInterval: 10, operation }), RangeError, /cancelled/);
  assertEquals(sleeps, [2, 4, 8, 10, 10]);
});
