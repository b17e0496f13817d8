// Starting and controlling Windows services, and waiting out their pending states.
import { type ControlBackend, type ControlRequest, programEnded, type Target } from "../../../core/services/backend.ts";
import { hasCode, SystemError } from "../../../core/errors.ts";
import { LONGEST_TIMER } from "../../../core/limits.ts";
import { Operation } from "../../../core/operation.ts";
import { quote } from "../../../core/text.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import * as win from "../../../ffi/libraries/winerror.ts";
import { array, slot } from "../../../ffi/struct.ts";
import { errorText, windowsError } from "../errors.ts";
import { logServiceFailure } from "../hosting/event_log.ts";
import { actsAsProcess, callScm } from "./identity.ts";
import { afterStart, beforeStart } from "./maintenance.ts";
import { enumerateDependents, queryStatus } from "./queries.ts";
import { queuedRestartDelay } from "./queued_restart.ts";
import { exitCodeOf, isBetweenRuns, snapshotOf, type StatusRecord } from "./record.ts";
import { readRecord, readSupervisorState, stopTime } from "./registry.ts";
import { type HelperTask, type Restart, startHelper, waitForCaller } from "./restart_helper.ts";
import { type OpenService, withService } from "./scm.ts";
import { queryConfig } from "./settings.ts";

const { advapi32 } = svc;

const ACCESS = {
  start: svc.SERVICE_START,
  stop: svc.SERVICE_STOP,
  restart: svc.SERVICE_START | svc.SERVICE_STOP,
  reload: svc.SERVICE_PAUSE_CONTINUE,
  pause: svc.SERVICE_PAUSE_CONTINUE,
  continue: svc.SERVICE_PAUSE_CONTINUE,
};

const CONTROLS = {
  stop: { code: svc.SERVICE_CONTROL_STOP, state: svc.SERVICE_STOPPED },
  pause: { code: svc.SERVICE_CONTROL_PAUSE, state: svc.SERVICE_PAUSED },
  continue: { code: svc.SERVICE_CONTROL_CONTINUE, state: svc.SERVICE_RUNNING },
  reload: { code: svc.SERVICE_CONTROL_PARAMCHANGE, state: undefined },
};

const NOT_ACCEPTED: Readonly<Record<number, string>> = {
  [svc.SERVICE_CONTROL_STOP]: "it does not accept a stop at present",
  [svc.SERVICE_CONTROL_PARAMCHANGE]: "it needs a reloadSignal, or a reload handler if hosted",
};

const LONGEST_POLL = 100;
/** How long a restart goes on without its caller, on top of the time that the stop is known to need, in milliseconds. */
const RESTART_TIMEOUT = 600_000;
/** A stop waits for a queued restart whose delay is at most this many milliseconds, and warns of a later one. */
const LONGEST_QUEUED_RESTART = 10_000;
/** How many milliseconds the SCM may be late with such a restart. */
const QUEUED_RESTART_MARGIN = 2000;

function isPending(record: StatusRecord): boolean {
  return snapshotOf(record).state.endsWith("PENDING");
}

/**
 * The status once it passes `test`. Only the caller's timeout ends the wait, since many sound services overstay their
 * wait hint and never move their checkpoint.
 */
async function until(
  service: bigint,
  test: (record: StatusRecord) => boolean,
  operation: Operation,
): Promise<StatusRecord> {
  for (let delay = 2;; delay = Math.min(2 * delay, LONGEST_POLL)) {
    const record = await queryStatus(service);
    if (test(record)) return record;
    operation.waitingFor = `it to go on from ${snapshotOf(record).state} at checkpoint ${record.dwCheckPoint}`;
    await operation.sleep(delay);
  }
}

