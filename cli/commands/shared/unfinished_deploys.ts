// What the commands that show services say of a deploy that never ended.
import { asSystemError } from "../../../core/errors.ts";
import { identity } from "../../../core/services/dependency_order.ts";
import { quote } from "../../../core/text.ts";
import { listUnfinishedDeploys, type ServiceOptions, type UnfinishedDeploy } from "../../../mod.ts";
import type { Terminal } from "../../output/terminal.ts";

export const SETTLING = 'Apply its spec again, or run "daemonry rollback" on it.';

/** Those of these services, or of all. There are none where the histories cannot be read. */
export async function findUnfinished(options: ServiceOptions, names?: readonly string[]): Promise<UnfinishedDeploy[]> {
  if (names?.length === 0) return [];
  const all = await listUnfinishedDeploys(options).catch((error) => asSystemError(error) ? [] : Promise.reject(error));
  const wanted = names && new Set(names.map(identity));
  return all.filter(({ name }) => wanted?.has(identity(name)) ?? true);
}

export function describeUnfinished({ name, revision }: UnfinishedDeploy): string {
  return `a deploy of ${quote(name)} is unfinished${revision === undefined ? "" : ` (revision ${quote(revision)})`}`;
}

export function warnOfUnfinished(deploys: readonly UnfinishedDeploy[], terminal: Terminal): void {
  for (const deploy of deploys) terminal.warn(`warning: ${describeUnfinished(deploy)}. ${SETTLING}`);
}
