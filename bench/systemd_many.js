// Many systemd services at once: 1,000 with a process each, and then 9,000 more that are active without one.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { getServiceStatuses, listServices } from "../mod.ts";
import { compare } from "./compare.js";

const systemctl = (...args) => execFileSync("systemctl", args, { maxBuffer: 1 << 28 });

const names = Array.from({ length: 1000 }, (_, index) => `bench${index}`);
for (const name of names) writeFileSync(`/etc/systemd/system/${name}.service`, "[Service]\nExecStart=sleep infinity\n");
systemctl("start", ...names);

await compare("The status of 1,000 running services", {
  "getServiceStatuses": () => getServiceStatuses(names),
  "one systemctl show": () => systemctl("show", "-p", "LoadState,ActiveState,FreezerState,MainPID", ...names),
}, 3);

await compare("Listing them with the machine's own", {
  "listServices": () => listServices(),
  "list-units --all and list-unit-files": () => [systemctl("list-units", "--all"), systemctl("list-unit-files")],
}, 9);

const more = Array.from({ length: 9000 }, (_, index) => `idle@${index}`);
writeFileSync(
  "/etc/systemd/system/idle@.service",
  "[Unit]\nDefaultDependencies=no\n[Service]\nType=oneshot\nRemainAfterExit=yes\nExecStop=true\n",
);
writeFileSync("/etc/systemd/system/idle.target", `[Unit]\n${more.map((name) => `Wants=${name}.service\n`).join("")}`);
systemctl("start", "idle.target");

await compare("Growth, with 10,000 active", {
  "getServiceStatuses of 1,000": () => getServiceStatuses(names),
  "getServiceStatuses of 10,000": () => getServiceStatuses([...names, ...more]),
}, 3);
