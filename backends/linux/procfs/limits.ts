// The resource limits in /proc/PID/limits.
import { readProcessFile } from "./files.ts";

const CAP_SYS_RESOURCE = 1n << 24n;

/** The hard limits, by names such as "cpu time". */
function hardLimits(pid: number): Map<string, number> {
  const rows = (readProcessFile(pid, "limits") ?? "").matchAll(/^Max (.{21}) \S+ +(\S+)/gm);
  return new Map(
    Array.from(rows, ([, name = "", hard]) => [name.trim(), hard === "unlimited" ? Infinity : Number(hard)]),
  );
}

/** The hard limits that this process has below those of PID 1, and that neither it nor a child can raise. */
export function stuckLimits(): string[] {
  const capabilities = /^CapEff:\s*(\w+)/m.exec(readProcessFile(process.pid, "status") ?? "")?.[1] ?? "0";
  if (BigInt(`0x${capabilities}`) & CAP_SYS_RESOURCE) return [];
  const atBoot = hardLimits(1);
  return [...hardLimits(process.pid)].filter(([name, limit]) => limit < (atBoot.get(name) ?? 0)).map(([name]) => name);
}
