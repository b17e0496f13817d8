// Messages, libraries and the environment on the system itself; secrets, prompts and templates against base.dll.c.
import { Buffer } from "node:buffer";
import { copyFileSync, existsSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { inspect } from "node:util";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import fc from "fast-check";
import { isLuid } from "../../../acl.ts";
import { library, substitute } from "../../../ffi/library.ts";
import { view } from "../../../ffi/memory.ts";
import {
  confirmCredentials,
  createFile,
  createLuid,
  createWindowsError,
  expandEnvironmentStrings,
  formatMessage,
  getWindowsErrorText,
  Handle,
  loadLibrary,
  readCredentials,
  Secret,
  showCredentialsDialog,
} from "../../../windows.ts";
import { rejects, throws } from "../../support/errors.ts";
import {
  eventually,
  machine,
  native,
  requireThrowawayMachine,
  run,
  scriptCommand,
  writeProgram,
} from "../../support/system.ts";

const DOUBLE = native("base.dll");
for (const name of ["credui.dll", "crypt32.dll", "kernel32.dll", "user32.dll"]) substitute(name, DOUBLE);
const double = library(DOUBLE, {
  protected_bytes: { parameters: [], result: "pointer" },
  last_request: { parameters: [], result: "utf16" },
  saved_target: { parameters: [], result: "utf16" },
  prompts_showing: { parameters: [], result: "i32" },
});

test("an error code has its text, however it is written", () => {
  assertMatch(getWindowsErrorText(5), /^Access (is )?denied$/);
  assertMatch(getWindowsErrorText(0x80004005), /\w/);
  assertEquals(getWindowsErrorText(0x80004005 | 0), getWindowsErrorText(0x80004005));
  assertEquals([getWindowsErrorText(0x2ffffff0), getWindowsErrorText(0xeffffff0)], [undefined, undefined]);
});

test("a network error's text comes from netmsg.dll", () => {
  requireThrowawayMachine();
  const path = join(process.env.SystemRoot, "System32", "netmsg.dll");
  if (!existsSync(path)) copyFileSync(DOUBLE, path);
  assertMatch(getWindowsErrorText(2221), /user/);
});

test("an NTSTATUS's text comes from ntdll.dll", { skip: machine === "wine" && "Wine's has no message table" }, () => {
  assertMatch(getWindowsErrorText(0xc0000022), /Access Denied/);
});

test("a Windows error becomes a SystemError", () => {
  const error = createWindowsError(2, "Cannot find it");
  assertEquals([error.name, error.code, error.nativeCode], ["SystemError", "NOT_FOUND", 2]);
  assertEquals(error.message, `Cannot find it: ${getWindowsErrorText(2)} (Windows error 2)`);
  assertEquals(createWindowsError(0xeffffff0).message, "Unknown error (Windows error 0xEFFFFFF0)");
});

test("inserts are filled in by number and format", () => {
  const cases = [
    ["%2 and %1, %2", ["é", "😀"], "😀 and é, 😀"],
    ["%1!d! %2!u! %3!08X! %4!c!", [-5, 2 ** 32 - 1, 0xbeef, 65], "-5 4294967295 0000BEEF A"],
    ["[%1!-4s!][%2!.2s!][%3!S!][%4]", ["a", "abc", "narrow", 1.5], "[a   ][ab][narrow][1.5]"],
    ["100%% of %%1%nnext%0 dropped", [], "100% of %1\r\nnext"],
    ["%1", ["%2 %1!d!"], "%2 %1!d!"],
    ["%99%10", Array.from({ length: 99 }, (_, index) => index + 1), "9910"],
    ["<%1>", ["x".repeat(20_000)], `<${"x".repeat(20_000)}>`],
    ["%1", [""], ""],
    ["", [], ""],
  ];
  for (const [text, inserts, expected] of cases) assertEquals(formatMessage(text, { inserts }), expected);
  assertEquals(formatMessage("%1 %2!d!", { ignoreInserts: true }), "%1 %2!d!");
});

test("inserts that do not fit their message are refused before Windows reads them", () => {
  const cases = [
    ["%1 %3", ["a", "b"], /uses %3, but options.inserts\[2\] is missing/],
    ["%1!d!", ["7"], /must be a 32-bit integer/],
    ["%1!d!", [2 ** 32], /must be a 32-bit integer/],
    ["%1!d! %1", [7], /%1 as two different types/],
    ["%1!S!", ["é"], /must be ASCII/],
    ...["*s", "n", "f", "I64d", "Z", ""].map((format) => [`%1!${format}!`, [1, 2], /is not a string or a 32-bit/]),
  ];
  for (const [text, inserts, pattern] of cases) throws(() => formatMessage(text, { inserts }), TypeError, pattern);
  throws(() => formatMessage("%1%1", { inserts: ["x".repeat(20_000)] }), "OS_ERROR", /^Cannot format a message/);
});

test("no message text crashes the formatter", () => {
  const piece = fc.constantFrom("%", "%1", "%2", "%3", "!", "!s!", "!d!", "!*s!", "0", "1", "n", "s", ".", " ", "\n");
  const text = fc.array(piece, { maxLength: 10 }).map((pieces) => pieces.join(""));
  fc.assert(
    fc.property(text, (text) => {
      try {
        return typeof formatMessage(text, { inserts: ["a", 8] }) === "string";
      } catch (error) {
        return error instanceof TypeError || error.code === "OS_ERROR";
      }
    }),
    { seed: 7, numRuns: 500 },
  );
});

test("a width wraps lines, and keeps only the hard breaks", () => {
  assertEquals(formatMessage("one\r\ntwo%nthree"), "one\r\ntwo\r\nthree");
  assertEquals(formatMessage("one\r\ntwo%nthree", { width: Infinity }), "one two\r\nthree");
  assertEquals(formatMessage("one two three four", { width: 9 }), "one two\r\nthree\r\nfour");
});

test("a message comes from a module's table, or from the system's", async () => {
  const module = await loadLibrary(DOUBLE, { dataFile: true });
  const inserts = ["zoë", 12];
  assertEquals(formatMessage(2221, { module, inserts, language: 0x409 }), "No user zoë among 12, 100% sure.\r\n");
  throws(() => formatMessage(2221, { module, inserts: ["zoë"] }), TypeError, /uses %2/);
  throws(() => formatMessage(5, { module }), "NOT_FOUND", /^Cannot format the message 5/);
  assertEquals(formatMessage(5, { module, includeSystem: true }), formatMessage(5));
  assertMatch(formatMessage(193, { inserts: ["app.exe"] }), /app\.exe/);
  throws(() => formatMessage(193), TypeError, /uses %1/);
  module.close();
  throws(() => formatMessage(2221, { module, inserts }), "INVALID_STATE");
  assertMatch(formatMessage(2221, { module: DOUBLE.replaceAll("\\", "/"), inserts }), /^No user zoë/);
  throws(() => formatMessage(2221, { module: `${DOUBLE}.none.dll` }), "NOT_FOUND");
  assertEquals(formatMessage(5, { module: native("ran_main.dll"), includeSystem: true }), formatMessage(5));
  assertEquals(expandEnvironmentStrings("%RAN_MAIN%"), "%RAN_MAIN%");
});

test("a library is initialised unless told otherwise, and closing frees it", async () => {
  const path = native("ran_main.dll");
  const state = () => expandEnvironmentStrings("%RAN_MAIN%");
  for (const options of [{ dataFile: true }, { skipInitialization: true }]) {
    (await loadLibrary(path, options)).close();
    assertEquals(state(), "%RAN_MAIN%");
  }
  for (const options of [{}, { alteredSearchPath: true }]) {
    const module = await loadLibrary(path.replaceAll("\\", "/"), options);
    assertEquals(state(), "loaded");
    module.close();
    assertEquals(state(), "freed");
  }
  await rejects(loadLibrary("no_such_library.dll"), "NOT_FOUND", /^Cannot load "no_such_library.dll"/);
});

test("environment variables are expanded, at any length and in any case", () => {
  process.env.DAEMONRY_LONG = "é".repeat(3000);
  assertEquals(expandEnvironmentStrings("%systemroot%\\%NO_SUCH% 5%"), `${process.env.SystemRoot}\\%NO_SUCH% 5%`);
  assertEquals(expandEnvironmentStrings("%DAEMONRY_LONG%%DAEMONRY_LONG%"), "é".repeat(6000));
  // Past 32K, a system gives either all of it or an error.
  for (const [text, length] of [["%DAEMONRY_LONG%".repeat(12), 36_000], ["x".repeat(40_000), 40_000]]) {
    try {
      assertEquals(expandEnvironmentStrings(text).length, length);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  assertEquals(expandEnvironmentStrings(""), "");
});

test("each new LUID is different", () => {
  const luids = Array.from({ length: 50 }, createLuid);
  assertEquals([...new Set(luids)].filter(isLuid), luids);
});

test("a template file reaches Windows", async () => {
  await rejects(createFile("new", { template: new Handle(0x124n, () => {}) }), "UNSUPPORTED");
  assertEquals(double.last_request(), "new|80000000|7|4|0|124");
});

test("a secret is encrypted in memory, and a failure to encrypt is an error", () => {
  const secret = Secret.conceal("hunter2!");
  const resting = view(double.protected_bytes(), 16);
  assertEquals([...resting], [...Buffer.from("hunter2!", "utf16le")].map((byte) => (byte + 0x55) % 256));
  assertEquals([secret.reveal(), secret.reveal(), Secret.conceal("").reveal()], ["hunter2!", "hunter2!", ""]);
  const error = throws(() => Secret.conceal("hunter2".repeat(1000)), "OS_ERROR", /^Cannot conceal a secret/);
  assert(!inspect(error).includes("hunter2"));
});

for (const [prompt, rest] of [[readCredentials, ""], [showCredentialsDialog, "|-|-|0|0"]]) {
  test(`${prompt.name} gives what was typed, with the password concealed`, async () => {
    const credentials = await prompt("srv");
    assertEquals(JSON.parse(JSON.stringify(credentials)), { user: "CORP\\zoë", password: "[redacted]", save: false });
    assertEquals(credentials.password.reveal(), "typed Ā€");
    assertEquals(double.last_request(), `srv|||4000a${rest}`);
    assertEquals(await prompt("cancel"), undefined);
  });

  test(`${prompt.name} can be cancelled, and closes when it is`, async () => {
    const controller = new AbortController();
    const asking = prompt("away", { signal: controller.signal });
    await eventually(() => double.prompts_showing() === 1);
    controller.abort(new RangeError("enough"));
    await rejects(asking, RangeError, /enough/);
    await eventually(() => double.prompts_showing() === 0);
  });
}

test("a dialog that only handles messages to its window is closed too", async () => {
  const controller = new AbortController();
  const asking = showCredentialsDialog("away", { signal: controller.signal, parent: 1n });
  await eventually(() => double.prompts_showing() === 1);
  controller.abort(new RangeError("enough"));
  await rejects(asking, RangeError, /enough/);
  await eventually(() => double.prompts_showing() === 0);
});

test("every option of a prompt reaches Windows", async () => {
  const longest = "p".repeat(256);
  const cases = [
    [{ type: "domain", user: "ann", password: Secret.conceal("old"), save: "report" }, "ann|old|4a", true],
    [{ password: longest, save: "ask", alwaysAsk: true }, `|${longest}|40088`, true],
  ];
  for (const [options, request, save] of cases) {
    assertEquals([(await readCredentials("srv", options)).save, double.last_request()], [save, `srv|${request}`]);
  }
  await showCredentialsDialog("srv", { caption: "Tïtle", message: "Why", parent: 0x1234n, banner: -2n });
  assertEquals(double.last_request(), "srv|||4000a|Tïtle|Why|1234|fffffffffffffffe");
  await rejects(readCredentials("srv", { password: `${longest}p` }), RangeError, /at most 256 characters$/);
  await rejects(readCredentials("srv", { password: Secret.conceal("a\0b") }), TypeError, /NUL/);
  const error = await rejects(readCredentials("fail", { password: "hunter2" }), "OS_ERROR", /"fail".*error 1312/);
  assert(!inspect(error).includes("hunter2"));
});

test("credentials that await confirmation are saved only if they worked", async () => {
  for (const valid of [false, true]) {
    assert((await readCredentials("vault", { save: "always", expectConfirmation: true })).save);
    assertEquals(double.last_request(), "vault|||61008");
    await confirmCredentials("vault", valid);
    assertEquals(double.saved_target() === "vault", valid);
  }
  await rejects(confirmCredentials("vault", true), "NOT_FOUND", /expectConfirmation/);
});

test("the real crypt32 takes a secret, the log shows none, and an open prompt does not stop an exit", () => {
  const program = writeProgram(`
    import { library, substitute } from "#/ffi/library.ts";
    import { expandEnvironmentStrings, Secret, showCredentialsDialog } from "#/windows.ts";
    const path = ${JSON.stringify(DOUBLE)};
    substitute("credui.dll", path);
    const { prompts_showing } = library(path, { prompts_showing: { parameters: [], result: "i32" } });
    console.log(expandEnvironmentStrings(Secret.conceal("hunter2").reveal()));
    showCredentialsDialog("away", { password: "hunter2" });
    setInterval(() => prompts_showing() && process.exit(3), 50);`);
  const { code, stdout, stderr } = run(scriptCommand(program), { env: { ...process.env, NODE_DEBUG: "daemonry" } });
  assertEquals([code, stdout.trim()], [3, "hunter2"], stderr);
  assertMatch(stderr, /DAEMONRY \d+: CryptProtectMemory\(<buffer>, 16, 0\) = true/);
  assertMatch(stderr, /ExpandEnvironmentStringsW\(<utf16>, <buffer>, \d+\) = 9/);
  assert(!stderr.includes("hunter2"));
});

test("a path past MAX_PATH reaches Windows in the form that has no such limit", async () => {
  const path = `C:\\${"a".repeat(200)}\\${"b".repeat(100)}`;
  await rejects(createFile(path), "UNSUPPORTED");
  assertEquals(double.last_request().split("|")[0], `\\\\?\\${path}`);
});
