// What a bundled program pays for the functions that it imports. This needs no machine.
import { bundleSize } from "../tests/tools/bundle_size.js";
import { installTools } from "../tests/tools/install.js";
import { report } from "./compare.js";

for (const name of ["getServiceStatus", "listProcesses", "runService", "ensureService"]) {
  report("A bundle that calls", name, bundleSize(name, installTools()) / 1000, "KB");
}
