// SysV keeps no records: all that is known comes from the scripts and their daemons.
import type { StatusBackend } from "../../core/services/backend.ts";
import { observeService } from "../initd/lsb.ts";
import type { ScriptManager } from "../initd/manager.ts";
import { ScriptStatus } from "../initd/status.ts";

export const sysv: ScriptManager = {
  name: "sysv",
  stateFolders: [],
  accepts: () => true,

  async snapshot(script, search, operation) {
    const { found, pid } = await observeService(script, search, operation);
    if (found === "running") return { state: "RUNNING", pid, rawCode: "active", failed: false };
    if (found === "respawning") return { state: "START_PENDING", pid, rawCode: "activating", failed: false };
    if (found === "stopping") return { state: "STOP_PENDING", pid, rawCode: "stopping", failed: false };
    return { state: "STOPPED", pid, rawCode: "inactive", failed: found === "crashed" };
  },

  history: () => Promise.resolve({}),

  async dependencies(readScripts) {
    const scripts = await readScripts();
    return (name) => {
      const provided = scripts.find((script) => script.name === name)?.provides ?? [];
      return scripts.filter(({ requires }) => requires.some((need) => provided.includes(need))).map(({ name }) => name);
    };
  },
};

export const statusBackend = (): StatusBackend => new ScriptStatus(sysv);
