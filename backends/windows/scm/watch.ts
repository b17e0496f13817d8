// The SCM's notifications. They are delivered to the thread that asked, while it is in an alertable wait, so one thread
// does both. The callback has nothing to do: each notification is found in its buffer once the wait ends.
import type { ChangeSink, StatusSnapshot, Subscription, Target, WatchBackend } from "../../../core/services/backend.ts";
import { hasCode } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import { debug } from "../../../ffi/debug.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { kernel32 } from "../../../ffi/libraries/kernel32.ts";
import type { Slot } from "../../../ffi/struct.ts";
import { lastingSlot } from "../../../ffi/threads/lasting_slot.ts";
import { poll } from "../../shared/polling.ts";
import { AlertableThread, type ApcListener } from "./alertable_thread.ts";
import { type Handle, useOnce } from "../handle.ts";
import { enumerate } from "./queries.ts";
import { snapshotOf } from "./status_record.ts";
import { openManager, openService } from "./open.ts";

const EVERY_STATE = 0x7f;
const COMING_AND_GOING = svc.SERVICE_NOTIFY_CREATED | svc.SERVICE_NOTIFY_DELETED;
const PROCESSES = svc.SERVICE_WIN32_OWN_PROCESS | svc.SERVICE_WIN32_SHARE_PROCESS;

interface Request {
  /** Undefined for the manager itself. */
  name: string | undefined;
  handle: Handle;
  notice: Slot<typeof svc.SERVICE_NOTIFYW>;
}

/** An SCM that cannot report on itself (Wine's) does not cancel requests either, and may yet write to these. */
const uncancelled: unknown[] = [];

/** Only a notification that succeeded has a list of names, which is then the receiver's to free. */
function freeNames(notice: Request["notice"]): void {
  const { dwNotificationStatus: error, dwNotificationTriggered: triggered, pszServiceNames } = notice.value;
  if (!error && triggered & COMING_AND_GOING) kernel32.LocalFree(pszServiceNames);
}

class ScmSubscription implements Subscription {
  readonly #sink: ChangeSink;
  readonly #manager: Handle;
  readonly #requests = new Map<string | undefined, Request>();
  readonly #recipient: ApcListener = { woken: () => this.#collect(), failed: () => this.#sink.lost() };
  readonly #thread: AlertableThread;
  readonly #opening = new Set<string>();
  /** Set if the SCM does not announce new and deleted services. */
  #polling: Subscription | undefined;
  /** Set once there is a service that the SCM will not report on. */
  #lingering: Subscription | undefined;
  #closed = false;

  constructor(sink: ChangeSink, manager: Handle, host: string | undefined) {
    this.#thread = AlertableThread.join(host ?? "", this.#recipient);
    this.#sink = sink;
    this.#manager = manager;
  }

