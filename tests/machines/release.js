// Unpacks earlier releases from git's history, so that tests can install services with them.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { PROJECT } from "./machines.js";

/** The last release of each format. */
const COMMITS = { 1: "4642b6a45a37141ab53c451089087fd5c7e0f5f1", 2: "350e0b3a37f55bfee52cf5e58928c5082c52503c" };
const PARTS = ["api", "backends", "core", "ffi", "mod.ts", "package.json"];

const git = (...args) => spawnSync("git", args, { cwd: PROJECT, maxBuffer: 1 << 26, timeout: 60_000 });

function unpackRelease([format, commit]) {
  const folder = join(PROJECT, "tests", "native", "build", `release${format}`);
  if (existsSync(folder)) return true;
  // A shallow clone has to ask for it.
  if (git("cat-file", "-e", commit).status !== 0) git("fetch", "--quiet", "--no-tags", "origin", commit);
  const { status, stdout } = git("archive", commit, ...PARTS);
  if (status !== 0) return false;
  mkdirSync(`${folder}.new`, { recursive: true });
  execFileSync("tar", ["-xf", "-"], { cwd: `${folder}.new`, input: stdout });
  renameSync(`${folder}.new`, folder);
  return true;
}

/** Returns false if a commit cannot be had. The tests that need its release are then skipped. */
export function unpackReleases() {
  return Object.entries(COMMITS).map(unpackRelease).every(Boolean);
}
