// Lingering, which has logind run a user's manager from boot to shutdown instead of from login to logout.
import { hasCode, SystemError } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import type { Lingering } from "../../core/services/backend.ts";
import { printable } from "../../core/text.ts";
import { ownAccount } from "../posix/accounts.ts";
import { run } from "../posix/command.ts";
import { readEntry } from "../posix/files.ts";
import type { SystemdClient } from "./client.ts";

const POLL_INTERVAL = 50;

async function isOn(operation: Operation): Promise<boolean> {
  return await readEntry(`/var/lib/systemd/linger/${(await ownAccount(operation)).name}`) !== undefined;
}

export function lingering(client: SystemdClient): Lingering {
  return {
    isOn,
    async set(on, operation) {
      const { name, uid } = await ownAccount(operation);
      const verb = on ? "enable-linger" : "disable-linger";
      const { stderr } = await run(["loginctl", "--no-ask-password", verb, `${uid}`], operation);
      if (await isOn(operation) !== on) {
        throw new SystemError(
          /denied|authentication/i.test(stderr) ? "ACCESS_DENIED" : "OS_ERROR",
          `logind did not change lingering (${printable(stderr.trim())}); run "sudo loginctl ${verb} ${
            printable(name)
          }"`,
        );
      }
      // logind now starts the manager of a user who is not logged in.
      operation.waitingFor = "the user's systemd to start";
      const isUnavailable = (error: unknown): boolean | Promise<never> =>
        hasCode(error, "UNAVAILABLE") || Promise.reject(error);
      while (on && await client.installation(operation).then(() => false, isUnavailable)) {
        await operation.sleep(POLL_INTERVAL);
      }
    },
  };
}
