// A signal that would end this process in the middle of a deploy first aborts the deploy, and then ends the process.
// A signal that the program handles itself is left to it.
import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import type { Operation } from "../../core/operation.ts";
import { debug } from "../../ffi/debug.ts";
import { platform, runtimeName } from "../../ffi/runtimes/host.ts";

const SIGNALS = ["SIGINT", "SIGHUP", "SIGTERM"] as const;
type Signal = (typeof SIGNALS)[number];

const deploys = new Set<Operation>();
const listeners = new Map<Signal, () => void>();
let received: Signal | undefined;

/** Those that this process ignores, as under nohup. Only Linux tells. */
function ignoredSignals(): Signal[] {
  if (platform !== "linux") return [];
  const mask = /^SigIgn:\s*(\w+)/m.exec(readFileSync("/proc/self/status", "utf8"))?.[1] ?? "0";
  return SIGNALS.filter((signal) => BigInt(`0x${mask}`) & (1n << BigInt(constants.signals[signal] - 1)));
}

function stopListening(signal: Signal): void {
  const listener = listeners.get(signal);
  if (listener) process.off(signal, listener);
  listeners.delete(signal);
}

const interruption = (signal: Signal): DOMException => new DOMException(`Interrupted by ${signal}`, "AbortError");

function interrupt(signal: Signal): void {
  const isHandledByProgram = process.listenerCount(signal) > 1;
  // A second Ctrl-C ends the process at once. The other signals often come twice: from a shell or sudo as well.
  if (isHandledByProgram || signal === "SIGINT") stopListening(signal);
  if (isHandledByProgram) return;
  received ??= signal;
  for (const operation of deploys) operation.cancel(interruption(signal));
}

/** Until `resumeSignals` is called for it, the signals cancel this operation. */
export function deferSignals(operation: Operation): void {
  deploys.add(operation);
  if (received) return operation.cancel(interruption(received));
  try {
    const ignored = ignoredSignals();
    // Once Deno listens for any signal, it takes the default action for all three.
    for (const signal of runtimeName === "deno" ? ignored : []) process.on(signal, () => {});
    for (const signal of SIGNALS) {
      if (process.listenerCount(signal) > 0 || ignored.includes(signal)) continue;
      const listener = (): void => interrupt(signal);
      process.on(signal, listener);
      listeners.set(signal, listener);
    }
  } catch (error) {
    debug(`not every signal can be caught: ${error}`);
  }
}

/** Once the last deploy is over, the process dies of a signal that has come. */
export async function resumeSignals(operation: Operation): Promise<void> {
  // A warning about the rollback may still be on its way out.
  if (received) await setImmediate();
  if (!deploys.delete(operation) || deploys.size > 0) return;
  for (const signal of SIGNALS) stopListening(signal);
  const signal = received;
  received = undefined;
  if (signal && platform === "win32") process.exit(128 + constants.signals[signal]);
  if (signal) process.kill(process.pid, signal);
}
