// Bad input, which is refused before any manager is asked.
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { globMatcher } from "../../../core/glob.ts";
import * as daemonry from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { seeded } from "./fuzzing.ts";

test("a name that is not a non-empty string is a TypeError", async () => {
  const { serviceExists, getServiceStatus, getServiceDetails, getServiceDependents, getServiceStatuses } = daemonry;
  const inList = (name) => getServiceStatuses(["cron", name]);
  for (const query of [serviceExists, getServiceStatus, getServiceDetails, getServiceDependents, inList]) {
    for (const name of ["", undefined, null, 7, {}, ["cron"], Symbol("cron"), new String("cron")]) {
      await rejects(query(name), TypeError, /must be a non-empty string/);
    }
    await rejects(query("x".repeat(1025)), RangeError, /at most 1024/);
  }
  await rejects(getServiceStatuses("cron"), TypeError, /must be an array, not "cron"/);
});

test("a bad option is named, with its value", async () => {
  const cases = [
    [null, TypeError, /options must be an object, not null/],
    [{ manager: "upstart" }, TypeError, /options.manager .* not "upstart"/],
    [{ manager: "constructor" }, TypeError, /options.manager/],
    [{ scope: "global" }, TypeError, /options.scope/],
    [{ host: "-oProxyCommand=x" }, TypeError, /options.host/],
    [{ host: "a b" }, TypeError, /options.host/],
    [{ host: "" }, TypeError, /options.host/],
    [{ timeout: -1 }, RangeError, /options.timeout .* not -1/],
    [{ timeout: NaN }, RangeError, /options.timeout/],
    [{ timeout: "5" }, TypeError, /options.timeout/],
    [{ signal: {} }, TypeError, /options.signal/],
    [{ state: ["RUNNING", "running"] }, TypeError, /options.state\[1\]/],
    [{ pattern: /x/ }, TypeError, /options.pattern/],
    [{ type: "driver" }, TypeError, /options.type/],
  ];
  for (const [options, kind, message] of cases) await rejects(daemonry.listServices(options), kind, message);
});

test("a pid must be a positive whole number", async () => {
  for (const pid of [0, -1, 1.5, NaN, 2 ** 32]) await rejects(daemonry.findServiceByPid(pid), RangeError);
  await rejects(daemonry.findServiceByPid("1"), TypeError);
});

test("globs match as a shell's do", () => {
  const cases = [
    ["a*c", "abbc", true],
    ["a*c", "abcd", false],
    ["?", "😀", true],
    ["[a-c]x", "bx", true],
    ["[!a-c]x", "bx", false],
    ["[]]", "]", true],
    ["[*]", "a", false],
    ["[", "[", true],
    ["a.c", "abc", false],
    ["C:\\*", "C:\\x", true],
    ["A", "a", false],
    [`${"*a".repeat(200)}b`, "a".repeat(1000), false],
  ];
  for (const [pattern, text, expected] of cases) assertEquals(globMatcher(pattern, false)(text), expected, pattern);
  assertEquals(globMatcher("[A-C]É", true)("bé"), true);
});

test("globs agree with the regular expression that they stand for", () => {
  const from = (characters) => fc.string({ unit: fc.constantFrom(...characters), maxLength: 7 });
  fc.assert(
    fc.property(from("ab*?"), from("ab"), (pattern, text) => {
      const expression = new RegExp(`^${pattern.replaceAll("?", ".").replaceAll("*", ".*")}$`);
      assertEquals(globMatcher(pattern, false)(text), expression.test(text));
    }),
    seeded(1, 2000),
  );
});
