// From <pwd.h>, <sys/syscall.h> and <unistd.h>.
import { library } from "../library.ts";
import { struct } from "../struct.ts";
import type { Outcome } from "../types.ts";

export const libc = library("libc.so.6", {
  getpwuid_r: { parameters: ["u32", "buffer", "buffer", "u64", "buffer"], result: "i32" },
});

export const passwd = struct({
  pw_name: "utf8",
  pw_passwd: "pointer",
  pw_uid: "u32",
  pw_gid: "u32",
  pw_gecos: "pointer",
  pw_dir: "pointer",
  pw_shell: "pointer",
});

// The same on x64 and arm64.
export const SYS_pidfd_send_signal = 424;
export const SYS_pidfd_open = 434;
export const SYS_pidfd_getfd = 438;

// musl has no wrappers for these calls, nor has glibc before 2.36. `syscall` is variadic, but on Linux, for both
// processors, variadic integers travel just as fixed ones do.
const { syscall } = library("libc.so.6", {
  syscall: { parameters: ["i64", "i64", "i64", "i64", "i64"], result: "i32", lastError: true },
});

export function pidfd_open(pid: number): Outcome<number> {
  return syscall(BigInt(SYS_pidfd_open), BigInt(pid), 0n, 0n, 0n);
}

export function pidfd_send_signal(pidfd: number, signal: number): Outcome<number> {
  return syscall(BigInt(SYS_pidfd_send_signal), BigInt(pidfd), BigInt(signal), 0n, 0n);
}

export function pidfd_getfd(pidfd: number, fd: number): Outcome<number> {
  return syscall(BigInt(SYS_pidfd_getfd), BigInt(pidfd), BigInt(fd), 0n, 0n);
}
