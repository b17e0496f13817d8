// Writing many services on SysV, where the boot order has to be worked out again. Each call holds the lock.
import { execFileSync } from "node:child_process";
import { ensureServices } from "../dist/mod.js";
import { report } from "./compare.js";

const CHANGES = { "Installing, for each service": "auto", "Changing the start type, for each service": "manual" };

for (const count of [30, 300, 1000]) {
  const names = Array.from({ length: count }, (_, index) => `bench${index}`);
  for (const [title, startType] of Object.entries(CHANGES)) {
    const start = performance.now();
    await ensureServices(names.map((name) => ({ name, command: ["/usr/bin/sleep", "1"], startType })));
    report(title, `${count.toLocaleString("en")} in one call`, 1e6 * (performance.now() - start) / count, "ns");
  }
  execFileSync("sh", ["-c", "rm -f /etc/init.d/bench* /etc/rc?.d/???bench*"]);
}
