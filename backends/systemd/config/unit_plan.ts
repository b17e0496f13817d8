// Working out what an install or a change does to a unit's files and links, before anything is written.
import { basename, dirname } from "node:path";
import { SystemError } from "../../../core/errors.ts";
import type { ChangeMode } from "../../../core/services/backend.ts";
import type { ServiceSpec } from "../../../core/services/spec.ts";
import { readLinks } from "../../linux/boot_links.ts";
import type { FilePlan, PlannedFile } from "../../posix/transaction/file_plan.ts";
import type { Links } from "../../posix/transaction/transaction.ts";
import { editUnit } from "../unit_file/editor.ts";
import { store } from "../unit_file/field_row.ts";
import { unitOf } from "../unit_file/names.ts";
import { readUnit } from "../unit_file/reader.ts";
import { idOf, Settings } from "../unit_file/settings.ts";
import { OWN_SECTION, parseUnit } from "../unit_file/syntax.ts";
import { planCompanions, planService, unitFile } from "../unit_file/unit_set.ts";
import { readCompanions } from "./companion_files.ts";
import { alsoLinks, requireChangeable, type SavedLinks } from "./enablement.ts";
import { findShadowed } from "./environment_files.ts";
import { flatten, variablesAt } from "./flat_spec.ts";
import { InstalledUnit } from "./installed_unit.ts";
import { changeStartLinks } from "./link_change.ts";
import { checkChanges, dropSupersededDirectives } from "./spec_rules.ts";
import { changeText } from "./text_change.ts";
import { dropInPathOf, readDropIns } from "./unit_files.ts";
import { DEPENDENCY_FOLDER, type UnitPath } from "./unit_path.ts";

export interface UnitPlan {
  unit: string;
  /** The file that we edit. */
  path: string;
  /** The service as it will read afterwards. */
  spec: ServiceSpec;
  /** The same as systemd will load it. For a new unit, that is under the drop-ins that are waiting for it. */
  effective: ServiceSpec;
  /** What is there, and what is to be. */
  from: FilePlan;
  to: FilePlan;
  /** An init script whose runlevel links are to change too. */
  initScript?: { name: string; atBoot: boolean } | undefined;
  warnings: string[];
}

/** What a drop-in may hold and still say nothing. `Fields` is from format 1. */
const BOOKKEEPING = ["Format", "Scripts", "Given", "Fields"];

function saysNothing(dropIn: string): boolean {
  return parseUnit(dropIn).every(([section, key]) => section === OWN_SECTION && BOOKKEEPING.includes(key));
}

/** The links that a new unit finds. One whose file was deleted by hand leaves some behind, which would start this one. */
async function leftoverLinks(unitPath: UnitPath, unit: string, wanted: Links): Promise<Links> {
  const linksToIt = await unitPath.linksTo([unit]);
  const pulling = await readLinks(linksToIt.filter((link) => dirname(dirname(link)) === unitPath.configFolder));
  const found = await readLinks([...wanted.keys()]);
  const asWanted = [...found].filter(([path, target]) => wanted.get(path) === target);
  return new Map([...pulling, ...asWanted]);
}

export async function planInstall(given: ServiceSpec, unitPath: UnitPath): Promise<UnitPlan> {
  const unit = unitOf(given.name) ?? "";
  const settings = flatten(given);
  checkChanges(given, [...settings.keys()], unitPath);
  const { files, links: ownLinks } = planService(given, unitPath);
  const { path = "", text = "" } = files[0] ?? {};
  const directives = parseUnit(text);
  const atBoot = given.startType === "auto";
  const links = atBoot ? new Map([...ownLinks, ...await alsoLinks(unitPath, unit, directives)]) : ownLinks;
  const spec = readUnit(unit, directives, atBoot, unitPath.scope);

  const variables = variablesAt(settings, settings.keys());
  const shadowed = await findShadowed(variables, new Settings(directives), unit, given.environmentFiles);
  const warnings = shadowed ? [`${unit}: ${shadowed}`] : [];

  // A drop-in of ours is left from an earlier unit of that name, and goes. Other people's will apply.
  const waiting = await readDropIns(unitPath, [unit]);
  const leftovers = waiting.filter((file) => file.path === dropInPathOf(unitPath, unit));
  const dropIns = waiting.filter((file) => !leftovers.includes(file));
  let effective = spec;
  if (dropIns.length > 0) {
    const fragment = { path, text, directives };
    const future = { unit, names: [unit], fragment, dropIns, masks: [], ours: true, initScript: undefined };
    const overrides = await planChange(
      new InstalledUnit(future, { links, builtIn: [], atBoot }, unitPath),
      spec,
      "replace",
    );
    effective = overrides.spec;
    warnings.push(...overrides.warnings);
  }

  const present = [...leftovers.map((file) => unitFile(file.path, file.text)), ...await readCompanions(unitPath, unit)];
  const from = { files: present, links: await leftoverLinks(unitPath, unit, links) };
  return { unit, path, spec, effective, from, to: { files, links }, warnings };
}

