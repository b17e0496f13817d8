// Updates every file that is generated from the source. Usage: `node npm-build/generate.js [--check]`.
import "./windows_scripts.js";
import "./posix_scripts.js";
import "./support_table.js";
