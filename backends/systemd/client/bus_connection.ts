// One sd-bus connection, with many calls in flight. sd_bus_call would block until its reply, so calls are sent at once
// and a message pump collects the replies. Only the thread that opened the connection uses it.
import { clearTimeout, setTimeout } from "node:timers";
import type { SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import { yieldToEventLoop } from "../../../core/pacing.ts";
import { sd_bus_error, sdBus } from "../../../ffi/libraries/libsystemd_bus.ts";
import { NULL } from "../../../ffi/memory.ts";
import { readAt, slot } from "../../../ffi/struct.ts";
import { whenReady } from "../../linux/fd_poller.ts";
import { busError } from "./errors.ts";
import { appendValues, type BusValue, checked, encoded, readValues } from "./bus_values.ts";

export interface MethodCall {
  destination: string;
  path: string;
  interface: string;
  member: string;
  signature: string;
  values: readonly BusValue[];
}

export interface SignalListener {
  /** `read` gives the signal's values, and must be called at once if at all. */
  signal(member: string, path: string, read: () => BusValue[]): void;
  closed(): void;
}

export interface StartedBus {
  bus: bigint;
  /** Whether a bus daemon is at the other end, and not the manager itself. */
  brokered: boolean;
}

interface Request {
  call: MethodCall;
  resolve(values: BusValue[]): void;
  reject(error: unknown): void;
}

/** Calls in flight. The system bus refuses a connection that has more than 128. */
const MAX_IN_FLIGHT = 96;
/**
 * Most replies arrive within this many milliseconds, so the pump blocks that long before it yields to the event loop.
 */
const BLOCKING_WAIT_TIME = 2;
/** Until this many milliseconds have passed, the pump polls on a timer. After that it waits on the polling thread. */
const TIMER_POLLING_TIME = 40;
/** systemd queues every signal for each direct connection, so an idle one is closed after this many milliseconds. */
const IDLE_TIMEOUT = 5000;

const pointer = slot("pointer");
const cookie = slot("u64");

export class Connection {
  readonly brokered: boolean;
  #bus: bigint;
  readonly #connectionError: (cause: unknown) => SystemError;
  /** Requests that a caller still waits for. */
  readonly #pending = new Set<Request>();
  readonly #unsent = new Set<Request>();
  /**
   * Sent requests, by cookie. A cancelled one stays until its reply arrives, so that requests to a hung manager cannot
   * pile up.
   */
  readonly #sent = new Map<bigint, Request>();
  readonly #listeners = new Set<SignalListener>();
  #pumping = false;
  /** Whether a message is being handled. A listener that makes a call must not be given the next one meanwhile. */
  #receiving = false;
  #lastActive = performance.now();
  #idleTimer: NodeJS.Timeout | undefined;
  #wake: (() => void) | undefined;

  /** Takes ownership of a started bus. `connectionError` makes the error for a failure of the connection itself. */
  constructor({ bus, brokered }: StartedBus, connectionError: (cause: unknown) => SystemError) {
    this.brokered = brokered;
    this.#bus = bus;
    this.#connectionError = connectionError;
    this.#closeWhenIdle();
  }

  /** Whether calls can be made. This notices a manager that has hung up, even if the pump has had no turn since. */
  isOpen(): boolean {
    const idle = !this.#receiving && performance.now() - this.#lastActive > BLOCKING_WAIT_TIME;
    if (this.#bus !== NULL && idle) this.#closeOnError(() => this.#receive(() => true));
    return this.#bus !== NULL;
  }

  call(call: MethodCall, operation: Operation): Promise<BusValue[]> {
    return new Promise((resolve, reject) => {
      if (this.#bus === NULL) throw this.#connectionError(undefined);
      const settle = <T>(outcome: (value: T) => void) => (value: T): void => {
        removeListener();
        this.#pending.delete(request);
        this.#unsent.delete(request);
        if (this.#pending.size === 0) this.#wake?.();
        outcome(value);
      };
      const request = { call, resolve: settle(resolve), reject: settle(reject) };
      const removeListener = operation.onCancel(request.reject);
      this.#pending.add(request);
      this.#unsent.add(request);
      this.#lastActive = performance.now();
      this.#wakePump();
    });
  }

  /** Passes on signals until the returned function is called. That keeps the connection open, but no process alive. */
  listen(listener: SignalListener): () => void {
    if (this.#bus === NULL) throw this.#connectionError(undefined);
    this.#listeners.add(listener);
    this.#wakePump();
    return () => this.#listeners.delete(listener) && this.#wake?.();
  }

  close(cause?: unknown): void {
    if (this.#bus === NULL) return;
    this.#wake?.();
    sdBus.sd_bus_close(this.#bus);
    sdBus.sd_bus_unref(this.#bus);
    this.#bus = NULL;
    for (const listener of this.#listeners) this.#listeners.delete(listener) && listener.closed();
    if (this.#pending.size === 0) return;
    const error = this.#connectionError(cause);
    for (const request of this.#pending) request.reject(error);
  }

  /**
   * Starts the idle timer. This is called only when the pump stops, so a process that is watching services has no
   * timer.
   */
  #closeWhenIdle(): void {
    this.#idleTimer ??= setTimeout(() => {
      this.#idleTimer = undefined;
      if (this.#pumping || this.#bus === NULL) return;
      if (performance.now() - this.#lastActive >= IDLE_TIMEOUT) this.close();
      else this.#closeWhenIdle();
    }, IDLE_TIMEOUT).unref();
  }

  #closeOnError<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.close(error);
      return undefined;
    }
  }

  get #busy(): boolean {
    return this.#pending.size > 0 || this.#listeners.size > 0;
  }

  #wakePump(): void {
    if (this.#pumping) this.#wake?.();
    else void this.#pump();
  }

  async #pump(): Promise<void> {
    this.#pumping = true;
    while (this.#busy) {
      await yieldToEventLoop();
      if (this.#bus !== NULL) await this.#closeOnError(() => this.#step());
    }
    this.#pumping = false;
    this.#closeWhenIdle();
  }

  #step(): Promise<void> | undefined {
    this.#send();
    const received = this.#receive((count) => count < MAX_IN_FLIGHT && this.#busy);
    if (received || !this.#busy) return undefined;
    if (this.#pending.size === 0) return this.#sleep(false);
    const waited = performance.now() - this.#lastActive;
    if (waited >= BLOCKING_WAIT_TIME) return this.#sleep(waited < TIMER_POLLING_TIME);
    // An error here, such as a signal's EINTR, either passes or is met again by sd_bus_process.
    sdBus.sd_bus_wait(this.#bus, BigInt(Math.ceil((BLOCKING_WAIT_TIME - waited) * 1000)));
    return undefined;
  }

  /**
   * Resolves when the socket may be ready, or there is something else to do. sd_bus_get_timeout has nothing to add:
   * the queue has just been emptied, and each call has a deadline of its own.
   */
  #sleep(useTimer: boolean): Promise<void> {
    const fd = checked(sdBus.sd_bus_get_fd(this.#bus));
    const events = checked(sdBus.sd_bus_get_events(this.#bus));
    return new Promise((resolve) => {
      const wake = this.#wake = (error?: unknown): void => {
        this.#wake = undefined;
        clearTimeout(timer);
        cancel?.();
        resolve();
        if (error) this.close(error);
      };
      const timer = useTimer ? setTimeout(wake, 1).unref() : undefined;
      const cancel = useTimer ? undefined : whenReady(fd, events, wake);
    });
  }

  /** Builds all queued messages before sending any, so that they arrive together and systemd wakes up only once. */
  #send(): void {
    if (this.#unsent.size === 0) return;
    const batch: [Request, message: bigint][] = [];
    try {
      for (const request of this.#unsent) {
        if (this.#sent.size + batch.length >= MAX_IN_FLIGHT) break;
        const { destination, path, interface: api, member, signature, values } = request.call;
        const to = this.brokered ? encoded(destination) : null;
        checked(
          sdBus.sd_bus_message_new_method_call(this.#bus, pointer, to, encoded(path), encoded(api), encoded(member)),
        );
        batch.push([request, pointer.value]);
        appendValues(pointer.value, signature, values);
      }
      for (const [request, message] of batch) {
        checked(sdBus.sd_bus_send(this.#bus, message, cookie));
        this.#unsent.delete(request);
        this.#sent.set(cookie.value, request);
        this.#lastActive = performance.now();
      }
    } finally {
      for (const [, message] of batch) sdBus.sd_bus_message_unref(message);
    }
  }

  /** Handles the messages that have arrived, for as long as `more` says, and returns whether anything happened. */
  #receive(more: (count: number) => boolean): boolean {
    let count = 0;
    for (; more(count) && checked(sdBus.sd_bus_process(this.#bus, pointer)); count++) {
      const message = pointer.value;
      if (message === NULL) continue;
      try {
        this.#receiving = true;
        this.#dispatch(message);
      } finally {
        this.#receiving = false;
        sdBus.sd_bus_message_unref(message);
      }
    }
    return count > 0;
  }

  #dispatch(message: bigint): void {
    if (sdBus.sd_bus_message_get_reply_cookie(message, cookie) < 0) return this.#dispatchSignal(message);
    const request = this.#sent.get(cookie.value);
    this.#sent.delete(cookie.value);
    this.#lastActive = performance.now();
    if (!request || !this.#pending.has(request)) return;
    const error = sdBus.sd_bus_message_get_error(message);
    if (error === NULL) return request.resolve(readValues(message));
    const { name, message: reason } = readAt(sd_bus_error, error);
    request.reject(busError(name ?? "", reason ?? name ?? ""));
  }

  #dispatchSignal(message: bigint): void {
    if (this.#listeners.size === 0) return;
    // The bus lets any client send a signal straight to another, but only systemd's broadcasts have no destination.
    if (this.brokered && sdBus.sd_bus_message_get_destination(message) !== null) return;
    const member = sdBus.sd_bus_message_get_member(message) ?? "";
    const path = sdBus.sd_bus_message_get_path(message) ?? "";
    let values: BusValue[] | undefined;
    for (const listener of this.#listeners) listener.signal(member, path, () => values ??= readValues(message));
  }
}
