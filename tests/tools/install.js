// The tools that only tests use. They have their own package.json, so that an install from git does not fetch them.
import { execSync } from "node:child_process";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { cached } from "../machines/cache.js";

const here = (file) => new URL(file, import.meta.url);

/** Installs the packages of a package.json beside this file, once, and gives their node_modules folder. */
function install(name, folder) {
  const installed = cached(name, readFileSync(here(`${folder}/package-lock.json`), "utf8"), (cwd) => {
    for (const file of ["package.json", "package-lock.json"]) copyFileSync(here(`${folder}/${file}`), join(cwd, file));
    execSync("npm ci --silent --ignore-scripts", { cwd, stdio: ["ignore", 2, 2] });
  });
  return join(installed, "node_modules");
}

export const installTools = () => install("tools", ".");

/** What the tests' web apps are made with, and started by. */
export const installFrameworks = () => install("frameworks", "frameworks");
