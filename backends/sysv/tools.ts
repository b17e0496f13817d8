import { SystemError } from "../../core/errors.ts";
import { readLinks, recordOrder, recordRunlevels, runlevelLinkPaths, runlevelLinks } from "../linux/boot_links.ts";
import { BOOT_ENVIRONMENT } from "../posix/command.ts";
import { readEntry } from "../posix/files.ts";
import { INIT_FOLDER } from "../initd/init_script.ts";
import type { Registration, ScriptTools } from "../initd/manager.ts";
import { storedSpec } from "../posix/own_script.ts";
import { changeLinks } from "../posix/transaction/file_plan.ts";
import type { Links, Transaction } from "../posix/transaction/transaction.ts";
import { searchFolders } from "../shared/search_path.ts";
import { writeScript } from "./script.ts";

function installed(tool: string): Promise<string | undefined> {
  return searchFolders(tool, BOOT_ENVIRONMENT.PATH.split(":"));
}

/** The distribution's tool for the links that start a script at boot. */
async function linkTool(): Promise<"update-rc.d" | "chkconfig" | undefined> {
  return await installed("update-rc.d") ? "update-rc.d" : await installed("chkconfig") ? "chkconfig" : undefined;
}

async function hasInsserv(): Promise<boolean> {
  return Boolean(await readEntry("/etc/insserv.conf") && await installed("insserv"));
}

/** The links that the header of a script of ours asks for, before they are put in order. */
function unorderedLinks({ name, atBoot }: Registration): Links {
  return new Map([..."0123456"].map((level) => {
    const action = atBoot && "2345".includes(level) ? "S" : "K";
    return [`/etc/rc${level}.d/${action}01${name}`, `../init.d/${name}`];
  }));
}

/**
 * Does what update-rc.d would do for each script. That runs insserv each time, and insserv reads every script, so it is
 * run here only once.
 */
async function registerTogether(transaction: Transaction, scripts: readonly Registration[]): Promise<void> {
  const present = await runlevelLinkPaths();
  const hasOpenrc = await installed("openrc") !== undefined;
  for (const script of scripts) {
    const { name, atBoot } = script;
    await changeLinks(transaction, await readLinks(present.get(name) ?? []), unorderedLinks(script));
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
  writeScript,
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
    const usual = unorderedLinks({ name, atBoot: tools.startsAtBoot(paths) });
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
    const hasLinks = (await runlevelLinks(name)).size > 0;
    await recordRunlevels(transaction, name);
    // Links that stop it at shutdown are wanted either way.
    const commands = tool === "chkconfig"
      ? [["--add", name], [name, atBoot ? "on" : "off"]]
      : [[name, hasLinks ? atBoot ? "enable" : "disable" : atBoot ? "defaults" : "defaults-disabled"]];
    for (const args of commands) await transaction.runTool([tool, ...args]);
  },

  async unregister(transaction, name) {
    const [tool, links] = [await linkTool(), await runlevelLinks(name)];
    if (!tool || links.size === 0) return await changeLinks(transaction, links, new Map());
    await recordRunlevels(transaction, name);
    await transaction.runTool(tool === "chkconfig" ? [tool, "--del", name] : [tool, "-f", name, "remove"]);
  },
};
