// Giving back a service that something else installed.
import { SystemError } from "../../core/errors.ts";
import type { EnsureResult } from "../../core/services/spec.ts";
import { quote } from "../../core/text.ts";
import { ensure } from "./ensure.ts";
import type { Installer } from "./installer.ts";

export async function revert(installer: Installer, name: string, dryRun: boolean): Promise<EnsureResult> {
  const { backend, operation } = installer;
  const current = await installer.read(name);
  const origin = await backend.origin(current, operation);
  if (!origin) throw new SystemError("INVALID_STATE", "daemonry installed it, so it can only be uninstalled");
  const { spec } = origin;
  if (spec.account !== current.account && backend.hasPassword?.(spec)) {
    throw new SystemError("UNSUPPORTED", `the password of ${quote(spec.account)} is not known; set that account first`);
  }
  const [result] = await ensure(installer, [spec], { state: undefined, dryRun, onProgress: () => {} });
  return result as EnsureResult;
}
