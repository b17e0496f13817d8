// The sockets that systemd has passed to a service. It passes them to the main process, and a script runner such as npm
// or `bun run` does not pass them on, so they are then copied from that process.
import { hasCode, SystemError } from "../../core/errors.ts";
import type { ActivatedSocket } from "../../core/services/hosting.ts";
import { libc } from "../../ffi/libraries/libc.ts";
import { pidfd_getfd, pidfd_open } from "../../ffi/libraries/libc_processes.ts";
import { errnoError } from "../linux/errno.ts";

const FIRST_SOCKET = 3;

/** A file or a link in /proc, or undefined if that is not there, or is another user's. */
function fromProc(kind: "file" | "link", path: string): string | undefined {
  const { readFileSync, readlinkSync } = process.getBuiltinModule("node:fs");
  try {
    return kind === "file" ? readFileSync(path, "utf8") : readlinkSync(path);
  } catch (error) {
    if (hasCode(error, "ENOENT", "ESRCH", "EACCES")) return undefined;
    throw error;
  }
}

function isAncestor(ancestor: number): boolean {
  for (let pid = process.ppid; pid > 1;) {
    if (pid === ancestor) return true;
    pid = Number(/^PPid:\s*(\d+)/m.exec(fromProc("file", `/proc/${pid}/status`) ?? "")?.[1]);
  }
  return false;
}

function copyFrom(pid: number, fd: number): number {
  const opened = pidfd_open(pid);
  const copy = opened.value < 0 ? opened : pidfd_getfd(opened.value, fd);
  if (opened.value >= 0) libc.close(opened.value);
  if (copy.value >= 0) return copy.value;
  const cause = errnoError(copy.error);
  const reason =
    `the program that started this one has not passed them on, and they cannot be copied (${cause.message})`;
  throw new SystemError(cause.code, `${reason}; have the service run this program itself`, cause);
}

/** This process's descriptor for one of another's. Undefined if that is no socket. */
function ownDescriptor(pid: number, fd: number): number | undefined {
  if (pid === process.pid) return fd;
  const socket = fromProc("link", `/proc/${pid}/fd/${fd}`);
  if (!socket?.startsWith("socket:")) return undefined;
  return fromProc("link", `/proc/self/fd/${fd}`) === socket ? fd : copyFrom(pid, fd);
}

export function activatedSockets(environment: Record<string, string | undefined>): ActivatedSocket[] {
  const { LISTEN_PID, LISTEN_FDS = "" } = environment;
  const pid = Number(LISTEN_PID);
  if (!/^\d{1,6}$/.test(LISTEN_FDS) || (pid !== process.pid && !isAncestor(pid))) return [];
  const names = environment.LISTEN_FDNAMES?.split(":") ?? [];
  const sockets: ActivatedSocket[] = [];
  for (let index = 0; index < Number(LISTEN_FDS); index++) {
    const fd = ownDescriptor(pid, FIRST_SOCKET + index);
    if (fd === undefined) break;
    sockets.push({ fd, name: names[index] || "unknown" });
  }
  return sockets;
}

let own: ActivatedSocket[] | undefined;

/** They are copied only once. Each caller gets objects of its own, since some servers write to their options. */
export function ownSockets(): ActivatedSocket[] {
  own ??= activatedSockets(process.env);
  return own.map((socket) => ({ ...socket }));
}
