// A unit's start type, which is a matter of links and masks. `systemctl disable` is not used: it also removes aliases,
// the link to a unit that lives elsewhere, and the links of other units.
import { realpath } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { SystemError } from "../../core/errors.ts";
import type { StartType } from "../../core/services/spec.ts";
import { readLinks } from "../linux/boot_links.ts";
import { ifPresent, readEntry } from "../posix/files.ts";
import type { Links } from "../posix/transaction/transaction.ts";
import { readFragment, templateOf, type UnitFiles } from "./unit_files.ts";
import type { UnitPath } from "./unit_path.ts";
import { Settings } from "./unit_settings.ts";
import { type Directive, expandSpecifiers } from "./unit_syntax.ts";
import { type Context, installTarget } from "./unit_writer.ts";

export const NULL_DEVICE = "/dev/null";
const BOOT_TARGETS = /^(default|multi-user|graphical|basic|sysinit|getty|local-fs|remote-fs|sockets|timers)\.target\./;
const RELATIONS = { WantedBy: "wants", RequiredBy: "requires", UpheldBy: "upholds" };

/** The links and masks that a unit had with the start type that it was found with. */
export interface SavedLinks {
  startType: StartType;
  links: Record<string, string>;
}

export interface Enablement {
  /** The administrator's links that pull the unit in or mask it. A mask that is an empty file has the target "". */
  links: Links;
  /** The links by which a package or a generator starts it at boot. */
  builtIn: string[];
  atBoot: boolean;
}

export async function readEnablement(unitPath: UnitPath, { names, masks }: UnitFiles): Promise<Enablement> {
  const [config, runtime] = unitPath.ownFolders;
  const all = await readLinks(await unitPath.linksTo(names));
  const folderOf = (path: string): string => dirname(dirname(path));
  const own = [...all].filter(([path]) => folderOf(path) === config);
  // A link in the runtime folder is gone after a boot, and a link to /dev/null hides those of the same name.
  const builtIn = [...all].filter(([path, target]) =>
    ![config, runtime].includes(folderOf(path)) && target !== NULL_DEVICE &&
    BOOT_TARGETS.test(basename(dirname(path))) && all.get(config + path.slice(folderOf(path).length)) !== NULL_DEVICE
  ).map(([path]) => path);
  const maskTargets = await readLinks(masks);
  return {
    links: new Map([...own, ...masks.map((path) => [path, maskTargets.get(path) ?? ""] as const)]),
    builtIn,
    atBoot: builtIn.length > 0 || own.some(([, target]) => target !== NULL_DEVICE),
  };
}

/**
 * The links that start a unit at boot, by its [Install] section. Only for a unit of ours do they include its aliases
 * and the units that it names under `Also`.
 */
export async function bootLinks(
  unitPath: UnitPath,
  file: { unit: string; path: string; directives: readonly Directive[]; ours: boolean },
  scope: Context["scope"] | undefined,
): Promise<Links> {
  const { unit, path, directives, ours } = file;
  const [config, settings] = [unitPath.configFolder, new Settings(directives)];
  const named = (key: string): string[] =>
    settings.all("Install", key).flatMap((line) => expandSpecifiers(line, unit).split(/\s+/))
      .filter((name) => /^[\w:.\\@-]+\.[a-z]+$/.test(name));
  const folders = Object.entries(RELATIONS).flatMap(([key, ending]) => named(key).map((other) => `${other}.${ending}`));
  if (folders.length === 0 && scope) folders.push(`${installTarget(scope)}.wants`);

  const isLinked = (await readEntry(path))?.isSymbolicLink();
  // A link that leads nowhere is about to be replaced by the unit's own file.
  const target = (isLinked && await ifPresent(realpath(path))) || path;
  const paths = [...folders.map((folder) => join(folder, unit)), ...ours ? named("Alias") : []];
  const links = new Map(paths.map((at) => [join(config, at), target]));
  for (const other of ours ? named("Also") : []) {
    const { fragment } = await readFragment([...unitPath.find(other), ...unitPath.find(templateOf(other))]);
    if (!fragment) throw new SystemError("NOT_FOUND", `the unit ${other}, which it names under Also, does not exist`);
    for (const link of await bootLinks(unitPath, { ...fragment, unit: other, ours: false }, undefined)) {
      links.set(...link);
    }
  }
  return links;
}

/** Throws if a link or a mask that is not the administrator's for this unit alone keeps it from having a start type. */
export function requireChangeable(unitPath: UnitPath, files: UnitFiles, state: Enablement, wanted: StartType): void {
  if (wanted === "disabled") return;
  const folders = unitPath.ownFolders.flatMap((folder) => [folder, `${folder}.control`]);
  const mask = files.masks.find((path) => !folders.includes(dirname(path)) || basename(path) !== files.unit);
  if (mask) throw new SystemError("UNSUPPORTED", `it is masked by ${mask}, which is a package's or a template's`);
  const [link] = state.builtIn;
  if (wanted === "manual" && link && !files.initScript) {
    throw new SystemError(
      "UNSUPPORTED",
      `it is started at boot by ${link}, which is a package's or a generator's; its start type can be "disabled"`,
    );
  }
}

export function parseSavedLinks(text: string | undefined, unitPath: UnitPath): SavedLinks | undefined {
  try {
    const saved: SavedLinks = JSON.parse(text ?? "");
    const isSound = ([path, target]: [string, unknown]): boolean =>
      typeof target === "string" && path === join(path) && unitPath.ownFolders.some((at) => path.startsWith(at));
    return Object.entries(saved.links).every(isSound) ? saved : undefined;
  } catch {
    return undefined;
  }
}
