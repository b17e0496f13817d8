// koffi aborts the whole process if a worker is ended while it loads koffi or binds a function. Node ends its workers
// when the program exits, so the exit waits for those that are binding, and no other begins to.

const KEY = "daemonry.exitGuard";
/** The cells that the threads share: how many workers are binding, and whether the program is exiting. */
const BINDING = 0;
const EXITING = 1;
/** How long an exit waits for one worker, in milliseconds. */
const LONGEST_WAIT = 5000;

let isInstalled = false;

function install(): void {
  if (isInstalled) return;
  isInstalled = true;
  const cells = new Int32Array(new SharedArrayBuffer(8));
  process.getBuiltinModule("node:worker_threads").setEnvironmentData(KEY, cells);
  process.prependListener("exit", () => {
    Atomics.store(cells, EXITING, 1);
    for (let count = Atomics.load(cells, BINDING); count > 0; count = Atomics.load(cells, BINDING)) {
      if (Atomics.wait(cells, BINDING, count, LONGEST_WAIT) === "timed-out") break;
    }
  });
}

/** Guards the source of a function that workers will run. They must be started after this call. */
export function guardedFromExit(source: string): string {
  install();
  return `(...values) => {
    const cells = process.getBuiltinModule("node:worker_threads").getEnvironmentData("${KEY}");
    Atomics.add(cells, ${BINDING}, 1);
    try {
      if (!Atomics.load(cells, ${EXITING})) return (${source})(...values);
    } finally {
      Atomics.sub(cells, ${BINDING}, 1);
      Atomics.notify(cells, ${BINDING});
    }
    Atomics.wait(cells, ${EXITING}, 1);
  }`;
}