function withSavedLinks(text: string, saved: SavedLinks | undefined): string {
  const line = store("SavedLinks", saved);
  return editUnit(text, line ? [line] : [], [idOf(OWN_SECTION, "SavedLinks")]);
}

function hasMask(links: Links | undefined, unit: string): boolean {
  const paths = [...links?.keys() ?? []];
  return paths.some((path) => basename(path) === unit && !DEPENDENCY_FOLDER.test(dirname(path)));
}

/** The file that we edit, with this text. A drop-in's folder goes with it. */
function ownFile({ ownPath, files }: InstalledUnit, text: string | undefined): PlannedFile[] {
  return text === undefined ? [] : [{ ...unitFile(ownPath, text), ownsFolder: !files.ours }];
}

export async function planChange(installed: InstalledUnit, given: ServiceSpec, mode: ChangeMode): Promise<UnitPlan> {
  const { files, unitPath } = installed;
  const { unit, ours, fragment, initScript } = files;
  const { startType: from = "auto" } = installed.read();
  const { startType: to = "auto" } = given;
  const changesStart = from !== to;
  if (changesStart) requireChangeable(unitPath, files, installed.enablement, to);
  const saved = installed.savedLinks(from);
  const restored = saved?.startType === to ? new Map(Object.entries(saved.links)) : undefined;

  // As far as directives go, a unit is disabled or it is not. The rest of its start type is in its links.
  const present = installed.specIn(installed.allFiles);
  let { startType } = present;
  if (changesStart) startType = to === "disabled" && !hasMask(restored, unit) ? "disabled" : "manual";
  const passedOnFrom: ServiceSpec[] = [];
  if (mode === "patch") passedOnFrom.push(present);
  if (!ours) passedOnFrom.push(installed.specIn(installed.otherFiles));
  const change = await changeText(
    installed,
    present,
    dropSupersededDirectives({ ...given, startType }, passedOnFrom),
    mode,
  );
  const links = await changeStartLinks(installed, { from, to }, change.files, restored);

  let text: string | undefined = change.text;
  if (changesStart) {
    // A drop-in that is there anyway also remembers usual links, so that a revert can bring back the start type.
    const isWorthSaving = links.areUnusual || (!ours && !saysNothing(text));
    const newlySaved = isWorthSaving ? { startType: from, links: Object.fromEntries(links.from) } : undefined;
    text = withSavedLinks(text, restored ? undefined : saved ?? newlySaved);
  }
  if (!ours && saysNothing(text)) text = undefined;

  const isTransient = basename(dirname(fragment?.path ?? "")) === "transient";
  if (isTransient && (text !== undefined || changesStart)) {
    throw new SystemError("UNSUPPORTED", "it is a transient unit, which has no configuration that lasts");
  }
  const spec = { ...change.outcome, startType: to };
  const oldFiles = [...ownFile(installed, installed.ownFile?.text), ...await readCompanions(unitPath, unit)];
  const newFiles = [...ownFile(installed, text), ...planCompanions(spec, unit, text ?? "", unitPath)];
  return {
    unit,
    path: installed.ownPath,
    spec,
    effective: spec,
    from: { files: oldFiles, links: links.from },
    to: { files: newFiles, links: links.to },
    initScript: initScript && changesStart ? { name: initScript, atBoot: to === "auto" } : undefined,
    warnings: change.warnings,
  };
}
