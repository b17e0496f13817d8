// Starts tests/native/subject, and ends whatever a test leaves of it.
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert } from "@std/assert";
import { join } from "@std/path";
import { library } from "../../../ffi/library.ts";
import { eventually, launch, must, native, onWindows, scratchFolder } from "../../support/system.ts";

export const SUBJECT = native(onWindows ? "subject.exe" : "subject");

const read = (path) => existsSync(path) ? readFileSync(path, "utf8") : "";

/** Without a display, Wine makes windows only on a desktop that was created after it was told to draw none. */
export function allowWindows() {
  must(["reg", "add", "HKCU\\Software\\Wine\\Drivers", "/v", "Graphics", "/d", "null", "/f"]);
  const user32 = library("user32.dll", {
    CreateDesktopW: { parameters: ["utf16", "utf16", "buffer", "u32", "u32", "buffer"], result: "pointer" },
    SetThreadDesktop: { parameters: ["pointer"], result: "bool" },
  });
  const GENERIC_ALL = 0x10000000;
  assert(user32.SetThreadDesktop(user32.CreateDesktopW("subjects", null, null, 0, GENERIC_ALL, null)));
}

/** Whether a pid is in use, by a zombie too. */
export function isInUse(pid) {
  try {
    return process.kill(pid, 0), true;
  } catch {
    return false;
  }
}

async function start(started, mode, { depth = 0, program = SUBJECT, prefix = [], args = [], folder } = {}) {
  const report = join(folder ?? scratchFolder(), `report-${started.length}`);
  const command = [program, mode, report, String(depth), ...args];
  // On Linux it leads a process group, by which its descendants can be ended too.
  const child = launch([...prefix, ...command], { detached: !onWindows });
  const exit = new Promise((resolve) => child.on("exit", (code, signal) => resolve(signal ?? code)));
  const members = () =>
    read(report).split("\n").slice(0, -1).map((line) => {
      const [pid, tid, address, window] = line.split(" ").map(Number);
      return { pid, tid, address, window };
    });
  started.push({ child, exit });
  const count = mode === "crowd" ? 1 : 2 ** (depth + 1) - 1;
  await eventually(() => members().length === count, `${count} ${mode} subjects`);
  return {
    ...members().find(({ pid }) => pid === child.pid),
    pids: members().map(({ pid }) => pid).sort((a, b) => a - b),
    command,
    child,
    exit,
    timesAsked: () => read(`${report}.asked`).length,
    births: () => read(`${report}.born`).length,
  };
}

/** A test whose body gets a function that starts a subject. `skip` is a reason. */
export function testWithSubjects(name, body, { skip = false } = {}) {
  test(name, { skip }, async () => {
    const started = [];
    try {
      await body((mode, options) => start(started, mode, options));
    } finally {
      for (const { child, exit } of started) {
        if (onWindows) child.kill();
        else if (isInUse(-child.pid)) process.kill(-child.pid, "SIGKILL");
        await exit;
      }
    }
  });
}
