import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { parseDotenv } from "../../../core/services/dotenv.ts";
import { MALFORMED, VALUES, VARIANTS } from "../../support/dotenv.ts";
import { throws } from "../../support/errors.ts";

const parse = (content) => Object.fromEntries(parseDotenv(Buffer.from(content), "/a/.env"));

test("a file gives the same values however it was saved or typed", () => {
  for (const [name, [content]] of Object.entries(VARIANTS)) assertEquals(parse(content), VALUES, name);
});

test("backslashes and hashes are text, except where the syntax gives them a meaning", () => {
  assertEquals(parse(String.raw`A=C:\temp\new` + '\nB="C:\\temp\\\\new"\nC=#fff\nD= #none\nE="a\\\nb"\nexport=1'), {
    A: String.raw`C:\temp\new`,
    B: String.raw`C:\temp\new`,
    C: "#fff",
    D: "",
    E: "ab",
    export: "1",
  });
});

test("a malformed file is refused with its line, and none of its text", () => {
  for (const [content, line] of Object.values(MALFORMED)) {
    const { message } = throws(() => parse(content), "INVALID_STATE", new RegExp(`^/a/.env: line ${line} `));
    assert(!message.includes("s3cret"), message);
  }
});
