import { kernel32 } from "../../../ffi/libraries/kernel32.ts";
import * as k32 from "../../../ffi/libraries/kernel32_hosting.ts";
import { slot } from "../../../ffi/struct.ts";
import { succeeded } from "../errors.ts";
import { Handle } from "../handle.ts";
import { allowingBreakaway } from "./job.ts";

/** A child would otherwise have its parent's error mode, and its priority if that is low. */
const FLAGS = k32.DETACHED_PROCESS | k32.CREATE_UNICODE_ENVIRONMENT | k32.NORMAL_PRIORITY_CLASS |
  k32.CREATE_DEFAULT_ERROR_MODE;

function allowAllProcessors(child: bigint): void {
  const all = slot("u64");
  if (k32.kernel32.GetProcessAffinityMask(child, slot("u64"), all)) {
    k32.kernel32.SetProcessAffinityMask(child, all.value);
  }
}

/** Starts a process that outlives this one. With no console it gets no Ctrl-C. It leaves our job too, if it may. */
export function startDetached(line: string, environment: Uint8Array): Handle {
  const startup = slot(k32.STARTUPINFOW, { cb: k32.STARTUPINFOW.size });
  const info = slot(k32.PROCESS_INFORMATION);
  const create = (flags: number) =>
    k32.kernel32.CreateProcessW(
      ...[null, line, null, null, false, FLAGS | flags] as const,
      ...[environment, process.env.SystemRoot ?? null, startup, info] as const,
    );
  if (!allowingBreakaway(() => create(k32.CREATE_BREAKAWAY_FROM_JOB)).value) succeeded(create(0));
  allowAllProcessors(info.value.hProcess);
  kernel32.CloseHandle(info.value.hThread);
  return new Handle(info.value.hProcess);
}
