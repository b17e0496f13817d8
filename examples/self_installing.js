// A program that manages its own service, on Node, Bun or Deno, or compiled. In a terminal: myapp serve
// As root or an administrator: myapp service install|uninstall|status
// To update the service, put the new release in a folder of its own, and describe it in the file UPDATES.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import process from "node:process";
import {
  currentCommand,
  ensureService,
  getServiceHistory,
  getServiceStatuses,
  runDetached,
  uninstallService,
} from "daemonry";

const name = "myapp";
const revision = "1.0.0";
const port = 8083;
/** It has `{ "revision": ..., "command": [...] }`. A real program would ask its update server, and download the release. */
const UPDATES = process.platform === "win32" ? "C:\\Program Files\\myapp\\update.json" : "/etc/myapp/update.json";

async function checkForUpdate() {
  const update = await readFile(UPDATES, "utf8").then(JSON.parse, () => undefined);
  if (!update || update.revision === revision) return;
  // A release that has been tried, or is being tried, is not tried again.
  const history = await getServiceHistory(name);
  if (history.some((release) => release.revision === update.revision)) return;
  // The update stops this service. Detached, the new release's installer outlives that, and can roll back.
  const { logFile } = await runDetached([...update.command, "service", "install"]);
  console.log(`Updating to ${update.revision}; see ${logFile}`);
}

switch (process.argv.slice(2).join(" ")) {
  case "serve":
    createServer((_request, response) => response.end(`Hello from myapp ${revision}\n`)).listen(port, "127.0.0.1");
    checkForUpdate().catch(console.error);
    setInterval(() => checkForUpdate().catch(console.error), 60_000);
    break;
  case "service install": {
    const spec = { name, revision, command: currentCommand(["serve"]), ready: { port }, restart: { on: "failure" } };
    const { changed } = await ensureService(spec, { state: "RUNNING", rollback: true });
    console.log(changed ? "Installed and running" : "Already running");
    break;
  }
  case "service uninstall":
    await uninstallService(name);
    console.log("Uninstalled");
    break;
  case "service status": {
    const [status] = await getServiceStatuses([name]);
    console.log(status.exists ? status.state : "Not installed");
    break;
  }
  default:
    console.error("Usage: myapp serve, or myapp service install|uninstall|status");
    process.exitCode = 2;
}
