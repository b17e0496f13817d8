import * as files from "../../../backends/windows/base/files.ts";
import { checkHandle, type Handle } from "../../../backends/windows/handle.ts";
import { checkDescriptor, type SecurityDescriptor } from "../../../core/acl/descriptor.ts";
import { encodeSecurityDescriptor } from "../../../core/acl/encode.ts";
import { namesOf } from "../../../core/acl/flags.ts";
import { parseSddl } from "../../../core/acl/sddl/parse.ts";
import { checkMask, checkRights, type Rights } from "../../../core/acl/rights.ts";
import { checkArray, checkChoice, checkOptions, checkPath, checkSwitch } from "../../../core/check.ts";
import type { WaitOptions } from "../../../core/operation.ts";
import { quote } from "../../../core/text.ts";
import { performAsProcess } from "../perform.ts";

/** One of `CreateFile`'s `FILE_ATTRIBUTE_` and `FILE_FLAG_` values. */
export type FileFlag =
  | "readOnly"
  | "hidden"
  | "system"
  | "archive"
  | "temporary"
  | "offline"
  | "encrypted"
  | "openNoRecall"
  | "openReparsePoint"
  | "posixSemantics"
  | "backupSemantics"
  | "deleteOnClose"
  | "sequentialScan"
  | "randomAccess"
  | "noBuffering"
  | "overlapped"
  | "writeThrough";

/** How {@linkcode createFile} opens. */
export interface CreateFileOptions extends WaitOptions {
  /** What the handle may do. Default `"GENERIC_READ"`. */
  access?: Rights | undefined;
  /** What to do if the file exists, and if it does not. Default `"openAlways"`; a device needs `"openExisting"`. */
  disposition?: "createNew" | "createAlways" | "openExisting" | "openAlways" | "truncateExisting" | undefined;
  /** What others may do while the handle is open. Default: all three. */
  share?: readonly ("read" | "write" | "delete")[] | undefined;
  /** Flags, and the attributes of a new file, as names or masks. A folder needs `"backupSemantics"`. */
  flags?: FileFlag | number | readonly (FileFlag | number)[] | undefined;
  /** Let child processes inherit the handle. */
  inherit?: boolean | undefined;
  /** The security of a new file, as a descriptor or as SDDL. Default: inherited from its folder. */
  securityDescriptor?: SecurityDescriptor | string | undefined;
  /** A file, open for reading, whose attributes a new file takes. */
  template?: Handle | undefined;
}

const KEYS = ["access", "disposition", "share", "flags", "inherit", "securityDescriptor", "template"];

/** Names from `table` and masks, as one mask. */
function checkBits<Name extends string>(value: unknown, what: string, table: Record<Name, number>): number {
  const check = (item: unknown, label: string): number =>
    typeof item === "number" ? checkMask(item, label) : table[checkChoice(item, label, namesOf(table))];
  return Array.isArray(value) ? checkArray(value, what, check).reduce((all, bit) => all | bit, 0) : check(value, what);
}

function checkSecurity(value: unknown, what: string): Uint8Array {
  return encodeSecurityDescriptor(typeof value === "string" ? parseSddl(value) : checkDescriptor(value, what));
}

/**
 * Opens or creates a file, a folder, a pipe or a device, with everything that `CreateFile` offers.
 *
 * @param path The path to open.
 * @param options The access, sharing, creation mode, flags and security.
 * @returns The handle, which the caller must close.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SyntaxError} If `options.securityDescriptor` is invalid SDDL.
 * @throws {SystemError} `NOT_FOUND` if the file or its folder does not exist.
 * @throws {SystemError} `ALREADY_EXISTS` if the file exists and the disposition is `"createNew"`.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if another handle does not share the file, or the calling thread is
 *   impersonating.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { createFile } from "daemonry/windows";
 *
 * // No other process can open the file until this one closes it or ends, and then it is gone.
 * using lock = await createFile("C:\\ProgramData\\web.lock", { share: [], flags: "deleteOnClose" });
 * ```
 */
export async function createFile(path: string, options: CreateFileOptions = {}): Promise<Handle> {
  checkOptions(options, ...KEYS);
  const { access = "GENERIC_READ", disposition = "openAlways", share = namesOf(files.SHARING), flags = 0 } = options;
  const { securityDescriptor: security, template } = options;
  const request = {
    path: checkPath(path, "The path"),
    access: checkRights(access, "options.access"),
    disposition: files.DISPOSITIONS[checkChoice(disposition, "options.disposition", namesOf(files.DISPOSITIONS))],
    share: checkBits(share, "options.share", files.SHARING),
    flags: checkBits<FileFlag>(flags, "options.flags", files.FILE_FLAGS),
    inherit: checkSwitch(options, "inherit"),
    descriptor: security === undefined ? null : checkSecurity(security, "options.securityDescriptor"),
    template: template === undefined ? undefined : checkHandle(template, "options.template"),
  };
  return await performAsProcess(
    `open ${quote(path)}`,
    options,
    ({ operation }) => files.createFile(request, operation),
  );
}
