import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { decodeSecurityDescriptor, parseSddl } from "../../../acl.ts";
import { AlertableThread } from "../../../backends/windows/scm/alertable_thread.ts";
import { library } from "../../../ffi/library.ts";
import { slot } from "../../../ffi/struct.ts";
import { NativeThread } from "../../../ffi/threads/thread.ts";
import { getProcess, listThreads } from "../../../mod.ts";
import {
  createFile,
  duplicateHandle,
  duplicateHandleFrom,
  duplicateHandleInto,
  getHandleInheritance,
  Handle,
  handleFromFileDescriptor,
  impersonateSelf,
  loadLibrary,
  setHandleInheritance,
  waitForHandle,
  watchHandle,
} from "../../../windows.ts";
import { rejects, throws } from "../../support/errors.ts";
import {
  eventually,
  launch,
  run,
  runtime,
  scratchFolder,
  scriptCommand,
  sleep,
  writeProgram,
} from "../../support/system.ts";
import { autoEvent, isOpen, manualEvent, signal, system, write } from "./objects.ts";

const folder = scratchFolder();
let files = 0;

function newPath(content = undefined) {
  const path = join(folder, `fïle ${files++}`);
  if (content !== undefined) writeFileSync(path, content);
  return path;
}

function sizeOnce(file) {
  const size = system.GetFileSize(file.value, null);
  file.close();
  return size;
}

test("each disposition treats a file that exists, and one that does not, as Windows documents", async () => {
  const outcome = (path, disposition) =>
    createFile(path, { disposition, access: "GENERIC_WRITE" }).then(sizeOnce, (error) => error.code);
  const expected = [
    ["createNew", "ALREADY_EXISTS", 0],
    ["createAlways", 0, 0],
    ["openExisting", 3, "NOT_FOUND"],
    ["openAlways", 3, 0],
    ["truncateExisting", 0, "NOT_FOUND"],
    [undefined, 3, 0],
  ];
  for (const [way, existing, missing] of expected) {
    assertEquals([way, await outcome(newPath("abc"), way), await outcome(newPath(), way)], [way, existing, missing]);
  }
});

