import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import * as acl from "../../../acl.ts";
import * as main from "../../../mod.ts";
import * as windows from "../../../windows.ts";
import { projectPath } from "../../support/system.ts";

/** A name that is called or capitalised, and is no member of something else. */
const NAME = /(?<![\w.])(?:[a-z]\w*(?=\()|[A-Z]\w*)/g;

test("every function that the TWAPI table names is exported", () => {
  const spans = readFileSync(projectPath("docs", "twapi.md"), "utf8").match(/`[^`]+`/g);
  const names = new Set(spans.flatMap((span) => span.match(NAME) ?? []));
  assert(names.size > 80, `only ${names.size} names were found`);
  const exported = { ...main, ...windows, ...acl };
  assertEquals([...names].filter((name) => !(name in exported || name in globalThis)), []);
});
