import { SystemError } from "../../core/errors.ts";
import type { ConfigBackend, ControlBackend } from "../../core/services/backend.ts";
import { readLinks, recordOrder, recordRunlevels, runlevelLinkPaths, runlevelLinks } from "../linux/boot_links.ts";
import { BOOT_ENVIRONMENT } from "../posix/command.ts";
import { readEntry } from "../posix/files.ts";
import { ScriptConfig } from "../initd/config.ts";
import { ScriptControl } from "../initd/control.ts";
import { INIT_FOLDER } from "../initd/init_script.ts";
import type { Registration, ScriptTools } from "../initd/manager.ts";
import { storedSpec } from "../posix/own_script.ts";
import { changeLinks } from "../posix/transaction/file_plan.ts";
import type { Transaction } from "../posix/transaction/transaction.ts";
import { searchFolders } from "../shared/search_path.ts";
import { planService, usualLinks } from "./script.ts";
import { sysv } from "./status.ts";

function installed(tool: string): Promise<string | undefined> {
  return searchFolders(tool, BOOT_ENVIRONMENT.PATH.split(":"));
}

/** The distribution's tool for the links that start a script at boot. */
async function linkTool(): Promise<"update-rc.d" | "chkconfig" | undefined> {
  if (await installed("update-rc.d")) return "update-rc.d";
  return await installed("chkconfig") ? "chkconfig" : undefined;
}

async function hasInsserv(): Promise<boolean> {
  return Boolean(await readEntry("/etc/insserv.conf") && await installed("insserv"));
}

/** What update-rc.d is told. Links that stop a script at shutdown are wanted either way. */
function linkAction(hasLinks: boolean, atBoot: boolean): string {
  if (hasLinks) return atBoot ? "enable" : "disable";
  return atBoot ? "defaults" : "defaults-disabled";
}

/**
 * Does what update-rc.d would do for each script. That runs insserv each time, and insserv reads every script, so it is
 * run here only once.
 */
async function registerTogether(transaction: Transaction, scripts: readonly Registration[]): Promise<void> {
  const present = await runlevelLinkPaths();
  const hasOpenrc = await installed("openrc") !== undefined;
  for (const { name, atBoot, links } of scripts) {
    await changeLinks(transaction, await readLinks(present.get(name) ?? []), links);
    if (!hasOpenrc) continue;
    // The machine may be an image that is going to boot with OpenRC.
    await transaction.remove(`/etc/runlevels/default/${name}`);
    if (atBoot) await transaction.link(`/etc/runlevels/default/${name}`, `${INIT_FOLDER}/${name}`);
  }

  if (!await hasInsserv()) return;
  await recordOrder(transaction);
  // As with update-rc.d, a dependency that is missing or is not enabled is no error.
  await transaction.runTool(["insserv", "--force", ...scripts.map(({ name }) => name)]);
}

export const tools: ScriptTools = {
  command: ({ path }, action) => [path, action],
  planService,
  needs: ({ requires }) => Promise.resolve(requires),

  async beforeStart({ text }, start) {
    // SysV orders only the boot. Other scripts name boot steps among their needs, which must not run again.
    for (const name of storedSpec(text)?.dependencies ?? []) if (!name.startsWith("$")) await start(name);
  },

  links: runlevelLinks,
  linkPaths: runlevelLinkPaths,
  startsAtBoot: (paths) => paths.some((path) => /\/rc[S2345]\.d\/S[^/]*$/.test(path)),

  async register(transaction, scripts) {
    if (await linkTool() === "update-rc.d") return await registerTogether(transaction, scripts);
    for (const { name, atBoot } of scripts) {
      await tools.unregister(transaction, name);
      await tools.setAtBoot(transaction, name, atBoot);
    }
  },

  async hasUsualLinks(name, paths) {
    const usual = usualLinks(name, tools.startsAtBoot(paths));
    const unordered = paths.map((path) => path.replace(/\/([SK])\d\d/, (_, action) => `/${action}01`));
    // Without insserv, the numbers may be an operator's choice.
    return unordered.length === usual.size && unordered.every((path) => usual.has(path)) && await hasInsserv();
  },

  async setAtBoot(transaction, name, atBoot) {
    const tool = await linkTool();
    if (!tool && atBoot) {
      const message = 'starting at boot needs update-rc.d or chkconfig; use the start type "manual"';
      throw new SystemError("UNSUPPORTED", message);
    }
    if (!tool) return await tools.unregister(transaction, name);
    const links = await runlevelLinks(name);
    await recordRunlevels(transaction, name);
    if (tool === "update-rc.d") return await transaction.runTool([tool, name, linkAction(links.size > 0, atBoot)]);
    await transaction.runTool([tool, "--add", name]);
    await transaction.runTool([tool, name, atBoot ? "on" : "off"]);
  },

  async unregister(transaction, name) {
    const tool = await linkTool();
    const links = await runlevelLinks(name);
    if (!tool || links.size === 0) return await changeLinks(transaction, links, new Map());
    await recordRunlevels(transaction, name);
    await transaction.runTool(tool === "chkconfig" ? [tool, "--del", name] : [tool, "-f", name, "remove"]);
  },
};

export const controlBackend = (): ControlBackend => new ScriptControl(sysv, tools);
export const configBackend = (): ConfigBackend => new ScriptConfig(sysv, tools);
