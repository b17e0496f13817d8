// Writes the manual's table of what each manager does with each field, from the managers' own tables.
import { readFileSync } from "node:fs";
import { compile, projectPath } from "./compile.js";
import { writeGenerated } from "./embed.js";

const PAGE = projectPath("docs/managers.md");

/** Not every Node that builds the package can import TypeScript. */
async function load(module) {
  return await import(`data:text/javascript,${encodeURIComponent(await compile(`backends/${module}`, "es"))}`);
}

const systemd = await load("systemd/unit_file/fields.ts");
const initd = await load("initd/fields.ts");
const launchd = await load("launchd/fields.ts");
const windows = await load("windows/fields.ts");

const COLUMNS = {
  "systemd": systemd.FIELDS,
  "systemd, user": systemd.USER_FIELDS,
  "OpenRC": initd.FIELD_TABLES.openrc,
  "SysV": initd.FIELD_TABLES.sysv,
  "launchd": launchd.DAEMON_FIELDS,
  "launchd, user": launchd.AGENT_FIELDS,
  "Windows": windows.FIELD_TABLES.supervised,
  "Windows, hosted": windows.FIELD_TABLES.hosted,
  "Windows, driver": windows.FIELD_TABLES.driver,
  "Windows, user": windows.FIELD_TABLES.user,
};

const WHEN = { atOnce: "yes", atRestart: "restart" };

function cellFor({ support, takesEffect, except }) {
  if (support === "otherManager") return "ignored";
  if (support !== "yes") return support;
  return except ? "varies" : WHEN[takesEffect];
}

/** As `deno fmt` would write it. */
function formatTable(header, rows) {
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [header, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
}

const fields = Object.keys(initd.FIELD_TABLES.sysv).filter((field) => field !== "name").sort();
const rows = fields.map((field) => [`\`${field}\``, ...Object.values(COLUMNS).map((table) => cellFor(table[field]))]);
const table = formatTable(["Field", ...Object.keys(COLUMNS)], rows);
const page = readFileSync(PAGE, "utf8");
writeGenerated(
  PAGE,
  page.replace(/(<!-- fields -->)[^]*?(<!-- end -->)/, (_, start, end) => [start, table, end].join("\n\n")),
);
