// Working out what a change does to a unit's file and links, before anything is written. We edit one file of a unit:
// its main file if we wrote that, and otherwise a drop-in of our own.
import { basename, dirname, join } from "node:path";
import { SystemError } from "../../core/errors.ts";
import { FORMAT_VERSION, type ServiceSpec, type StartType } from "../../core/services/spec.ts";
import { printable } from "../../core/text.ts";
import { readLinks } from "../linux/boot_links.ts";
import type { Links } from "../posix/transaction/transaction.ts";
import {
  bootLinks,
  type Enablement,
  NULL_DEVICE,
  parseSavedLinks,
  requireChangeable,
  type SavedLinks,
} from "./enablement.ts";
import { findShadowed } from "./environment_files.ts";
import {
  findDefeated,
  isDirective,
  isSame,
  type Request,
  resolve,
  settingsOf,
  specOf,
  type Views,
} from "./overrides.ts";
import { checkChanges, withoutRivals } from "./spec_rules.ts";
import { differingKeys, editUnit } from "./unit_editor.ts";
import { DROP_IN, readDropIns, type UnitFile, type UnitFiles } from "./unit_files.ts";
import { DEPENDENCY_FOLDER, type UnitPath } from "./unit_path.ts";
import { formatOf, readUnit } from "./unit_reader.ts";
import { idOf, Settings } from "./unit_settings.ts";
import { type Directive, OWN_SECTION, parseUnit } from "./unit_syntax.ts";
import { type Context, dropInDirectives, HEADER, unitDirectives, writeUnit } from "./unit_writer.ts";
import { unitOf } from "./units.ts";

export interface UnitPlan {
  unit: string;
  /** The service as it will read afterwards. */
  spec: ServiceSpec;
  /** The file that we edit, with its text before and after. Undefined is no file. */
  path: string;
  text: { from: string | undefined; to: string | undefined };
  links: { from: Links; to: Links };
  /** An init script whose runlevel links are to change too. */
  initScript?: { name: string; atBoot: boolean } | undefined;
  /** For a new unit, the service as it will be under the drop-ins that are waiting for it. */
  effective?: ServiceSpec;
  /** A drop-in of ours for an earlier unit of that name. */
  leftover?: string | undefined;
  warnings: string[];
}

const SAVED_LINKS = idOf(OWN_SECTION, "SavedLinks");
/** What a drop-in may hold and still say nothing. `Fields` is from format 1. */
const BOOKKEEPING = ["Format", "Given", "Fields"];
/** The directives that an earlier format wrote differently. */
const RENEWED = Object.entries({
  Unit: ["Requires", "Wants", "After", "StartLimitIntervalSec"],
  Service: [
    ...["User", "SetLoginEnvironment", "Type", "NotifyAccess"],
    ...["ExecReload", "ExecStop", "EnvironmentFile", "LogRateLimitIntervalSec"],
  ],
  [OWN_SECTION]: ["Format", "Given", "Dependencies"],
}).flatMap(([section, keys]) => keys.map((key) => idOf(section, key)));

const linesOf = (files: readonly (UnitFile | undefined)[]): Directive[] =>
  files.flatMap((file) => file?.directives ?? []);

function saysNothing(dropIn: string): boolean {
  return parseUnit(dropIn).every(([section, key]) => section === OWN_SECTION && BOOKKEEPING.includes(key));
}

const dropInPathOf = ({ configFolder }: UnitPath, unit: string): string => join(configFolder, `${unit}.d`, DROP_IN);

function variablesIn(settings: Iterable<[string, unknown]>): Map<string, unknown> {
  const prefix = "environment.";
  const set = [...settings].filter(([path, value]) => path.startsWith(prefix) && value !== undefined);
  return new Map(set.map(([path, value]) => [path.slice(prefix.length), value]));
}

/** A spec as it would be read back from a unit of ours. */
function readBack(spec: ServiceSpec, context: Context): ServiceSpec {
  const directives = parseUnit(writeUnit(spec, context));
  return readUnit(unitOf(spec.name) ?? "", directives, spec.startType === "auto", context.scope);
}