test("a file handle has the access that was asked for, and shares what it was told to", async () => {
  const path = newPath();
  const reader = await createFile(path, { share: ["read"] });
  assertEquals(write(reader, "no"), false);
  (await createFile(path)).close();
  await rejects(createFile(path, { access: "GENERIC_WRITE" }), "INVALID_STATE", /^Cannot open ".*fïle.*error 32/);
  reader.close();
  const writer = await createFile(path, { access: ["FILE_WRITE_DATA", 0x100000] });
  assert(write(writer, "yes"));
  writer.close();
  assertEquals(readFileSync(path, "utf8"), "yes");
});

test("flags and attributes apply, and folders and devices open", async () => {
  const path = newPath();
  const file = await createFile(path, { flags: ["deleteOnClose", "writeThrough", 0x2] });
  assertEquals(system.GetFileAttributesW(path) & 0x2, 0x2);
  file[Symbol.dispose]();
  assert(!existsSync(path));

  await rejects(createFile(folder, { disposition: "openExisting" }), "ACCESS_DENIED", /backupSemantics/);
  (await createFile(folder, { disposition: "openExisting", flags: "backupSemantics" })).close();
  const device = await createFile("\\\\.\\NUL", { disposition: "openExisting", access: "GENERIC_WRITE" });
  assert(write(device, "gone"));
  device.close();
});

test("a new file gets its security descriptor", async () => {
  const { GetKernelObjectSecurity } = library("advapi32.dll", {
    GetKernelObjectSecurity: { parameters: ["pointer", "u32", "buffer", "u32", "buffer"], result: "bool" },
  });
  // Wine keeps a descriptor as Unix permissions, so only what it means survives.
  const everyoneMayRead = async (securityDescriptor) => {
    const [file, bytes] = [await createFile(newPath(), { securityDescriptor }), new Uint8Array(1024)];
    assert(GetKernelObjectSecurity(file.value, 4, bytes, bytes.length, slot("u32")));
    file.close();
    return decodeSecurityDescriptor(bytes).dacl.some(({ sid, mask }) => sid === "S-1-1-0" && (mask & 0x1) !== 0);
  };
  assertEquals(await everyoneMayRead("D:P(A;;FA;;;WD)"), true);
  assertEquals(await everyoneMayRead(parseSddl("D:P(A;;FA;;;BA)")), false);
  assertEquals(await everyoneMayRead("D:P(A;;FA;;;BA)"), false);
});

test("a file that opens after its caller has given up is closed", async () => {
  const path = newPath();
  const controller = new AbortController();
  const opening = createFile(path, { share: [], signal: controller.signal });
  controller.abort(new RangeError("enough"));
  await rejects(opening, RangeError, /enough/);
  await eventually(() => existsSync(path));
  (await eventually(() => createFile(path).catch(() => undefined))).close();
});

test("a thread that is impersonating cannot have a file opened as the process", async () => {
  const path = newPath();
  const calls = impersonateSelf("impersonation", () => [createFile(path), loadLibrary("version.dll")]);
  await Promise.all(calls.map((call) => rejects(call, "INVALID_STATE", /impersonating/)));
  assert(!existsSync(path));
});

test("a closed handle is refused everywhere, even once Windows has reused its value", async () => {
  const handle = autoEvent();
  const { value } = handle;
  handle.close();
  assert(handle.closed && !isOpen(value));
  const others = Array.from({ length: 20 }, autoEvent);
  handle.close();
  assert(others.every((other) => isOpen(other.value)));

  const uses = [
    () => handle.value,
    () => duplicateHandle(handle),
    () => duplicateHandleInto(process.pid, handle),
    () => getHandleInheritance(handle),
    () => setHandleInheritance(handle, true),
    () => watchHandle(handle),
  ];
  for (const use of uses) throws(use, "INVALID_STATE", /the handle is closed/);
  await rejects(waitForHandle(handle), "INVALID_STATE", /^Cannot wait for a handle: the handle is closed/);
  await rejects(waitForHandle(handle, { timeout: 0 }), "INVALID_STATE");
  await rejects(createFile(newPath(), { template: handle }), "INVALID_STATE");
  for (const other of others) other.close();
});

test("inheritance is set on opening, on copying and afterwards", async () => {
  const [plain, inherited] = [await createFile(newPath()), await createFile(newPath(), { inherit: true })];
  const handles = [plain, inherited, duplicateHandle(inherited), duplicateHandle(plain, { inherit: true })];
  assertEquals(handles.map(getHandleInheritance), [false, true, false, true]);
  for (const handle of handles) setHandleInheritance(handle, !getHandleInheritance(handle));
  assertEquals(handles.map(getHandleInheritance), [true, false, true, false]);
  for (const handle of handles) handle.close();
});

test("a copy outlives its original, and can have less access", async () => {
  const file = await createFile(newPath(), { access: ["GENERIC_READ", "GENERIC_WRITE"] });
  const { value } = file;
  const [weaker, same] = [
    duplicateHandle(file, { access: "GENERIC_READ" }),
    duplicateHandle(file, { closeSource: true }),
  ];
  assert(file.closed && !isOpen(value));
  assertEquals([write(same, "ab"), write(weaker, "cd"), sizeOnce(weaker)], [true, false, 2]);
  same.close();
});

test("a handle goes into another process, and comes back out of it", async () => {
  const child = launch(["cmd", "/k"], { stdio: ["pipe", "ignore", "ignore"] });
  try {
    const path = newPath("four");
    const value = duplicateHandleInto(child.pid, await createFile(path, { share: [] }), { closeSource: true });
    assertEquals(typeof value, "number");
    await rejects(createFile(path), "INVALID_STATE");
    const record = await getProcess(child.pid);
    assertEquals(sizeOnce(duplicateHandleFrom(record, BigInt(value))), 4);
    throws(() => duplicateHandleFrom({ ...record, startTime: new Date(1) }, value), "NOT_FOUND", /another has its pid/);
    assertEquals(sizeOnce(duplicateHandleFrom(child.pid, value, { closeSource: true })), 4);
    assertEquals(sizeOnce(await createFile(path)), 4);
    throws(() => duplicateHandleFrom(child.pid, 0x7ffff0), "OS_ERROR", /handle 8388592 of process.*error 6/);
  } finally {
    child.kill();
    await once(child, "exit");
  }
  throws(() => duplicateHandleFrom(0x7ffffff0, 4), "NOT_FOUND", /no such process/);
});

test("a file descriptor gives a handle of its own, where the runtime allows", () => {
  const fd = openSync(newPath("12345"), "r");
  if (runtime === "deno") {
    throws(() => handleFromFileDescriptor(fd), "UNSUPPORTED", /Deno/);
    closeSync(fd);
  } else {
    handleFromFileDescriptor(fd).close();
    const handle = handleFromFileDescriptor(fd);
    assertEquals(readFileSync(fd, "utf8"), "12345");
    closeSync(fd);
    assertEquals(sizeOnce(handle), 5);
    throws(() => handleFromFileDescriptor(2000), "NOT_FOUND", /file descriptor 2000: it is not open/);
  }
});

test("a wait is signalled or times out, and takes an auto-reset event's signal once", async () => {
  const event = autoEvent();
  assertEquals(await waitForHandle(event, { timeout: 0 }), "timeout");
  assertEquals(await waitForHandle(event, { timeout: 20 }), "timeout");
  const waits = [waitForHandle(event), waitForHandle(event)];
  signal(event);
  assertEquals(await Promise.race(waits), "signalled");
  assertEquals(await waitForHandle(event, { timeout: 0 }), "timeout");
  signal(event);
  assertEquals(await Promise.all(waits), ["signalled", "signalled"]);
  signal(event);
  assertEquals(await waitForHandle(event, { timeout: 0 }), "signalled");
  event.close();
});

test("a signal or a close cancels one wait, and leaves the others", async () => {
  const [aborted, closed, kept] = [manualEvent(), manualEvent(), manualEvent()];
  const controller = new AbortController();
  const cancelled = [
    rejects(waitForHandle(aborted, { signal: controller.signal }), RangeError, /enough/),
    rejects(waitForHandle(closed), "INVALID_STATE", /closed during the wait/),
  ];
  const others = [waitForHandle(kept), waitForHandle(kept), waitForHandle(aborted)];
  controller.abort(new RangeError("enough"));
  closed.close();
  await Promise.all(cancelled);
  [kept, aborted].forEach(signal);
  assertEquals(await Promise.all(others), ["signalled", "signalled", "signalled"]);
  [kept, aborted].forEach((event) => event.close());
});

test("a handle that cannot be waited on fails alone", async () => {
  const event = manualEvent();
  const waiting = waitForHandle(event);
  const weak = duplicateHandle(event, { access: "READ_CONTROL" });
  await rejects(waitForHandle(weak), "ACCESS_DENIED", /SYNCHRONIZE/);
  signal(event);
  assertEquals(await waiting, "signalled");
  [weak, event].forEach((handle) => handle.close());
});

test("a semaphore's count is never lost to a wait that is being cancelled", async () => {
  const semaphore = new Handle(system.CreateSemaphoreW(null, 0, 100, null));
  let taken = 0;
  for (let round = 0; round < 30; round++) {
    const controller = new AbortController();
    const wait = waitForHandle(semaphore, { signal: controller.signal });
    // Half of the rounds give the wait time to reach its thread. The result must be the same either way.
    if (round % 2) await sleep(5);
    const steps = [() => system.ReleaseSemaphore(semaphore.value, 1, null), () => controller.abort()];
    for (const step of round % 3 ? steps : steps.reverse()) step();
    await wait.then(() => taken++, (error) => assertEquals(error.name, "AbortError"));
    while (await waitForHandle(semaphore, { timeout: 0 }) === "signalled") taken++;
  }
  assertEquals(taken, 30);
  semaphore.close();
});

test("a mutex ends up owned by the caller, and is abandoned when its owner ends", async () => {
  const mutex = new Handle(system.CreateMutexW(null, false, null));
  const owner = new NativeThread();
  const endings = { signalled: () => owner.call(system.ReleaseMutex, mutex.value), abandoned: () => owner.close() };
  for (const [result, letGo] of Object.entries(endings)) {
    assertEquals(await owner.call(system.WaitForSingleObject, mutex.value, 0), 0);
    assertEquals(await waitForHandle(mutex, { timeout: 10 }), "timeout");
    const waiting = waitForHandle(mutex);
    await letGo();
    assertEquals(await waiting, result);
    assertEquals([system.ReleaseMutex(mutex.value), system.ReleaseMutex(mutex.value)], [true, false]);
  }
  mutex.close();
});

test("a watch yields every signal and every timeout, until the handle closes or the signal aborts", async () => {
  const event = autoEvent();
  const steps = [signal, signal, () => {}, () => {}, signal, () => setTimeout(() => event.close())];
  const results = [];
  for await (const result of watchHandle(event, { timeout: 20 })) steps[results.push(result) - 1]?.(event);
  assertEquals(results.slice(0, 6), ["timeout", "signalled", "signalled", "timeout", "timeout", "signalled"]);

  // This one is always signalled, so the timer runs only if the watch lets the event loop turn.
  const busy = manualEvent();
  signal(busy);
  await rejects(Array.fromAsync(watchHandle(busy, { signal: AbortSignal.timeout(30) })), DOMException);
  busy.close();
});

test("200 waits share a few threads, and each ends for its own handle", async () => {
  const threadCount = async () => (await listThreads(process.pid)).length;
  const before = await threadCount();
  const events = Array.from({ length: 200 }, autoEvent);
  const ended = [];
  const waits = events.map((event, index) => waitForHandle(event).then(() => ended.push(index)));
  const first = [199, 0, 62, 63, 130];
  for (const index of first) signal(events[index]), await waits[index];
  assertEquals(ended, first);
  const during = await threadCount();
  assert(during - before < 20, `${before} threads became ${during}`);
  events.forEach(signal);
  await Promise.all(waits);
  assertEquals(new Set(ended).size, 200);
  for (const event of events) event.close();
});

test("waits leave no handle open", async () => {
  const event = autoEvent();
  const openHandles = () => Array.from({ length: 1000 }, (_, index) => BigInt(4 * index + 4)).filter(isOpen).length;
  const before = openHandles();
  for (let round = 0; round < 50; round++) {
    await Promise.all([waitForHandle(event, { timeout: 1 }), round % 2 && signal(event)]);
  }
  assert(openHandles() - before < 10);
  event.close();
});

test("a public wait keeps the process alive, an internal one does not, and standard output has a handle", () => {
  const { code, stdout, stderr } = run(scriptCommand(writeProgram(`
    import { whenSignalled } from "#/backends/windows/wait.ts";
    import { autoEvent, write } from "#/tests/windows/base/objects.ts";
    import { handleFromFileDescriptor, waitForHandle } from "#/windows.ts";
    whenSignalled(autoEvent(), () => {});
    waitForHandle(autoEvent(), { timeout: 300 }).then((result) => write(handleFromFileDescriptor(1), result));`)));
  assertEquals(code, 0, stderr);
  assertMatch(stdout, /^timeout$/);
});

test("an alertable thread checks for APCs after a call, during which one may have run", async () => {
  const { SleepEx } = library("kernel32.dll", { SleepEx: { parameters: ["u32", "bool"], result: "u32" } });
  let [returned, looked, failure] = [false, false, undefined];
  const listener = { woken: () => looked ||= returned, failed: (error) => failure = error };
  const thread = AlertableThread.join("test", listener);
  const alive = setInterval(() => {}, 1000);
  try {
    await thread.call(SleepEx, 100, true);
    returned = true;
    await eventually(() => looked);
    assertEquals(failure, undefined);
  } finally {
    await thread.leave(listener);
    clearInterval(alive);
  }
});
