// Changes of scripts' services: the managers' files are watched, and so is each daemon, whose death changes no file.
import { type FSWatcher, watch } from "node:fs";
import { clearTimeout, setImmediate, setTimeout } from "node:timers";
import type { ChangeSink, StatusSnapshot, Subscription, WatchBackend } from "../../core/services/backend.ts";
import { hasCode } from "../../core/errors.ts";
import { Operation } from "../../core/operation.ts";
import { debug } from "../../ffi/debug.ts";
import { poll } from "../shared/polling.ts";
import { readEntry, readFolder } from "../posix/files.ts";
import { waitOnPidfd } from "../linux/processes/pidfd.ts";
import { readLiveStat } from "../linux/procfs/stat.ts";
import { INIT_FOLDER, type InitScript, readScript } from "./init_script.ts";
import type { ScriptManager } from "./manager.ts";
import { RECORD_FOLDER } from "../posix/own_script.ts";

/** A pending state can end without a change to any file that is watched. */
const PENDING_INTERVAL = 100;

class ScriptSubscription implements Subscription {
  readonly #sink: ChangeSink;
  readonly #watchers: FSWatcher[] = [];
  /** Folders that did not exist yet. */
  readonly #awaited = new Map<string, (file: string) => void>();
  readonly #daemons = new Map<string, { pid: number; wait: Operation }>();
  readonly #timers = new Map<string, NodeJS.Timeout>();
  #polling: Subscription | undefined;
  #closed = false;

  constructor(sink: ChangeSink) {
    this.#sink = sink;
  }

  watchFolder(folder: string, changed: (file: string) => void): void {
    // Node and Bun throw what Deno reports as an event.
    const failed = (error: unknown): void => {
      if (hasCode(error, "ENOENT")) this.#awaited.set(folder, changed);
      else this.poll(`${folder} cannot be watched: ${error}`);
    };
    try {
      const watcher = watch(folder, (_, file) => {
        // Deno takes no notice of `persistent: false`, and forgets an unref at each event.
        setImmediate(() => watcher.unref());
        changed(file ?? "");
      });
      watcher.unref();
      this.#watchers.push(watcher.on("error", failed));
    } catch (error) {
      failed(error);
    }
  }

  poll(reason: string): void {
    if (this.#polling || this.#closed) return;
    debug(`polling for changes, since ${reason}`);
    this.#polling = poll(this.#sink);
  }

  seen(name: string, snapshot: StatusSnapshot | undefined): void {
    for (const [folder, changed] of snapshot?.pid ? [...this.#awaited] : []) {
      if (this.#awaited.delete(folder)) this.watchFolder(folder, changed);
    }
    clearTimeout(this.#timers.get(name));
    this.#timers.delete(name);
    if (snapshot?.state.endsWith("PENDING")) {
      this.#timers.set(name, setTimeout(() => this.#sink.stale(name), PENDING_INTERVAL).unref());
    }
    const pid = snapshot?.pid ?? 0;
    if (pid === (this.#daemons.get(name)?.pid ?? 0)) return;
    this.#daemons.get(name)?.wait.cancel(undefined);
    this.#daemons.delete(name);
    if (pid === 0) return;

    const wait = new Operation();
    this.#daemons.set(name, { pid, wait });
    const daemon = readLiveStat(pid);
    (daemon ? waitOnPidfd(daemon, wait) : Promise.resolve(true)).then(
      (ended) => ended ? this.#sink.stale(name) : this.poll("there is no pidfd to wait on"),
      (error) => error && this.poll(`a daemon cannot be waited on: ${error}`),
    );
  }

  close(): void {
    this.#closed = true;
    this.#polling?.close();
    for (const watcher of this.#watchers.splice(0)) watcher.close();
    for (const { wait } of this.#daemons.values()) wait.cancel(undefined);
    for (const timer of this.#timers.values()) clearTimeout(timer);
  }
}

export function scriptWatch(manager: ScriptManager): WatchBackend {
  return {
    async subscribe(names, sink) {
      const scripts = await Promise.all(
        (names ?? await readFolder(INIT_FOLDER)).filter(manager.accepts).map(readScript),
      );
      const hasRecords = await readEntry(RECORD_FOLDER) !== undefined;
      const watched = (name: string): boolean => !name.startsWith(".") && (names?.includes(name) ?? true);
      const changed = (name: string): void => void (watched(name) && sink.stale(name));

      const subscription = new ScriptSubscription(sink);
      for (const folder of manager.stateFolders) subscription.watchFolder(folder, changed);
      subscription.watchFolder(RECORD_FOLDER, (file) => changed(file.replace(/\.\w+$/, "")));
      // A new script may change what has to be watched.
      subscription.watchFolder(INIT_FOLDER, (file) => watched(file) && sink.lost());
      const recorded = (script: InitScript): boolean =>
        script.usesOpenrc ? manager.stateFolders.length > 0 : script.own && hasRecords;
      const silent = scripts.find((script) => script && !recorded(script));
      if (silent) subscription.poll(`${silent.path} leaves no record of its state`);
      return subscription;
    },
  };
}