export async function planInstall(spec: ServiceSpec, unitPath: UnitPath): Promise<UnitPlan> {
  const context: Context = unitPath;
  const unit = unitOf(spec.name) ?? "";
  const settings = settingsOf(spec);
  checkChanges(spec, [...settings.keys()], context);
  const [path, text] = [join(unitPath.configFolder, unit), writeUnit(spec, context)];
  const directives = parseUnit(text);
  const wanted = spec.startType === "auto"
    ? await bootLinks(unitPath, { unit, path, directives, ours: true }, context.scope)
    : new Map();
  // A unit whose file was deleted by hand leaves links behind, which would start the new one.
  const left = (await unitPath.linksTo([unit])).filter((link) => dirname(dirname(link)) === dirname(path));
  const present = [...await readLinks([...wanted.keys()])].filter(([at, target]) => wanted.get(at) === target);
  const shadowed = await findShadowed(variablesIn(settings), new Settings(directives), unit, spec.environmentFiles);
  const declared = readUnit(unit, directives, spec.startType === "auto", context.scope);

  const waiting = await readDropIns(unitPath, [unit]);
  const leftover = waiting.find((file) => file.path === dropInPathOf(unitPath, unit));
  const dropIns = waiting.filter((file) => file !== leftover);
  const fragment = { path, text, directives };
  const files = { unit, names: [unit], fragment, dropIns, masks: [], ours: true, initScript: undefined };
  const future = new InstalledUnit(files, { links: wanted, builtIn: [], atBoot: spec.startType === "auto" }, unitPath);
  const overrides = dropIns.length > 0 ? await future.plan(declared, false) : undefined;
  return {
    unit,
    spec: declared,
    path,
    text: { from: undefined, to: text },
    links: { from: new Map([...await readLinks(left), ...present]), to: wanted },
    effective: overrides?.spec,
    leftover: leftover?.path,
    warnings: [...shadowed ? [`${unit}: ${shadowed}`] : [], ...overrides?.warnings ?? []],
  };
}

/** A unit that exists. */
export class InstalledUnit {
  readonly files: UnitFiles;
  readonly #enablement: Enablement;
  readonly #unitPath: UnitPath;

  constructor(files: UnitFiles, enablement: Enablement, unitPath: UnitPath) {
    this.files = files;
    this.#enablement = enablement;
    this.#unitPath = unitPath;
  }