  async begin(names: readonly string[] | undefined, operation: Operation): Promise<void> {
    if (!await this.#ask(undefined, this.#manager, COMING_AND_GOING)) {
      debug("polling for services that come, go or start, since this SCM does not announce them");
      this.#polling = poll(this.#sink);
      return;
    }
    const all = names ??
      (await this.#manager.use((scm) => enumerate(scm, PROCESSES, operation))).map(({ name }) => name);
    for (const name of all) await this.#follow(name);
  }

  seen(name: string, snapshot: StatusSnapshot | undefined): void {
    if (!this.#polling) return;
    // Such an SCM does not announce a deletion either, which an open handle would hold up for ever.
    if (snapshot && snapshot.state !== "STOPPED") return void this.#follow(name).catch(() => this.#sink.lost());
    const request = this.#requests.get(name);
    if (!request) return;
    this.#requests.delete(name);
    uncancelled.push(request.notice);
    request.handle.close();
  }

  close(): void {
    this.#closed = true;
    this.#polling?.close();
    this.#lingering?.close();
    const requests = [...this.#requests.values()];
    this.#requests.clear();
    if (this.#polling) uncancelled.push(...requests.map(({ notice }) => notice));
    // Closing a handle cancels its request, but not a delivery that is queued, so the buffers last until those are made.
    const handles = new Set([this.#manager, ...requests.map(({ handle }) => handle)].filter(({ closed }) => !closed));
    void Promise.allSettled([...handles].map((handle) => useOnce(handle, () => Promise.resolve())))
      .then(() => this.#thread.leave(this.#recipient))
      .then(() => requests.forEach(({ notice }) => freeNames(notice)));
  }

  async #follow(name: string): Promise<void> {
    if (this.#requests.has(name) || this.#opening.has(name) || this.#closed) return;
    this.#opening.add(name);
    try {
      const opened = await this.#manager.use((scm) => openService(scm, name, svc.SERVICE_QUERY_STATUS));
      if (!opened || await this.#ask(name, opened.handle, EVERY_STATE | svc.SERVICE_NOTIFY_DELETE_PENDING)) return;
      // The SCM reports on no driver, and on no service that is marked for deletion.
      opened.handle.close();
      this.#pollToo();
    } catch (error) {
      if (!hasCode(error, "ACCESS_DENIED")) throw error;
    } finally {
      this.#opening.delete(name);
    }
  }

  /** Returns whether the SCM took the request. */
  async #ask(name: string | undefined, handle: Handle, mask: number): Promise<boolean> {
    if (this.#closed) return false;
    const notice = lastingSlot(svc.SERVICE_NOTIFYW, {
      dwVersion: svc.SERVICE_NOTIFY_STATUS_CHANGE,
      pfnNotifyCallback: this.#thread.emptyCallback,
    });
    this.#requests.set(name, { name, handle, notice });
    const error = await handle.use((value) =>
      this.#thread.call(svc.advapi32.NotifyServiceStatusChangeW, value, mask, notice)
    );
    if (error !== 0) this.#requests.delete(name);
    return error === 0;
  }

  #pollToo(): void {
    if (!this.#closed && !this.#polling) this.#lingering ??= poll(this.#sink);
  }

  #collect(): void {
    for (const { name, handle, notice } of [...this.#requests.values()]) {
      const { dwNotificationStatus: error, dwNotificationTriggered: triggered, ServiceStatus } = notice.value;
      if (!error && !triggered) continue;
      this.#requests.delete(name);
      if (name === undefined) {
        // Services have come or gone, or the connection has. Subscribing afresh covers all three.
        freeNames(notice);
        this.#sink.lost();
      } else if (error || triggered & svc.SERVICE_NOTIFY_DELETE_PENDING) {
        // The deletion waits for this handle. Its remaining life is polled, and its end is announced by the manager.
        handle.close();
        this.#sink.stale(name);
        this.#pollToo();
      } else {
        void this.#renew(name, handle, ServiceStatus.dwCurrentState);
        this.#sink.changed(name, snapshotOf(ServiceStatus));
      }
    }
  }

  async #renew(name: string, handle: Handle, state: number): Promise<void> {
    const others = EVERY_STATE & ~(svc.SERVICE_NOTIFY_STOPPED << (state - svc.SERVICE_STOPPED));
    const wanted = !(this.#polling && state === svc.SERVICE_STOPPED);
    if (wanted && await this.#ask(name, handle, others | svc.SERVICE_NOTIFY_DELETE_PENDING).catch(() => false)) return;
    handle.close();
    if (wanted && !this.#closed) this.#sink.lost();
  }
}

export function watchBackend(target: Target): WatchBackend {
  return {
    async subscribe(names, sink, operation) {
      // Without the right to list services, the SCM does not announce new ones. Named ones are then polled for.
      const manager = await openManager(target, svc.SC_MANAGER_ENUMERATE_SERVICE).catch((error) =>
        names && hasCode(error, "ACCESS_DENIED") ? openManager(target, svc.SC_MANAGER_CONNECT) : Promise.reject(error)
      );
      const subscription = new ScmSubscription(sink, manager, target.host);
      try {
        await subscription.begin(names, operation);
        return subscription;
      } catch (error) {
        subscription.close();
        throw error;
      }
    },
  };
}
