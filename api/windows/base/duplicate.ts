// Copying handles, within this process and across processes.
import { duplicate } from "../../../backends/windows/duplicate_handle.ts";
import { withHandleHolder } from "../../../backends/windows/processes/open_process.ts";
import { checkHandle, Handle } from "../../../backends/windows/handle.ts";
import { checkRights, type Rights } from "../../../core/acl/rights.ts";
import { checkInteger, checkObject, checkSwitch } from "../../../core/check.ts";
import { attempt } from "../../../core/errors.ts";
import type { ProcessReference } from "../../../core/processes/types.ts";
import type { Identity } from "../../../core/processes/backend.ts";
import { checkReference } from "../../processes/backend.ts";

/** What the copy of a handle is like. */
export interface DuplicateHandleOptions {
  /** What the copy may do. Default: the same as the original. */
  access?: Rights | undefined;
  /** Let the child processes of the copy's owner inherit it. */
  inherit?: boolean | undefined;
  /** Close the original, even if the copy fails. */
  closeSource?: boolean | undefined;
}

/** Only the low 32 bits of a kernel handle count, and the negative ones are pseudo-handles. */
const LARGEST_HANDLE = 2 ** 31 - 1;

function checkDuplication(
  options: DuplicateHandleOptions,
): { access?: number; inherit: boolean; closeSource: boolean } {
  checkObject(options, "options", ["access", "inherit", "closeSource"]);
  return {
    access: options.access === undefined ? undefined : checkRights(options.access, "options.access"),
    inherit: checkSwitch(options, "inherit"),
    closeSource: checkSwitch(options, "closeSource"),
  };
}

/**
 * Copies one of our handles. With `closeSource` the original is closed through its `Handle`, so that no stale value
 * remains.
 */
function copyOwn(handle: Handle, options: DuplicateHandleOptions, target?: Identity): bigint {
  checkHandle(handle, "The handle");
  const { closeSource, ...how } = checkDuplication(options);
  try {
    if (!target) return duplicate(handle.value, how);
    return withHandleHolder(target, (to) => duplicate(handle.value, { ...how, to }));
  } finally {
    if (closeSource) handle.close();
  }
}

/**
 * Makes a second handle to the same object.
 *
 * @param handle The handle to copy.
 * @param options The copy's access and inheritance, and whether to close the original.
 * @returns The copy, which must be closed separately.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `INVALID_STATE` if the handle is closed.
 * @throws {SystemError} `ACCESS_DENIED` if the requested access is refused.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { createFile, duplicateHandle } from "daemonry/windows";
 *
 * using file = await createFile("data.bin", { access: ["GENERIC_READ", "GENERIC_WRITE"] });
 * using readOnly = duplicateHandle(file, { access: "GENERIC_READ", inherit: true });
 * ```
 */
export function duplicateHandle(handle: Handle, options: DuplicateHandleOptions = {}): Handle {
  return attempt("duplicate a handle", () => new Handle(copyOwn(handle, options)));
}

/**
 * Gives another process a copy of a handle. That process owns the copy. Send it the returned value, which it can wrap
 * with `new Handle(BigInt(value))`.
 *
 * @param process A pid, or a record from `listProcesses` or `getProcess`.
 * @param handle The handle to copy.
 * @param options The copy's access and inheritance, and whether to close the original.
 * @returns The copy's value in the other process.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if the process is not running.
 * @throws {SystemError} `INVALID_STATE` if the handle is closed.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { createFile, duplicateHandleInto } from "daemonry/windows";
 *
 * declare const workerPid: number;
 * using file = await createFile("data.bin");
 * const message = JSON.stringify({ file: duplicateHandleInto(workerPid, file) });
 * ```
 */
export function duplicateHandleInto(
  process: ProcessReference,
  handle: Handle,
  options: DuplicateHandleOptions = {},
): number {
  const target = checkReference(process);
  return attempt(`duplicate a handle into process ${target.pid}`, () => Number(copyOwn(handle, options, target)));
}

/**
 * Copies a handle out of another process.
 *
 * @param process A pid, or a record from `listProcesses` or `getProcess`.
 * @param value The handle's value in that process.
 * @param options The copy's access and inheritance, and whether to close the original.
 * @returns The copy, which the caller must close.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if the process is not running.
 * @throws {SystemError} `OS_ERROR` if the process has no such handle.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { duplicateHandleFrom } from "daemonry/windows";
 *
 * declare const offer: { pid: number; handle: number };
 * using handle = duplicateHandleFrom(offer.pid, offer.handle);
 * ```
 */
export function duplicateHandleFrom(
  process: ProcessReference,
  value: number | bigint,
  options: DuplicateHandleOptions = {},
): Handle {
  const source = checkReference(process);
  const raw = checkInteger(typeof value === "bigint" ? Number(value) : value, "The handle's value", 1, LARGEST_HANDLE);
  const how = checkDuplication(options);
  return attempt(
    `duplicate the handle ${raw} of process ${source.pid}`,
    () => new Handle(withHandleHolder(source, (from) => duplicate(BigInt(raw), { ...how, from }))),
  );
}
