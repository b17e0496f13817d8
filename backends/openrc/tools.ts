import { basename } from "node:path";
import { groupByScript, readLinks } from "../linux/boot_links.ts";
import { readFolder } from "../posix/files.ts";
import { runAction, runTool } from "../initd/action.ts";
import { INIT_FOLDER } from "../initd/init_script.ts";
import type { ScriptTools } from "../initd/manager.ts";
import type { Links } from "../posix/transaction/transaction.ts";
import { readMark, readRelation, STATE_FOLDER } from "./records.ts";
import { writeScript } from "./script.ts";

const RUNLEVELS = "/etc/runlevels";

/** A service in this runlevel runs when the machine goes down. */
const SHUTDOWN = `${RUNLEVELS}/shutdown/`;

async function links(name: string): Promise<Links> {
  return await readLinks((await readFolder(RUNLEVELS)).map((level) => `${RUNLEVELS}/${level}/${name}`));
}

const startsAtBoot = (paths: readonly string[]): boolean => paths.some((path) => !path.startsWith(SHUTDOWN));

export const tools: ScriptTools = {
  command: ({ name }, action) => ["rc-service", name, action],
  writeScript,
  needs: async ({ name }) => (await readRelation("ineed")).get(name) ?? [],

  async beforeStart({ name }, _start, operation) {
    // OpenRC will not start a service that has crashed, since it is still marked as started.
    if (await readMark(name)) await runAction(["rc-service", "--nodeps", name, "stop"], operation);
    if (await readMark(name)) await runTool(["rc-service", name, "zap"], operation);
  },

  links,
  startsAtBoot,

  async linkPaths() {
    const folders = (await readFolder(RUNLEVELS)).map((level) => `${RUNLEVELS}/${level}`);
    const paths = await Promise.all(folders.map(async (at) => (await readFolder(at)).map((name) => `${at}/${name}`)));
    return groupByScript(paths.flat(), basename);
  },

  async register(transaction, scripts) {
    for (const { name, atBoot } of scripts) await tools.setAtBoot(transaction, name, atBoot);
  },

  async setAtBoot(transaction, name, atBoot) {
    const present = await links(name);
    if (startsAtBoot([...present.keys()]) === atBoot) return;
    if (atBoot) return await transaction.link(`${RUNLEVELS}/default/${name}`, `${INIT_FOLDER}/${name}`);
    for (const path of present.keys()) if (!path.startsWith(SHUTDOWN)) await transaction.remove(path);
  },

  async unregister(transaction, name) {
    for (const path of [...(await links(name)).keys(), `${STATE_FOLDER}/failed/${name}`]) {
      await transaction.remove(path);
    }
  },

  refresh: ["rc-update", "--update"],
};
