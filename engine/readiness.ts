// Waiting until a service that has started is serving, as its spec's `ready` defines that.
import { addressesOf, probe } from "./probes.ts";
import { LAST_OUTPUT_TIME } from "../core/limits.ts";
import { Operation } from "../core/operation.ts";
import { pollUntil } from "../core/polling.ts";
import { type ProcessLookup, programEnded, type Target } from "../core/services/backend.ts";
import type { PortCheck, ReadyCheck, UrlCheck } from "../core/services/spec.ts";
import type { ServiceDetails, ServiceLogEntry } from "../core/services/types.ts";
import { printable, quote } from "../core/text.ts";
import { processBackend } from "./process_backend.ts";
import { logBackend, statusBackend } from "./backends.ts";

const POLL_INTERVAL = 100;
/** Looking for the holder of a port is costly, so it is repeated less often. */
const HOLDER_INTERVAL = 500;
/** A process's start time is known only to a clock tick. */
const CLOCK_TICK = 10;
/** If a log begins this long after its run did, its first lines have been rotated away. */
const LOST_BEGINNING = 60_000;

const systemProcesses: ProcessLookup = {
  async find(pid, operation) {
    const backend = await processBackend();
    const found = await backend.find(pid, operation);
    if (!found) return undefined;
    return { ...found.entry, elapsedTime: () => found.inspect(async ({ elapsedTime }) => await elapsedTime()) };
  },
  async portHolders(address, port, candidate) {
    const backend = await processBackend();
    return await backend.portHolders(address, port, candidate);
  },
};

/** Windows does not give an orphan a new parent, so all that is known of one is whether it is younger than the program. */
async function mayDescend(
  holder: number,
  run: ServiceDetails,
  processes: ProcessLookup,
  operation: Operation,
): Promise<boolean> {
  const ageOf = async (pid: number): Promise<number> => {
    const found = await processes.find(pid, operation);
    return await found?.elapsedTime?.() ?? NaN;
  };
  const lineage: number[] = [];
  for (let pid = holder; pid > 0 && !lineage.includes(pid);) {
    if (pid === run.pid || pid === run.supervisorPid) return true;
    const found = await processes.find(pid, operation);
    if (!found) return lineage[0] !== undefined && await ageOf(lineage[0]) <= await ageOf(run.pid);
    lineage.unshift(pid);
    pid = found.parentPid;
  }
  return false;
}

function isSameRun(now: ServiceDetails, run: ServiceDetails): boolean {
  const isSupervisorAlone = now.supervisorPid !== undefined && now.pid === 0;
  const isUp = (now.state === "RUNNING" || now.state === "CONTINUE_PENDING") && !isSupervisorAlone;
  return isUp && (now.restarts === undefined ? now.pid === run.pid : now.restarts === run.restarts);
}

/** The exit code is recorded, and the log complete, only once the rest of the run's processes have gone. */
function isOver({ exitCode, state }: ServiceDetails): boolean {
  return exitCode !== undefined && state !== "STOP_PENDING";
}

function endpointOf(check: PortCheck | UrlCheck): { host: string; port: number; url?: URL } {
  if ("port" in check) return { host: check.host ?? "localhost", port: check.port };
  const url = new URL(check.url);
  const usualPort = url.protocol === "https:" ? 443 : 80;
  return { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port) || usualPort, url };
}

/** Make one before the service is started, and call `wait` afterwards. */
export class Readiness {
  readonly #target: Target;
  readonly #name: string;
  readonly #check: ReadyCheck;
  /** The times of lines from an earlier run that would pass for new ones, where a log has only whole seconds. */
  readonly #earlier: number[] = [];
  /** Why it is not ready, as far as that is known. */
  #reason = "";

  private constructor(target: Target, name: string, check: ReadyCheck) {
    this.#target = target;
    this.#name = name;
    this.#check = check;
  }

  /** `isNewRun` says that the present run, if there is one, is about to be replaced. */
  static async prepare(
    target: Target,
    name: string,
    check: ReadyCheck,
    isNewRun: boolean,
    operation: Operation,
  ): Promise<Readiness> {
    const readiness = new Readiness(target, name, check);
    if (!("log" in check) || !isNewRun) return readiness;
    for await (const { message, time } of await readiness.#log(new Date(), false, operation)) {
      if (message.includes(check.log)) readiness.#earlier.push(time.getTime());
    }
    return readiness;
  }

