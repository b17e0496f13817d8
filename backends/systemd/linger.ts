// Lingering, which has logind run a user's manager from boot to shutdown instead of from login to logout.
import { hasCode, SystemError } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import { pollUntil } from "../../core/polling.ts";
import type { Lingering, Target } from "../../core/services/backend.ts";
import { printable } from "../../core/text.ts";
import { ownAccount } from "../posix/accounts.ts";
import { run } from "../posix/command.ts";
import { readEntry } from "../posix/files.ts";
import type { SystemdClient } from "./client/client.ts";
import { clientFor } from "./client/open.ts";

const POLL_INTERVAL = 50;

async function isOn(operation: Operation): Promise<boolean> {
  const { name } = await ownAccount(operation);
  return await readEntry(`/var/lib/systemd/linger/${name}`) !== undefined;
}

async function isReachable(client: SystemdClient, operation: Operation): Promise<boolean> {
  try {
    await client.installation(operation);
    return true;
  } catch (error) {
    if (hasCode(error, "UNAVAILABLE")) return false;
    throw error;
  }
}

export async function lingering(target: Target): Promise<Lingering> {
  const client = await clientFor(target);
  return {
    isOn,
    async set(on, operation) {
      const { name, uid } = await ownAccount(operation);
      const verb = on ? "enable-linger" : "disable-linger";
      const { stderr } = await run(["loginctl", "--no-ask-password", verb, `${uid}`], operation);
      if (await isOn(operation) !== on) {
        const code = /denied|authentication/i.test(stderr) ? "ACCESS_DENIED" : "OS_ERROR";
        const remedy = `run "sudo loginctl ${verb} ${printable(name)}"`;
        throw new SystemError(code, `logind did not change lingering (${printable(stderr.trim())}); ${remedy}`);
      }
      // logind now starts the manager of a user who is not logged in.
      operation.waitingFor = "the user's systemd to start";
      if (on) await pollUntil(() => isReachable(client, operation), { interval: POLL_INTERVAL, operation });
    },
  };
}
