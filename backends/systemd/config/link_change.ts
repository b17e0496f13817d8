// What a change does to the links and masks of a unit.
import type { StartType } from "../../../core/services/spec.ts";
import { readLinks } from "../../linux/boot_links.ts";
import type { Links } from "../../posix/transaction/transaction.ts";
import { NULL_DEVICE } from "./enablement.ts";
import type { InstalledUnit } from "./installed_unit.ts";
import type { UnitFile } from "./unit_files.ts";

export interface LinkChange {
  from: Links;
  to: Links;
  /** Whether going back to the present start type would make other links than the present ones. */
  areUnusual: boolean;
}

const NONE: Links = new Map();

function areSame(a: Links, b: Links): boolean {
  return a.size === b.size && [...a].every(([path, target]) => b.get(path) === target);
}

/** Aliases, and other units' links, count only if they are as we would make them. */
async function presentLinks({ enablement }: InstalledUnit, usual: Links, wanted: Links): Promise<Links> {
  const found = await readLinks([...usual.keys(), ...wanted.keys()]);
  const asOurs = [...found].filter(([path, target]) => target === (usual.get(path) ?? wanted.get(path)));
  return new Map([...enablement.links, ...asOurs]);
}

/** For a new [Install] section. A link that the administrator has made or removed by hand stays so. */
function followInstallSection(present: Links, usual: Links, wanted: Links): Links {
  const added = [...wanted].filter(([path]) => !usual.has(path));
  const kept = [...present].filter(([path]) => wanted.has(path) || !usual.has(path));
  return new Map([...added, ...kept]);
}

/** The links for a new start type. A mask of the unit itself never stays. */
function linksFor({ enablement, files }: InstalledUnit, startType: StartType, wanted: Links): Links {
  const links = [...enablement.links].filter(([path]) => !files.masks.includes(path));
  // These hide a package's links.
  const hidingLinks = links.filter(([, target]) => target === NULL_DEVICE);
  const wantsLinks = links.filter(([, target]) => target !== NULL_DEVICE);
  if (startType !== "auto") return new Map(hidingLinks);
  return wantsLinks.length > 0 ? new Map(wantsLinks) : wanted;
}

/** `newFiles` are the unit's files after the change. `restored` are links that were saved with the new start type. */
export async function changeStartLinks(
  unit: InstalledUnit,
  { from, to }: { from: StartType; to: StartType },
  newFiles: readonly UnitFile[],
  restored: Links | undefined,
): Promise<LinkChange> {
  const usual = from === "auto" ? await unit.bootLinksFor(unit.allFiles) : NONE;
  const wanted = to === "auto" ? await unit.bootLinksFor(newFiles) : NONE;
  if (from === to && areSame(usual, wanted)) return { from: NONE, to: NONE, areUnusual: false };

  const present = await presentLinks(unit, usual, wanted);
  if (from === to) return { from: present, to: followInstallSection(present, usual, wanted), areUnusual: false };
  return { from: present, to: restored ?? linksFor(unit, to, wanted), areUnusual: !areSame(present, usual) };
}
