import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { callback } from "../../../ffi/callback.ts";
import { runtimeName } from "../../../ffi/runtimes/host.ts";
import { library } from "../../../ffi/library.ts";
import { addressOf, encodeUtf16List, readUtf16List, view } from "../../../ffi/memory.ts";
import { lastingSlot } from "../../../ffi/threads/lasting_slot.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { array, characters, slot, struct } from "../../../ffi/struct.ts";
import { NativeThread } from "../../../ffi/threads/thread.ts";
import { ThreadPool } from "../../../ffi/threads/thread_pool.ts";
import { rejects, throws } from "../../support/errors.ts";
import { assertEventLoopTurnsDuring } from "../../support/event_loop.ts";
import { eventually, native, onWindows, run, runtime, scriptCommand, writeProgram } from "../../support/system.ts";

const PATH = native(onWindows ? "probe.dll" : "probe.so");
const TABLE = {
  half_u32: { parameters: ["u32"], result: "u32" },
  same_u32: { parameters: ["u32"], result: "u32" },
  negate_i64: { parameters: ["i64"], result: "i64" },
  same_pointer: { parameters: ["pointer"], result: "pointer" },
  low_byte: { parameters: ["u32"], result: "u8" },
  weigh: { parameters: ["u8", "i32", "u64", "u32", "u16", "u32", "u64", "u32", "bool"], result: "u64" },
  fail_with: { parameters: ["i32"], result: "bool", lastError: true },
  fill_later: { parameters: ["buffer", "u32", "u32"], result: "i32" },
  meet: { parameters: ["i32"], result: "i32" },
  wait_for_flag: { parameters: ["buffer"], result: "i32" },
  size_of_mixed: { parameters: [], result: "u32" },
  advance: { parameters: ["buffer"], result: "void" },
  call_back: { parameters: ["pointer"], result: "u32" },
  call_back_from_thread: { parameters: ["pointer"], result: "void" },
  no_such_function: { parameters: [], result: "void" },
};
const probe = library(PATH, TABLE);
const echo = (type) => library(PATH, { same_pointer: { parameters: [type], result: type } }).same_pointer;

function runWithProbe(source) {
  return run(scriptCommand(writeProgram(`
    import { library } from "#/ffi/library.ts";
    import { callback } from "#/ffi/callback.ts";
    import { offThread } from "#/ffi/threads/off_thread.ts";
    const probe = library(${JSON.stringify(PATH)}, ${JSON.stringify(TABLE)});
    ${source}`)));
}

const WAYS = { directly: (native, ...values) => native(...values), "off the thread": offThread };

test("the runtime is detected", () => assertEquals(runtimeName, runtime));