  read(): ServiceSpec {
    const spec = this.#view(this.#all);
    return { ...spec, startType: this.#startType(spec) };
  }

  /** The unit without our drop-in, and without other people's. */
  underlyingSpecs(): ServiceSpec[] {
    return [this.#view(this.#others), this.#view([this.files.fragment])];
  }

  /** The format of its main file, if that is ours. */
  get format(): number | undefined {
    return this.files.ours ? formatOf(linesOf([this.files.fragment])) : undefined;
  }

  /** The links that would be left dangling without the unit's main file. */
  async linksToRemove(): Promise<string[]> {
    const { unit, names, fragment, ours } = this.files;
    const isOwn = (folder: string): boolean => this.#unitPath.ownFolders.includes(folder);
    const aliases = this.#unitPath.find(...names.slice(1)).filter((path) => isOwn(dirname(path)));
    const pulling = (await this.#unitPath.linksTo(names)).filter((path) => isOwn(dirname(dirname(path))));
    const declared = ours && fragment && this.#enablement.atBoot ? await this.#bootLinks(this.#all) : new Map();
    const present = await readLinks([...aliases, ...pulling, ...declared.keys()]);
    return [...present.keys()].filter((path) => basename(path) !== unit || pulling.includes(path));
  }

  get dropInPath(): string {
    return dropInPathOf(this.#unitPath, this.files.unit);
  }

  /** A unit that is not ours, as it was before we changed it. */
  original(): ServiceSpec {
    const present = this.#startType(this.#view(this.#all));
    const spec = this.#view(this.#others);
    return { ...spec, startType: this.#savedLinks(present)?.startType ?? this.#startType(spec) };
  }

  /** `explicit` is for changes that the caller named, which then must take effect whatever other files say. */
  async plan(spec: ServiceSpec, explicit: boolean): Promise<UnitPlan> {
    const { unit, ours, initScript } = this.files;
    const effective = this.#view(this.#all);
    const [from, to = "auto"] = [this.#startType(effective), spec.startType];
    if (from !== to) requireChangeable(this.#unitPath, this.files, this.#enablement, to);
    const saved = this.#savedLinks(from);
    const restored = saved?.startType === to ? new Map(Object.entries(saved.links)) : undefined;
    const masksAgain = [...restored?.keys() ?? []].some((path) =>
      basename(path) === unit && !DEPENDENCY_FOLDER.test(dirname(path))
    );

    // As far as directives go, a unit is disabled or it is not. The rest is a matter of links.
    const refusal = to === "disabled" && !masksAgain ? "disabled" : "manual";
    const sources = [...explicit ? [effective] : [], ...ours ? [] : [this.#view(this.#others)]];
    const given = withoutRivals({ ...spec, startType: from === to ? effective.startType : refusal }, sources);
    const edit = await this.#editSettings(given, effective, explicit);
    const links = await this.#planLinks(from, to, restored, edit.files);
    // A drop-in that is there anyway also remembers usual links, so that a revert can bring back the start type.
    const isWorthSaving = links.areUnusual || (!ours && !saysNothing(edit.text));
    const present = { startType: from, links: Object.fromEntries(links.from) };
    const toSave = restored ? undefined : saved ?? (isWorthSaving ? present : undefined);
    const text = from === to ? edit.text : this.#withSavedLinks(edit.text, toSave);
    const isEmpty = !ours && saysNothing(text);
    const isTransient = basename(dirname(this.files.fragment?.path ?? "")) === "transient";
    if (isTransient && (!isEmpty || from !== to)) {
      throw new SystemError("UNSUPPORTED", "it is a transient unit, which has no configuration that lasts");
    }
    return {
      unit,
      spec: { ...edit.outcome, startType: to },
      path: this.#path,
      text: { from: this.#own?.text, to: isEmpty ? undefined : text },
      links,
      initScript: initScript && from !== to ? { name: initScript, atBoot: to === "auto" } : undefined,
      warnings: edit.warnings,
    };
  }

  get #all(): UnitFile[] {
    const { fragment, dropIns } = this.files;
    return fragment ? [fragment, ...dropIns] : dropIns;
  }

  get #path(): string {
    return this.files.ours && this.files.fragment ? this.files.fragment.path : this.dropInPath;
  }

  /** The file that we edit, if it exists yet. */
  get #own(): UnitFile | undefined {
    return this.files.ours
      ? this.files.fragment
      : this.files.dropIns.find(({ path }) => basename(path) === DROP_IN && path === this.dropInPath);
  }

  get #others(): UnitFile[] {
    return this.#all.filter((file) => file !== this.#own);
  }

  #view(files: readonly (UnitFile | undefined)[]): ServiceSpec {
    const directives = linesOf(files);
    formatOf(directives);
    return readUnit(this.files.unit, directives, false, this.#unitPath.scope, this.files.ours);
  }

  #startType({ startType }: ServiceSpec): StartType {
    if (startType === "disabled" || this.files.masks.length > 0) return "disabled";
    return this.#enablement.atBoot ? "auto" : "manual";
  }

  /** All the unit's files, with new text in ours. */
  #withText(text: string): UnitFile[] {
    const file = { path: this.#path, text, directives: parseUnit(text) };
    if (this.files.ours) return [file, ...this.files.dropIns];
    const others = this.#others;
    const later = others.findIndex((other) => other !== this.files.fragment && basename(other.path) > DROP_IN);
    return later < 0 ? [...others, file] : others.toSpliced(later, 0, file);
  }

  async #editSettings(
    spec: ServiceSpec,
    effective: ServiceSpec,
    explicit: boolean,
  ): Promise<{ text: string; files: UnitFile[]; outcome: ServiceSpec; warnings: string[] }> {
    const { unit, ours, fragment } = this.files;
    const declared = this.#view(ours ? [fragment] : [fragment, this.#own]);
    const [base = declared, alone = declared] = ours ? [] : this.underlyingSpecs();
    const views: Views = {
      effective: settingsOf(effective),
      declared: settingsOf(declared),
      foreign: ours ? undefined : { base: settingsOf(base), fragment: settingsOf(alone) },
    };
    const given = settingsOf(spec);
    const wanted = settingsOf(readBack(spec, this.#unitPath));
    // Reading back drops only directives that say nothing new. Any other difference would be a change unasked for.
    for (const [path, value] of given) {
      if (!isDirective(path) || isSame(path, value, views.effective.get(path))) wanted.set(path, value);
    }
    const request: Request = { given, wanted, explicit };
    const resolution = resolve(views, request);
    const { changed, overridden, target } = resolution;
    const isNew = (path: string): boolean => !isSame(path, target.get(path), views.foreign?.base.get(path));
    checkChanges(spec, changed.filter(isNew), this.#unitPath);

    const old = linesOf(ours ? [fragment] : this.#others);
    const write = (state: ServiceSpec): Directive[] =>
      ours ? unitDirectives(state, this.#unitPath, old) : dropInDirectives(state, base, this.#unitPath, old);
    const [before, after] = [write(ours ? declared : effective), write(specOf(target))];
    const keys = differingKeys(before, after);
    if (ours ? this.format !== FORMAT_VERSION : keys.length > 0) {
      keys.push(...ours ? RENEWED : [idOf(OWN_SECTION, "Format")]);
    }
    const text = editUnit(this.#own?.text ?? HEADER, after, keys);
    const files = this.#withText(text);
    const outcome = this.#view(files);

    const defeated = findDefeated(views, request, resolution, settingsOf(outcome));
    if (defeated) {
      throw new SystemError("UNSUPPORTED", `${this.#setterOf(defeated)} sets ${defeated}, and cannot be overridden`);
    }
    const variables = variablesIn(changed.filter(isNew).map((path) => [path, given.get(path)]));
    const shadowed = await findShadowed(variables, new Settings(linesOf(files)), unit, outcome.environmentFiles);
    const warnings = overridden.map((path) => `${unit}: ${this.#setterOf(path)} overrides ${path}`);
    // A caller who gives both the variable and the file may well mean the one as a default for the other.
    if (shadowed && (spec.environmentFiles || changed.includes("systemd.directives.Service.EnvironmentFile"))) {
      warnings.push(`${unit}: ${shadowed}`);
    } else if (shadowed) throw new SystemError("UNSUPPORTED", shadowed);
    return { text, files, outcome, warnings };
  }

  /** The last of other people's files that has a say in a setting. */
  #setterOf(path: string): string {
    const all = this.#all;
    const valueAfter = (count: number): unknown => settingsOf(this.#view(all.slice(0, count))).get(path);
    const setter = all.findLast((file, index) =>
      file !== this.#own && !isSame(path, valueAfter(index), valueAfter(index + 1))
    );
    return printable((setter ?? this.#others.at(-1))?.path ?? "another of its files");
  }

  /** Links that were saved with the present start type are out of date: someone else has changed it back. */
  #savedLinks(present: StartType): SavedLinks | undefined {
    const [section = "", key = ""] = SAVED_LINKS.split("\n");
    const saved = parseSavedLinks(new Settings(linesOf([this.#own])).peek(section, key), this.#unitPath);
    return saved?.startType === present ? undefined : saved;
  }

  #withSavedLinks(text: string, saved: SavedLinks | undefined): string {
    const line: Directive[] = saved ? [[OWN_SECTION, "SavedLinks", printable(JSON.stringify(saved))]] : [];
    return editUnit(text, line, [SAVED_LINKS]);
  }

  #bootLinks(files: readonly UnitFile[]): Promise<Links> {
    const { unit, fragment, ours } = this.files;
    if (!fragment || this.#enablement.builtIn.length > 0 || this.files.initScript) return Promise.resolve(new Map());
    const file = { unit, path: fragment.path, directives: linesOf(files), ours };
    return bootLinks(this.#unitPath, file, this.#unitPath.scope);
  }

  /** The present links are unusual if going back to the present start type would not make just those. */
  async #planLinks(
    from: StartType,
    to: StartType,
    restored: Links | undefined,
    files: readonly UnitFile[],
  ): Promise<UnitPlan["links"] & { areUnusual?: boolean }> {
    const isSameSet = (a: Links, b: Links): boolean =>
      a.size === b.size && [...a].every(([at, it]) => b.get(at) === it);
    const usual = from === "auto" ? await this.#bootLinks(this.#all) : new Map<string, string>();
    const wanted = to === "auto" ? await this.#bootLinks(files) : new Map<string, string>();
    if (from === to && isSameSet(usual, wanted)) return { from: new Map(), to: new Map() };

    // Aliases, and other units' links, are among them only if they are as we would make them.
    const extra = [...await readLinks([...usual.keys(), ...wanted.keys()])]
      .filter(([path, target]) => target === (usual.get(path) ?? wanted.get(path)));
    const present = new Map([...this.#enablement.links, ...extra]);
    if (from === to) {
      const kept = [...present].filter(([path]) => wanted.has(path) || !usual.has(path));
      return { from: present, to: new Map([...[...wanted].filter(([path]) => !usual.has(path)), ...kept]) };
    }
    const others = [...this.#enablement.links].filter(([path]) => !this.files.masks.includes(path));
    const [hiding, pulling] = [true, false].map((is) => others.filter(([, target]) => (target === NULL_DEVICE) === is));
    const links = to !== "auto" ? hiding : pulling?.length ? pulling : wanted;
    return {
      from: present,
      to: restored ?? new Map(links),
      areUnusual: !isSameSet(present, usual),
    };
  }
}