  /** Throws `FAILED` as soon as the program ends. */
  async wait(operation: Operation): Promise<void> {
    const status = await statusBackend(this.#target);
    const run = await status.details(this.#name, operation);
    const look = (): Promise<ServiceDetails> => status.details(this.#name, operation);
    const requireSameRun = async (now: ServiceDetails): Promise<void> => {
      if (isSameRun(now, run)) return;
      const polling = { isDone: isOver, interval: POLL_INTERVAL, limit: LAST_OUTPUT_TIME, operation };
      const { exitCode } = isOver(now) ? now : await pollUntil(look, polling);
      throw programEnded(exitCode);
    };
    await requireSameRun(run);

    operation.restartTimeout();
    const check = this.#check;
    const checking = new Operation();
    checking.warn = operation.warn;
    const waiting = "log" in check ? this.#awaitLog(check.log, run, checking) : this.#awaitAnswer(check, run, checking);
    const passed = waiting.then(() => true);
    try {
      // A check that passes ends the pause at once.
      for (let isReady = false; !isReady;) {
        operation.waitingFor = this.#goal + (this.#reason && ` (${this.#reason})`);
        isReady = await Promise.race([passed, operation.sleep(POLL_INTERVAL).then(() => false)]);
        await requireSameRun(await look());
      }
    } finally {
      checking.cancel(undefined);
    }
  }

  get #goal(): string {
    const check = this.#check;
    if ("log" in check) return `${quote(this.#name)} to log ${quote(check.log)}`;
    if ("port" in check) return `${quote(this.#name)} to accept connections on port ${check.port}`;
    // The query may hold a token.
    return `${quote(this.#name)} to answer at ${printable(check.url.replace(/\?.*/, ""))}`;
  }

  async #processes(): Promise<ProcessLookup> {
    if (this.#target.manager !== "launchd") return systemProcesses;
    const { macProcesses } = await import("../backends/launchd/processes.ts");
    return macProcesses;
  }

  async #log(since: Date | undefined, follow: boolean, operation: Operation): Promise<AsyncIterable<ServiceLogEntry>> {
    const logs = await logBackend(this.#target);
    return logs.entries(this.#name, { lines: undefined, since, follow }, operation);
  }

  async #awaitLog(text: string, run: ServiceDetails, operation: Operation): Promise<void> {
    const processes = await this.#processes();
    const program = await processes.find(run.pid, operation);
    const age = await program?.elapsedTime?.();
    const start = age === undefined ? run.since?.getTime() ?? Date.now() : Date.now() - age - CLOCK_TICK;
    if (Date.now() - start > LOST_BEGINNING) {
      for await (const { time } of await this.#log(undefined, false, operation)) {
        if (time.getTime() > start + LOST_BEGINNING) return;
        break;
      }
    }
    for await (const { message, pid, time } of await this.#log(new Date(start), true, operation)) {
      // The journal also has the manager's own lines, which quote the service's description.
      if (!message.includes(text) || (pid !== undefined && pid === program?.parentPid)) continue;
      const index = this.#earlier.indexOf(time.getTime());
      if (index < 0) return;
      this.#earlier.splice(index, 1);
    }
  }

  async #awaitAnswer(check: PortCheck | UrlCheck, run: ServiceDetails, operation: Operation): Promise<void> {
    const { host, port, url } = endpointOf(check);
    const isAnswered = async (): Promise<boolean> => {
      let reason = "";
      for (const address of await addressesOf(host)) {
        const { failure, isLocal } = await probe(address, port, url, operation);
        const rival = isLocal && failure === undefined ? await this.#otherHolder(address, port, run, operation) : "";
        if (failure === undefined && !rival) return true;
        reason ||= failure || rival;
        if (!rival) continue;
        this.#reason = rival;
        await operation.sleep(HOLDER_INTERVAL);
      }
      this.#reason = reason;
      return false;
    };
    await pollUntil(isAnswered, { interval: POLL_INTERVAL, operation });
  }

  /** Says who holds a port, unless that is the service or cannot be found out. */
  async #otherHolder(address: string, port: number, run: ServiceDetails, operation: Operation): Promise<string> {
    const processes = await this.#processes();
    const holders = await processes.portHolders(address, port, run.pid, operation);
    if (!holders) return "";
    const status = await statusBackend(this.#target);
    for (const holder of holders) {
      if (await mayDescend(holder, run, processes, operation)) return "";
      // A child that has detached itself is still in the service's control group.
      if ((await status.findByPid(holder, operation))?.name === run.name) return "";
    }
    const other = holders[0] === undefined ? undefined : await processes.find(holders[0], operation);
    return `port ${port} is held by ${other ? `${quote(other.name)}, pid ${holders[0]}` : "another program"}`;
  }
}
