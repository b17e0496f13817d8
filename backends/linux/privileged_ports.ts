import { readText } from "../posix/files.ts";

/** Whether the kernel lets every user listen on every port, as it does in many containers. */
export async function arePortsOpenToAll(): Promise<boolean> {
  // Deno's sandbox may close /proc.
  const lowest = await readText("/proc/sys/net/ipv4/ip_unprivileged_port_start").catch(() => undefined);
  return lowest !== undefined && Number(lowest) <= 1;
}