for (const [way, call] of Object.entries(WAYS)) {
  test(`integers keep every bit, called ${way}`, async () => {
    for (const value of [0, 1, 0x7fffffff, 0x80000000, 0xc0000005, 0xffffffff]) {
      assertEquals(await call(probe.same_u32, value), value);
      assertEquals(await call(probe.half_u32, value), Math.floor(value / 2));
    }
    for (const handle of [0n, 4n, 2n ** 53n + 1n, 2n ** 63n, 2n ** 64n - 1n]) {
      assertEquals(await call(probe.same_pointer, handle), handle);
    }
    assertEquals(await call(probe.negate_i64, 2n ** 62n + 1n), -(2n ** 62n) - 1n);
    assertEquals(await call(probe.negate_i64, -5n), 5n);
    assertEquals(await call(probe.low_byte, 0x1234ff), 0xff);
  });

  test(`arguments beyond the registers arrive, called ${way}`, async () => {
    const expected = 255n - 2n + 3n * 2n ** 40n + 4n * 0xffffffffn + 5n * 65535n + 6n + 7n * 2n ** 55n + 2n ** 34n + 9n;
    assertEquals(await call(probe.weigh, 255, -1, 2n ** 40n, 0xffffffff, 65535, 1, 2n ** 55n, 2 ** 31, true), expected);
  });

  test(`strings cross whole, and one with a NUL is refused, called ${way}`, async () => {
    for (const type of ["utf8", "utf16"]) {
      for (const text of ["", "plain", "Ā€ é 😀", "x".repeat(20_000), null]) {
        assertEquals(await call(echo(type), text), text);
      }
      const error = await rejects((async () => await call(echo(type), "secret\0more"))(), TypeError, /NUL/);
      assert(!error.message.includes("secret"));
    }
  });

  test(`each call gets its own last error, called ${way}`, async () => {
    const codes = Array.from({ length: 5000 }, (_, index) => index + 1);
    const outcomes = await Promise.all(codes.map((code) => call(probe.fail_with, code)));
    assertEquals(outcomes, codes.map((error) => ({ value: false, error })));
  });

  test(`a struct is laid out as C lays it out, called ${way}`, async () => {
    const inner = struct({ a: "u32", b: "u32" });
    const mixed = struct({ small: "u8", large: "u64", medium: "u16", text: "utf8", inner, numbers: array("i32", 3) });
    assertEquals(mixed.size, probe.size_of_mixed());
    const memory = slot(mixed, { small: 1, large: 2n ** 60n, text: "xyz", inner: { a: 2, b: 3 }, numbers: [7, 8] });
    await call(probe.advance, memory);
    assertEquals(memory.value, {
      small: 2,
      large: 2n ** 60n + 1n,
      medium: 1,
      text: "yz",
      inner: { a: 2, b: 5 },
      numbers: [7, 8, -7],
    });
  });

  test(`a small buffer and a part of one are filled in place, called ${way}`, async () => {
    const bytes = new Uint8Array([1, 2, 3, 4]);
    assertEquals(await call(probe.fill_later, bytes.subarray(1), 2, 0), 5);
    assertEquals([...bytes], [1, 3, 4, 4]);
  });

  test(`a bare system call returns, called ${way}`, { skip: !onWindows && "ntdll is Windows'" }, async () => {
    const { NtClose } = library("ntdll.dll", { NtClose: { parameters: ["pointer"], result: "u32" } });
    assertEquals(await call(NtClose, 0x7ffff0n), 0xc0000008);
  });

  test(`a missing function is UNSUPPORTED, called ${way}`, async () => {
    await rejects((async () => await call(probe.no_such_function))(), "UNSUPPORTED", /no_such_function/);
  });
}

test("the other system's libraries are UNSUPPORTED", () => {
  const other = library(onWindows ? "libc.so.6" : "kernel32.dll", { f: { parameters: [], result: "void" } });
  throws(() => other.f(), "UNSUPPORTED", onWindows ? /needs Linux/ : /needs Windows/);
});

test("the address of a small array stays valid", () => {
  const bytes = new Uint8Array(3);
  const address = addressOf(bytes);
  new DataView(bytes.buffer).setUint8(1, 9);
  assertEquals([...view(address, 3)], [0, 9, 0]);
});

test("lists of strings and inline text are read back", () => {
  for (const items of [[], ["one"], ["é", "two words", "😀"]]) {
    const bytes = encodeUtf16List(items);
    assertEquals(readUtf16List(addressOf(bytes)), items);
    assertEquals([...bytes.slice(-4)], [0, 0, 0, 0]);
  }
  throws(() => encodeUtf16List(["a", "", "b"]), TypeError);
  assertEquals(slot(characters(4), "abc").value, "abc");
  throws(() => slot(characters(4), "abcd"), RangeError);
});

test("the event loop turns during a blocking call", async () => {
  const flag = new Uint8Array(1);
  const call = offThread(probe.wait_for_flag, flag);
  await assertEventLoopTurnsDuring(call);
  flag[0] = 1;
  assertEquals(await call, 1);
});

test("a call that is stuck delays no other", async () => {
  assertEquals(await Promise.all([1, 2, 3].map(() => offThread(probe.meet, 3))), [3, 3, 3]);
});

test("a pool that has grown shrinks again while calls go on, and empties once they stop", async () => {
  const pool = new ThreadPool(100);
  const kept = new Set();
  const hold = (until) =>
    pool.withThread(async (thread) => {
      kept.add(Object.assign(thread, { release: () => kept.delete(thread) }));
      await until();
    });
  const allStuck = eventually(() => kept.size === 5);
  await Promise.all(Array.from({ length: 5 }, () => hold(() => allStuck)));
  const steady = setInterval(() => hold(() => {}), 5);
  await eventually(() => kept.size === 1).finally(() => clearInterval(steady));
  await eventually(() => kept.size === 0);
  assertEquals(await pool.withThread((thread) => thread.call(probe.same_u32, 7)), 7);
});

