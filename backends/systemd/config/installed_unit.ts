// A unit that exists. We edit one file of it: its main file if we wrote that, and otherwise a drop-in of our own.
import { basename, dirname } from "node:path";
import type { ServiceSpec, StartType } from "../../../core/services/spec.ts";
import { readLinks } from "../../linux/boot_links.ts";
import type { Stamp } from "../../posix/own_script.ts";
import type { Links } from "../../posix/transaction/transaction.ts";
import { readUnit, stampOf } from "../unit_file/reader.ts";
import { Settings } from "../unit_file/settings.ts";
import { OWN_SECTION, parseUnit } from "../unit_file/syntax.ts";
import { bootLinks, type Enablement, parseSavedLinks, type SavedLinks } from "./enablement.ts";
import { directivesIn, DROP_IN, dropInPathOf, type UnitFile, type UnitFiles } from "./unit_files.ts";
import type { UnitPath } from "./unit_path.ts";

export class InstalledUnit {
  readonly files: UnitFiles;
  readonly enablement: Enablement;
  readonly unitPath: UnitPath;
  /** Its main file and its drop-ins, in the order in which systemd reads them. */
  readonly allFiles: UnitFile[];
  /** The path of the file that we edit, and the file if it exists yet. */
  readonly ownPath: string;
  readonly ownFile: UnitFile | undefined;
  readonly otherFiles: UnitFile[];

  constructor(files: UnitFiles, enablement: Enablement, unitPath: UnitPath) {
    const { unit, fragment, dropIns, ours } = files;
    this.files = files;
    this.enablement = enablement;
    this.unitPath = unitPath;
    this.allFiles = fragment ? [fragment, ...dropIns] : dropIns;
    this.ownPath = ours && fragment ? fragment.path : dropInPathOf(unitPath, unit);
    this.ownFile = this.allFiles.find(({ path }) => path === this.ownPath);
    this.otherFiles = this.allFiles.filter((file) => file !== this.ownFile);
  }

  /** What wrote the file that we edit. */
  get stamp(): Stamp | undefined {
    return stampOf(directivesIn([this.ownFile]));
  }

  read(): ServiceSpec {
    return this.#withStartType(this.specIn(this.allFiles));
  }

  /** What some of its files add up to. The start type is `"disabled"` if they say so, and otherwise `"manual"`. */
  specIn(files: readonly (UnitFile | undefined)[]): ServiceSpec {
    const directives = directivesIn(files);
    // This throws if a later release wrote one of them.
    stampOf(directives);
    return readUnit(this.files.unit, directives, false, this.unitPath.scope, this.files.ours);
  }

  /** The unit without the file that we edit, and its main file alone. */
  underlyingSpecs(): [base: ServiceSpec, fragment: ServiceSpec] {
    return [this.specIn(this.otherFiles), this.specIn([this.files.fragment])];
  }

  /** A unit that is not ours, as it was before we changed it. */
  original(): ServiceSpec {
    const spec = this.#withStartType(this.specIn(this.otherFiles));
    const saved = this.savedLinks(this.read().startType);
    return saved ? { ...spec, startType: saved.startType } : spec;
  }

  /** Links that were saved with the present start type are out of date: someone else has changed it back. */
  savedLinks(present: StartType | undefined): SavedLinks | undefined {
    const text = new Settings(directivesIn([this.ownFile])).peek(OWN_SECTION, "SavedLinks");
    const saved = parseSavedLinks(text, this.unitPath);
    return saved?.startType === present ? undefined : saved;
  }

  /** All its files, with new text in the one that we edit. */
  filesWith(text: string): UnitFile[] {
    const file = { path: this.ownPath, text, directives: parseUnit(text) };
    if (this.files.ours) return [file, ...this.files.dropIns];
    const others = this.otherFiles;
    const later = others.findIndex((other) => other !== this.files.fragment && basename(other.path) > DROP_IN);
    return later < 0 ? [...others, file] : others.toSpliced(later, 0, file);
  }

  /** The links that we would make to start it at boot, if it had these files. */
  async bootLinksFor(files: readonly UnitFile[]): Promise<Links> {
    const { unit, fragment, ours, initScript } = this.files;
    if (!fragment || this.enablement.builtIn.length > 0 || initScript) return new Map();
    return await bootLinks(this.unitPath, { unit, path: fragment.path, directives: directivesIn(files), ours });
  }

  /** The links that would be left dangling without the unit's main file. */
  async linksToRemove(): Promise<string[]> {
    const { unit, names, ours } = this.files;
    const isOwn = (folder: string): boolean => this.unitPath.ownFolders.includes(folder);
    const aliases = this.unitPath.find(...names.slice(1)).filter((path) => isOwn(dirname(path)));
    const linksToIt = await this.unitPath.linksTo(names);
    const pulling = linksToIt.filter((path) => isOwn(dirname(dirname(path))));
    const declared: Links = ours && this.enablement.atBoot ? await this.bootLinksFor(this.allFiles) : new Map();
    const present = await readLinks([...aliases, ...pulling, ...declared.keys()]);
    return [...present.keys()].filter((path) => basename(path) !== unit || pulling.includes(path));
  }

  #withStartType(spec: ServiceSpec): ServiceSpec {
    if (spec.startType === "disabled" || this.files.masks.length > 0) return { ...spec, startType: "disabled" };
    return { ...spec, startType: this.enablement.atBoot ? "auto" : "manual" };
  }
}