function stoppedError(record: StatusRecord): SystemError {
  const { dwWin32ExitCode: nativeCode } = record;
  const { message, exitCode } = programEnded(exitCodeOf(record));
  const meaning = nativeCode && nativeCode !== win.ERROR_SERVICE_SPECIFIC_ERROR ? errorText(nativeCode) : undefined;
  return new SystemError("FAILED", meaning ? `${message} (${meaning})` : message, { nativeCode, exitCode });
}

/** An error from StartServiceW. Any but these means that the service itself could not start. */
function startError(error: number): SystemError {
  const known = windowsError(error);
  if (error === win.ERROR_SERVICE_DISABLED) return windowsError(error, { remedy: "change its start type first" });
  if (["ACCESS_DENIED", "INVALID_STATE", "UNAVAILABLE"].includes(known.code)) return known;
  const remedy = error === win.ERROR_SERVICE_REQUEST_TIMEOUT
    ? "a hosted program must call runService at once"
    : undefined;
  return windowsError(error, { code: "FAILED", remedy });
}

/** Sends a control once the service is in a state to take it, and gives the status that it had then. */
export async function sendControl(
  service: bigint,
  code: number,
  needless: (record: StatusRecord) => boolean,
  operation: Operation,
): Promise<StatusRecord> {
  for (;; await operation.sleep(LONGEST_POLL)) {
    const acceptsStop = (now: StatusRecord): boolean =>
      code === svc.SERVICE_CONTROL_STOP && now.dwCurrentState !== svc.SERVICE_STOP_PENDING &&
      (now.dwControlsAccepted & svc.SERVICE_ACCEPT_STOP) !== 0;
    const record = await until(service, (now) => !isPending(now) || acceptsStop(now), operation);
    if (needless(record)) return record;
    operation.check();
    const { value, error } = await callScm(advapi32.ControlService, service, code, slot(svc.SERVICE_STATUS));
    if (value) return record;
    // Someone else may have changed its state in between.
    if ((await queryStatus(service)).dwCurrentState !== record.dwCurrentState) continue;
    const remedy = error === win.ERROR_INVALID_SERVICE_CONTROL ? NOT_ACCEPTED[code] : undefined;
    throw windowsError(error, remedy ? { remedy } : {});
  }
}

export class WindowsControl implements ControlBackend {
  readonly #target: Target;

  constructor(target: Target) {
    this.#target = target;
  }