test("a buffer that nothing else refers to outlives collections during its call", async () => {
  const size = 1 << 22;
  const call = offThread(probe.fill_later, new Uint8Array(size).fill(1), size, 400);
  const churn = setInterval(() => (globalThis.Bun?.gc(true), new Uint8Array(8 * size).fill(2)), 5);
  assertEquals(await call.finally(() => clearInterval(churn)), size);
});

test("a dedicated thread makes its calls in order", async () => {
  const thread = new NativeThread();
  const bytes = new Uint8Array(1);
  const calls = [50, 0, 0].map((delay) => thread.call(probe.fill_later, bytes, 1, delay));
  thread.close();
  assertEquals(await Promise.all(calls), [0, 1, 2]);
});

test("a background thread takes a lasting slot, and no other buffer", async () => {
  const [thread, alive] = [new NativeThread({ background: true }), setInterval(() => {}, 1000)];
  try {
    await rejects(thread.call(probe.fill_later, slot("u8"), 1, 0), TypeError);
    const byte = lastingSlot("u8", 4);
    assertEquals([await thread.call(probe.fill_later, byte, 1, 0), byte.value], [4, 5]);
  } finally {
    clearInterval(alive);
    thread.close();
  }
});

test("a lasting slot outlives the worker that made it", () => {
  const maker = writeProgram(
    `
    import { parentPort } from "node:worker_threads";
    import { addressOf } from "#/ffi/memory.ts";
    import { array } from "#/ffi/struct.ts";
    import { lastingSlot } from "#/ffi/threads/lasting_slot.ts";
    globalThis.kept = lastingSlot(array("u8", 200), Array(200).fill(7));
    parentPort.once("message", () => {});
    parentPort.postMessage(addressOf(globalThis.kept));`,
    "",
  );
  const { stdout, stderr } = runWithProbe(`
    import { once } from "node:events";
    import { Worker } from "node:worker_threads";
    const worker = new Worker(${JSON.stringify(maker)});
    const [address] = await once(worker, "message");
    await worker.terminate();
    const { view } = await import("#/ffi/memory.ts");
    // Deno frees a worker's memory some time after it has reported its end.
    await new Promise((resolve) => setTimeout(resolve, 300));
    console.log([...new Set(view(address, 200))].join());`);
  assertEquals(stdout.trim(), "7", stderr);
});

test("a callback gets typed arguments and returns its result", () => {
  let got;
  const made = callback(
    { parameters: ["u32", "pointer", "utf8"], result: "u32" },
    (...values) => (got = values, 2 ** 31),
  );
  assertEquals(probe.call_back(made.address), 2 ** 31);
  assertEquals(got, [0xfffffff0, 2n ** 64n - 2n, "é"]);
  made.close();
  made[Symbol.dispose]();
});

test("a callback can be called from a foreign thread", async () => {
  let got;
  const made = callback({ parameters: ["u32"], result: "void", threadSafe: true }, (value) => void (got = value));
  probe.call_back_from_thread(made.address);
  assertEquals(await eventually(() => got), 0x80000001);
  made.close();
});

test("a callback that throws gives C zero, and the exception is not lost", () => {
  const { code, stdout, stderr } = runWithProbe(`
    const made = callback({ parameters: [], result: "u32" }, () => { throw new Error("from the callback"); });
    console.log("C got", probe.call_back(made.address));`);
  assertMatch(stdout, /C got 0/);
  assertMatch(stderr, /from the callback/);
  assertEquals(code, 1);
});

test("a call under way keeps the process alive, and an idle thread or callback does not", () => {
  const { code, stdout } = runWithProbe(`
    callback({ parameters: [], result: "void", threadSafe: true }, () => {});
    offThread(probe.same_u32, 1).then(() => offThread(probe.fill_later, null, 0, 300)).then(() => console.log("done"));
    setTimeout(() => { console.log("still alive"); process.exit(1); }, 20_000).unref();`);
  assertEquals([code, stdout.trim()], [0, "done"]);
});
