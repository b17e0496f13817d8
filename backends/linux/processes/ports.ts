// Finding the processes that listen on a TCP port.
import { Buffer } from "node:buffer";
import { yieldToEventLoop } from "../../../core/pacing.ts";
import { addressOf, receivers } from "../../shared/listeners.ts";
import { readText } from "../../posix/files.ts";
import { listPids, listProcessFolder, readProcessLink } from "../procfs/files.ts";

const LISTENING = /^ *\d+: ([\dA-F]+):([\dA-F]{4}) \S+ 0A (?: *\S+){5} +(\d+)/gm;

export async function portHolders(address: string, port: number, candidate: number): Promise<number[] | undefined> {
  const tables = await Promise.all(["tcp", "tcp6"].map((table) => readText(`/proc/self/net/${table}`)));
  const listeners = [...tables.join("\n").matchAll(LISTENING)].filter(([, , own = ""]) => parseInt(own, 16) === port)
    // The kernel prints an address as little-endian words.
    .map(([, words = "", , inode]) => ({ address: addressOf(Buffer.from(words, "hex").swap32()), inode }));
  const sockets = new Set(receivers(listeners, address).map(({ inode }) => `socket:[${inode}]`));
  if (sockets.size === 0 || !listProcessFolder(candidate, "fd")) return undefined;
  const holders: number[] = [];
  for (const pid of await listPids()) {
    await yieldToEventLoop();
    if (listProcessFolder(pid, "fd")?.some((fd) => sockets.has(readProcessLink(pid, `fd/${fd}`) ?? ""))) {
      holders.push(pid);
    }
  }
  return holders;
}
