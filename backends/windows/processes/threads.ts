import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { addressIfKnown, type ThreadDetails, type ThreadState } from "../../../core/processes/threads_and_modules.ts";
import { kernel32 } from "../../../ffi/libraries/kernel32_processes.ts";
import * as nt from "../../../ffi/libraries/ntdll_processes.ts";
import { slot } from "../../../ffi/struct.ts";
import { fileTimeToDate, ticksToMilliseconds } from "../filetime.ts";
import { closing, Handle } from "../handle.ts";
import { openThread } from "./open_process.ts";
import { queryText } from "./nt_queries.ts";
import { type ThreadRow, tidOf } from "./snapshot.ts";

/** By `KTHREAD_STATE`. A thread on standby, in transition or being swapped in waits for nothing but its turn. */
const STATES: readonly ThreadState[] = [
  "STARTING",
  "READY",
  "RUNNING",
  "READY",
  "TERMINATED",
  "WAITING",
  "READY",
  "READY",
  "WAITING",
  "READY",
];

/** `KWAIT_REASON`, in order. */
const WAIT_REASONS = `Executive FreePage PageIn PoolAllocation DelayExecution Suspended UserRequest WrExecutive
  WrFreePage WrPageIn WrPoolAllocation WrDelayExecution WrSuspended WrUserRequest WrEventPair WrQueue WrLpcReceive
  WrLpcReply WrVirtualMemory WrPageOut WrRendezvous WrKeyedEvent WrTerminated WrProcessInSwap WrCpuRateControl
  WrCalloutStack WrKernel WrResource WrPushLock WrMutex WrQuantumEnd WrDispatchInt WrPreempted WrYieldExecution
  WrFastMutex WrGuardedMutex WrRundown WrAlertByThreadId WrDeferredPreempt WrPhysicalFault WrIoRing WrMdlCache
  WrRcu`.split(/\s+/);

export function isAlive(thread: ThreadRow): boolean {
  return STATES[thread.State] !== "TERMINATED";
}

/** What only a handle to the thread can tell. The snapshot's start address is that of the system's own stub. */
function queryThread(pid: number, tid: number): { name?: string; startAddress?: string } {
  // The address takes more access than the name.
  const value = openThread(tid, ACCESS_RIGHTS.THREAD_QUERY_INFORMATION).value ||
    openThread(tid, ACCESS_RIGHTS.THREAD_QUERY_LIMITED_INFORMATION).value;
  if (!value) return {};
  return closing(new Handle(value), () => {
    if (kernel32.GetProcessIdOfThread(value) !== pid) return {};
    const address = slot("pointer");
    nt.ntdll.NtQueryInformationThread(value, nt.ThreadQuerySetWin32StartAddress, address, address.length, null);
    return {
      name: queryText(nt.ntdll.NtQueryInformationThread, value, nt.ThreadNameInformation),
      startAddress: addressIfKnown(address.value),
    };
  });
}

export function describeThread(pid: number, thread: ThreadRow): ThreadDetails {
  const tid = tidOf(thread);
  const { name, startAddress } = queryThread(pid, tid);
  const state = STATES[thread.State] ?? "UNKNOWN";
  const waitReason = state === "WAITING" ? WAIT_REASONS[thread.WaitReason] ?? String(thread.WaitReason) : undefined;
  const startTime = fileTimeToDate(thread.CreateTime);
  return {
    tid,
    pid,
    name,
    state: waitReason?.endsWith("Suspended") ? "SUSPENDED" : state,
    rawState: thread.State,
    waitReason,
    priority: thread.Priority,
    basePriority: thread.BasePriority,
    startAddress,
    startTime,
    elapsedTime: Math.max(0, Date.now() - startTime.getTime()),
    cpuTime: ticksToMilliseconds(thread.UserTime + thread.KernelTime),
    userTime: ticksToMilliseconds(thread.UserTime),
    privilegedTime: ticksToMilliseconds(thread.KernelTime),
    contextSwitches: thread.ContextSwitchCount,
  };
}
