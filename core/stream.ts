import { explain } from "./errors.ts";
import { begin, type Operation, type WaitOptions } from "./operation.ts";

const DONE = { done: true, value: undefined } as const;

/**
 * Runs a public function that streams. It starts when it is first read, and keeps the process alive only while a
 * reader waits. Unlike a plain generator, it can be ended in the middle of that wait.
 */
export function stream<T>(
  action: string,
  options: WaitOptions,
  produce: (operation: Operation) => AsyncIterable<T>,
): AsyncIterableIterator<T> {
  let running: (ReturnType<typeof begin> & { source: AsyncIterator<T> }) | undefined;
  let ended = false;
  let readers = 0;

  const start = (): NonNullable<typeof running> => {
    const begun = begin(options, Infinity);
    const source = produce(begun.operation)[Symbol.asyncIterator]();
    // Release the source's resources even if nobody is reading at that moment.
    begun.operation.onCancel(() => {
      begun.finish();
      source.return?.().catch(() => {});
    });
    return { ...begun, source };
  };

  const end = (): typeof DONE => {
    ended = true;
    running?.operation.cancel(new Error("The stream has ended"));
    return DONE;
  };

  const iterator: AsyncIterableIterator<T> = {
    async next(): Promise<IteratorResult<T>> {
      if (ended) return DONE;
      readers++;
      try {
        running ??= start();
        const { operation, source, timer } = running;
        timer.ref();
        const result = await operation.race(source.next());
        operation.waitingFor = "more";
        return result.done ? end() : result;
      } catch (error) {
        if (ended) return DONE;
        end();
        throw options?.signal?.aborted ? options.signal.reason : explain(action, error);
      } finally {
        if (--readers === 0) running?.timer.unref();
      }
    },
    return: () => Promise.resolve(end()),
    [Symbol.asyncIterator]: () => iterator,
  };
  return iterator;
}
