// Reads text as editors and shells save it.
import { Buffer } from "node:buffer";
import { createReadStream } from "node:fs";
import { addAbortSignal } from "node:stream";
import { decode } from "../../core/encoding.ts";
import { asSystemError } from "../../core/errors.ts";
import { SystemError } from "../../mod.ts";
import { UsageError } from "../output/failure.ts";
import type { Terminal } from "../output/terminal.ts";

const LARGEST_FILE = 16 * 1024 * 1024;

export function decodeText(bytes: Uint8Array, file: string): string {
  return decode(bytes, (line, reason) => new UsageError(`${file}: line ${line} ${reason}`));
}

/** The text of a file, or for `-` of standard input. `file` is what messages call it. */
export async function readText(path: string, file: string, terminal: Terminal, signal: AbortSignal): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of addAbortSignal(signal, path === "-" ? terminal.stdin : createReadStream(path))) {
      if ((size += chunk.length) > LARGEST_FILE) throw new UsageError(`${file}: it is larger than 16 MiB`);
      chunks.push(chunk);
    }
  } catch (error) {
    const failure = asSystemError(error);
    if (!failure) throw error;
    // The runtime's message goes on to name the system call and the path.
    const reason = failure.nativeCode
      ? failure.message.replace(/^\w+: |,[^]*/g, "")
      : failure.message.replace(path, file);
    throw new SystemError(failure.code, `Cannot read ${file}: ${reason}`, failure);
  }
  return decodeText(Buffer.concat(chunks), file);
}