  async control(name: string, request: ControlRequest, operation: Operation): Promise<void> {
    const { action, wait } = request;
    await this.#open(name, action, async (open) => {
      if (action === "stop") return await this.#stop(open, wait, operation);
      if (action !== "start" && action !== "restart") return await this.#send(open, action, wait, operation);
      await beforeStart(this.#target, open.key, operation);
      // Starting a program that waits for its next run means trying it now.
      const restarts = action === "restart" || isBetweenRuns(await queryStatus(open.service));
      await (restarts ? this.#beginRestart(open.key, request, operation) : this.#start(open, request, operation));
      await afterStart(this.#target, open.key);
    });
  }

  #open<T>(name: string, action: keyof typeof ACCESS, work: (open: OpenService) => Promise<T>): Promise<T> {
    return withService(this.#target, name, ACCESS[action] | svc.SERVICE_QUERY_STATUS, work);
  }

  /** How long a stop is known to need. A running supervisor keeps to the timeout that it was started with. */
  #stopTime(name: string): number {
    if (this.#target.host !== undefined) return 0;
    try {
      const record = readRecord(name);
      return Math.max(record ? stopTime(record) : 0, readSupervisorState(name)?.stopTime ?? 0);
    } catch {
      // A record that cannot be read is no reason not to stop the service.
      return 0;
    }
  }

  async #send(
    { service, key }: OpenService,
    action: keyof typeof CONTROLS,
    wait: boolean,
    operation: Operation,
  ): Promise<void> {
    if (action === "stop") operation.extendTimeout(this.#stopTime(key));
    const { code, state } = CONTROLS[action];
    const before = await sendControl(service, code, (now) => now.dwCurrentState === state, operation);
    if (!wait || state === undefined || before.dwCurrentState === state) return;
    // A service need not report the pending state before it returns from the control.
    let moved = false;
    const after = await until(
      service,
      (now) => {
        moved ||= now.dwCurrentState !== before.dwCurrentState;
        return moved && !isPending(now);
      },
      operation,
    );
    if (after.dwCurrentState === state) return;
    if (after.dwCurrentState === svc.SERVICE_STOPPED) throw stoppedError(after);
    throw new SystemError("FAILED", `it went back to ${snapshotOf(after).state}`);
  }

  /** A queued restart cannot be cancelled, so one that is due soon is let happen, and that run is stopped. */
  async #stop(open: OpenService, wait: boolean, operation: Operation): Promise<void> {
    const { service, key } = open;
    await this.#send(open, "stop", wait, operation);
    const failure = await queryStatus(service);
    let delay = await queuedRestartDelay(this.#target, key, failure);
    if (wait && delay !== undefined && delay <= LONGEST_QUEUED_RESTART) {
      operation.extendTimeout(delay);
      const end = performance.now() + delay + QUEUED_RESTART_MARGIN;
      const restarted = (now: StatusRecord): boolean => now.dwCurrentState !== svc.SERVICE_STOPPED;
      if (!restarted(await until(service, (now) => restarted(now) || performance.now() > end, operation))) return;
      await this.#send(open, "stop", true, operation);
      delay = await queuedRestartDelay(this.#target, key, await queryStatus(service));
    }
    if (delay === undefined) return;
    operation.warn(
      `${quote(key)} has failed, and Windows may restart it within ${delay} ms. Only disabling it prevents that`,
    );
  }

  async #start({ service, key }: OpenService, { wait, args }: ControlRequest, operation: Operation): Promise<void> {
    if ((await queryStatus(service)).dwCurrentState === svc.SERVICE_STOP_PENDING) {
      operation.extendTimeout(this.#stopTime(key));
    }
    const before = await until(
      service,
      (now) => !isPending(now) || now.dwCurrentState === svc.SERVICE_START_PENDING,
      operation,
    );
    if (before.dwCurrentState === svc.SERVICE_PAUSED) {
      return await this.control(key, { action: "continue", wait, args }, operation);
    }
    if (before.dwCurrentState === svc.SERVICE_STOPPED) {
      operation.check();
      operation.waitingFor = "its program to connect to the service manager";
      const vector = slot(array("utf16", args.length), args);
      const { value, error } = await callScm(advapi32.StartServiceW, service, args.length, vector);
      if (!value && error !== win.ERROR_SERVICE_ALREADY_RUNNING) {
        const now = await queryStatus(service);
        throw now.dwWin32ExitCode === win.ERROR_SERVICE_SPECIFIC_ERROR && startError(error).code === "FAILED"
          ? stoppedError(now)
          : startError(error);
      }
    }
    if (!wait) return;
    const after = await until(service, (now) => !isPending(now) || isBetweenRuns(now), operation);
    if (after.dwCurrentState === svc.SERVICE_STOPPED || isBetweenRuns(after)) throw stoppedError(after);
  }

  /** A restart that could only stop the service is refused. One that has begun goes on without its caller. */
  async #beginRestart(name: string, { args, wait }: ControlRequest, operation: Operation): Promise<void> {
    // One who may start and stop the service needs no other right. The SCM refuses a stop that would hurt a dependent.
    const ifAllowed = <T>(access: number, read: (open: OpenService) => Promise<T>): Promise<T | undefined> =>
      withService(this.#target, name, access, read)
        .catch((error) => hasCode(error, "ACCESS_DENIED") ? undefined : Promise.reject(error));
    const config = await ifAllowed(svc.SERVICE_QUERY_CONFIG, ({ service }) => queryConfig(service));
    if (config?.dwStartType === svc.SERVICE_DISABLED) throw startError(win.ERROR_SERVICE_DISABLED);
    const dependents = await ifAllowed(
      svc.SERVICE_ENUMERATE_DEPENDENTS,
      ({ scm, service }) => enumerateDependents(scm, service),
    );
    const { state, restart } = await this.#open(name, "restart", async ({ service }) => {
      const { state, pid } = snapshotOf(await queryStatus(service));
      const running = (dependents ?? []).filter(({ state }) => state !== "STOPPED");
      return { state, restart: { name, pid, args, dependents: running.map(({ name }) => name) } };
    });
    if (state === "STOPPED" && restart.dependents.length === 0) return await this.#restart(restart, wait, operation);

    // The helper would act as this process's user.
    const endHelper = !actsAsProcess(this.#target) ? undefined : await startHelper(this.#target, restart);
    const detached = new Operation();
    detached.extendTimeout = operation.extendTimeout;
    let deadline: NodeJS.Timeout | undefined;
    const forget = operation.onCancel(() => {
      deadline = this.#giveUpLater(restart, detached);
      // Without a helper, this process has to stay until the restart is finished.
      if (endHelper) deadline.unref();
    });
    try {
      operation.check();
      operation.waitingFor = "the restart, which goes on";
      await this.#restart(restart, wait, detached);
    } finally {
      forget();
      clearTimeout(deadline);
      endHelper?.();
    }
  }

  #giveUpLater({ name, dependents }: Restart, operation: Operation): NodeJS.Timeout {
    const time = [name, ...dependents].reduce((sum, each) => sum + this.#stopTime(each), RESTART_TIMEOUT);
    const expire = (): void =>
      operation.cancel(new SystemError("TIMEOUT", `gave up waiting for ${operation.waitingFor}`));
    return setTimeout(expire, Math.min(time, LONGEST_TIMER));
  }

  /** Does whatever is left of a restart. */
  #restart({ name, pid, args, dependents }: Restart, wait: boolean, operation: Operation): Promise<void> {
    const failures: SystemError[] = [];
    const act = (dependent: string, action: "start" | "stop"): Promise<void> =>
      this.control(dependent, { action, wait: true, args: [] }, operation).catch((error) => {
        if (!(error instanceof SystemError)) throw error;
        const message = `its dependent ${quote(dependent)} did not ${action}: ${error.message}`;
        failures.push(new SystemError(error.code, message, error));
      });

    return this.#open(name, "restart", async (open) => {
      const now = snapshotOf(await queryStatus(open.service));
      if (now.state !== "STOPPED" && now.pid === pid) {
        for (const dependent of dependents) if (failures.length === 0) await act(dependent, "stop");
        if (failures.length === 0) await this.#send(open, "stop", true, operation).catch((e) => failures.push(e));
      }
      if (failures.length === 0) {
        await this.#start(open, { action: "start", args, wait: wait || dependents.length > 0 }, operation);
      }
      // They come back after a refused stop too, and one that fails does not keep the others down.
      for (const dependent of dependents.toReversed()) await act(dependent, "start");
      const [first] = failures;
      if (first) throw new SystemError(first.code, failures.map(({ message }) => message).join("; "), first);
    });
  }

  /** For the helper process. A failure has nobody left to hear of it but the event log. */
  async finishRestart(restart: Restart): Promise<number> {
    const operation = new Operation();
    this.#giveUpLater(restart, operation);
    try {
      await this.#restart(restart, true, operation);
      return 0;
    } catch (error) {
      await logServiceFailure(restart.name, `The restart of ${quote(restart.name)} could not be finished: ${error}`);
      return 1;
    }
  }
}

/** What the helper process runs. It gives the exit code. */
export async function finishRestart({ target, restart, caller }: HelperTask): Promise<number> {
  await waitForCaller(caller);
  return await new WindowsControl(target).finishRestart(restart);
}
