import { Buffer } from "node:buffer";
import { kernel32 as api } from "../../../ffi/libraries/kernel32_hosting.ts";
import { slot } from "../../../ffi/struct.ts";
import { NativeThread } from "../../../ffi/threads/thread.ts";
import { succeeded } from "../errors.ts";
import { Handle } from "../handle.ts";

const PIPE_SIZE = 64 * 1024;

export function createPipe(): [read: Handle, write: Handle] {
  const ends = [slot("pointer"), slot("pointer")] as const;
  succeeded(api.CreatePipe(...ends, null, PIPE_SIZE));
  return [new Handle(ends[0].value), new Handle(ends[1].value)];
}

/** Passes on what comes through a pipe, until its last writer has gone. */
export async function drain(pipe: Handle, output: (bytes: Buffer) => void): Promise<void> {
  const thread = new NativeThread();
  const chunk = Buffer.alloc(PIPE_SIZE);
  const count = slot("u32");
  try {
    while (await thread.call(api.ReadFile, pipe.value, chunk, chunk.length, count, null)) {
      output(chunk.subarray(0, count.value));
    }
  } finally {
    thread.release();
    pipe.close();
  }
}
