// Finding a job's plist, which is usually named after its label, and need not be.
import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { asSystemError, SystemError } from "../../core/errors.ts";
import { lazy } from "../../core/lazy.ts";
import { mapPaced } from "../../core/pacing.ts";
import { printable } from "../../core/text.ts";
import { ifPresent, readFolder, readText } from "../posix/files.ts";
import { isLabel } from "./launchctl.ts";
import type { Places } from "./places.ts";
import { parsePlist } from "./plist/parse.ts";
import type { Dictionary } from "./plist/value.ts";

const AT_ONCE = 16;

export interface JobFile {
  label: string;
  path: string;
  /** Empty if there is a `fault`. */
  plist: Dictionary;
  /** Why the file cannot be read. Its name then stands for its label. */
  fault?: SystemError;
  /** The text of the supervisor, if daemonry installed the job. */
  supervisor?: string | undefined;
}

/** The plists of one scope, for one look at them. */
export class JobFiles {
  readonly #places: Places;
  readonly #folders: readonly string[];

  /** By label. */
  readonly all: () => Promise<Map<string, JobFile>> = lazy(async () => {
    const paths = await Promise.all(
      this.#folders.map(async (folder) =>
        (await readFolder(folder)).filter((file) => /^[^.].*\.plist$/.test(file)).map((file) => `${folder}/${file}`)
      ),
    );
    const files = await mapPaced(paths.flat().reverse(), AT_ONCE, (path) => this.read(path));
    return new Map(files.flatMap((file) => file ? [[file.label, file]] : []));
  });

  constructor(places: Places) {
    this.#places = places;
    this.#folders = [places.plists, ...places.otherPlists];
  }

  async find(label: string): Promise<JobFile | undefined> {
    if (!isLabel(label)) return undefined;
    for (const folder of this.#folders) {
      const file = await this.read(`${folder}/${label}.plist`);
      if (file?.label === label) return file;
    }
    return (await this.all()).get(label);
  }

  /** Undefined if the path is not that of a job's plist. */
  async read(path: string): Promise<JobFile | undefined> {
    let plist: Dictionary;
    try {
      const bytes = (await ifPresent(stat(path)))?.isFile() ? await ifPresent(readFile(path)) : undefined;
      if (!bytes) return undefined;
      plist = parsePlist(bytes);
    } catch (error) {
      const reason = asSystemError(error);
      if (!reason || !(error instanceof SystemError || reason.nativeCode === "EACCES")) throw error;
      const fault = new SystemError(reason.code, `${reason.message} (${printable(path)})`, reason);
      return { label: basename(path, ".plist"), path, plist: {}, fault };
    }
    const { Label: label, ProgramArguments: args } = plist;
    if (typeof label !== "string" || !isLabel(label)) return undefined;
    const own = `${this.#places.supervisors}/${label}`;
    return { label, path, plist, supervisor: Array.isArray(args) && args[0] === own ? await readText(own) : undefined };
  }
}
