// The field `environmentFiles` as directives, and the companion that fetches the files of a service with an account.
// systemd reads them as root and follows any link, so it is given only paths in a folder of root's.
import type { ServiceSpec } from "../../../core/services/spec.ts";
import { type Companion, companionDirectives, companionFolder, companionUnit, HAS_COMPANIONS } from "./companions.ts";
import {
  DEFAULT_USER,
  type Line,
  rawServiceDirectives,
  type ReadContext,
  readStored,
  store,
  type WriteContext,
} from "./field_row.ts";
import type { Settings } from "./settings.ts";

/** Where systemd finds the file that has this place in `environmentFiles`. */
export const fetchedFile = (unit: string, index: number): string => `${companionFolder("env", unit)}/${index}`;

const escapePath = (path: string): string => path.replaceAll("%", "%%");

export function writeEnvironmentFiles(spec: ServiceSpec, { version, unit }: WriteContext): Line[] {
  const { account = "root", environmentFiles } = spec;
  if (!environmentFiles) return [];
  const isRoot = ["root", DEFAULT_USER].includes(account) && !rawServiceDirectives(spec).DynamicUser;
  const isFetched = !isRoot && version >= HAS_COMPANIONS;
  const values = environmentFiles.map((path, index) => isFetched ? fetchedFile(unit, index) : escapePath(path));
  return [
    ...isFetched ? companionDirectives("env", unit) : [],
    ...values.map((value): Line => ["Service", "EnvironmentFile", value]),
    store("DotenvFiles", environmentFiles),
  ];
}

export function readEnvironmentFiles(settings: Settings, { unit }: ReadContext): string[] | undefined {
  const stored = readStored(settings, "DotenvFiles", "environmentFiles");
  if (!stored) return undefined;
  const takeFile = (value: string): boolean => settings.takeOne("Service", "EnvironmentFile", value);
  const isFetched = settings.all("Unit", "Wants").includes(companionUnit("env", unit));
  if (!isFetched) return stored.filter((path) => takeFile(escapePath(path)));
  for (const directive of companionDirectives("env", unit)) settings.takeOne(...directive);
  return stored.filter((_, index) => takeFile(fetchedFile(unit, index)));
}

export function environmentCompanion({ name, account = name, environmentFiles = [] }: ServiceSpec): Companion {
  return {
    description: "Environment files",
    script: "systemd_environment.sh",
    args: [account, ...environmentFiles],
    directives: [
      ["Service", "Type", "oneshot"],
      ["Service", "RemainAfterExit", "yes"],
      ["Service", "TimeoutStartSec", "30s"],
    ],
  };
}
