// A public call that deploys. It has no time limit as a whole: each part of it has the caller's timeout.
import { DEFAULT_TIMEOUT, LONG_TIMEOUT } from "../../core/limits.ts";
import { begin, type Operation, performPart } from "../../core/operation.ts";
import type { Target } from "../../core/services/backend.ts";
import type { CallRules } from "../../core/services/option_check.ts";
import type { ServiceOptions } from "../../core/services/types.ts";
import { withTargetToChange } from "../manager.ts";
import { despiteOutage } from "../run_watch.ts";
import { Installer } from "./installer.ts";
import { resumeSignals } from "./interruption.ts";

export class DeployCall {
  readonly target: Target;
  /** Cancelling this cancels every part. */
  readonly operation: Operation;
  readonly timeout: number;
  /** For a part that may rightly take long. */
  readonly longTimeout: number;

  constructor(target: Target, operation: Operation, timeout: number | undefined) {
    this.target = target;
    this.operation = operation;
    this.timeout = timeout ?? DEFAULT_TIMEOUT;
    this.longTimeout = timeout ?? LONG_TIMEOUT;
  }

  timed<T>(work: (operation: Operation) => Promise<T>, timeout: number = this.timeout): Promise<T> {
    return performPart(this.operation, timeout, work);
  }

  /** Runs a part with an installer that has read nothing yet. It is run again if the manager was out of reach. */
  part<T>(work: (installer: Installer) => Promise<T>, timeout: number = this.timeout): Promise<T> {
    return this.timed(
      (operation) => despiteOutage(operation, async () => work(await Installer.open(this.target, operation))),
      timeout,
    );
  }

  /** For undoing. The caller's time was for the new release to become ready in, and may be too short for that. */
  uncancellable(): DeployCall {
    return new DeployCall(this.target, this.operation.detach(), Math.max(this.timeout, DEFAULT_TIMEOUT));
  }
}

/** An aborted call rejects only once `work` has, so that it can roll back first. */
export async function withDeployCall<T>(
  action: string,
  options: ServiceOptions,
  rules: CallRules,
  work: (call: DeployCall) => Promise<T>,
): Promise<T> {
  // This checks the caller's timeout, which is for the parts.
  begin(options, DEFAULT_TIMEOUT).finish();
  const { operation, finish } = begin({ signal: options.signal }, Infinity);
  try {
    const unlimited = { ...options, timeout: Infinity, signal: undefined };
    return await withTargetToChange(action, unlimited, (target, { warn }) => {
      operation.warn = warn;
      return work(new DeployCall(target, operation, options.timeout));
    }, rules);
  } catch (error) {
    throw options.signal?.aborted ? options.signal.reason : error;
  } finally {
    finish();
    await resumeSignals(operation);
  }
}
