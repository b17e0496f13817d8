// Holds every table in ffi/libraries to the system's C headers: constants, struct layouts and function signatures.
// A table names its headers in a comment, as <name.h>. Files named lib* are Linux's, and the rest Windows'.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { must, projectPath, scratchFolder } from "../../support/system.ts";

const FOLDER = projectPath("ffi", "libraries");
const SIZES = { u8: 1, u16: 2, i16: 2, i32: 4, u32: 4, bool: 4 };
const POINTER_CLASS = 5;

const SYSTEMS = {
  Linux: { compiler: ["gcc", "-D_GNU_SOURCE"], headers: [], run: [] },
  Windows: {
    compiler: ["x86_64-w64-mingw32-gcc", "-D_WIN32_WINNT=0x0A00", "-DSECURITY_WIN32", "-DPSAPI_VERSION=2"],
    headers: ["<windows.h>"],
    run: ["wine"],
  },
};

function splitParameters(list) {
  const parameters = [""];
  let depth = 0;
  for (const character of list) {
    depth += character === "(" ? 1 : character === ")" ? -1 : 0;
    if (character === "," && depth === 0) parameters.push("");
    else parameters[parameters.length - 1] += character;
  }
  return list === "void" ? [] : parameters.map((parameter) => parameter.trim());
}

/** Pairs of a C expression and the value that our declaration gives it. */
function* claimsAboutFunction(name, { parameters, result }, prototypes) {
  const [, returned, list] = new RegExp(`\\*/ extern (.*?)\\b${name} \\((.*)\\);`).exec(prototypes) ?? [];
  assert(returned, `${name} is not in the headers`);
  const declared = splitParameters(list.replace(", ...", ""));
  assertEquals(parameters.length, declared.length, `${name} takes (${list})`);
  assertEquals(result === "void", returned.trim() === "void", `${name} returns ${returned}`);
  for (const [index, ours] of [result, ...parameters].entries()) {
    const theirs = [returned, ...declared][index];
    const where = `/* ${name}, ${index ? `parameter ${index}` : "result"} */`;
    if (ours === "void") continue;
    yield [`sizeof(${theirs}) ${where}`, SIZES[ours] ?? 8];
    if (["buffer", "utf8", "utf16"].includes(ours)) {
      yield [`__builtin_classify_type((${theirs})0) ${where}`, POINTER_CLASS];
    }
    if (ours.startsWith("utf")) yield [`sizeof(*(${theirs})0) ${where}`, ours === "utf8" ? 1 : 2];
    if (index === 0 && /^[iu]\d/.test(ours)) yield [`(${theirs})-1 < 0 ${where}`, Number(ours[0] === "i")];
  }
}

function* claimsAboutStruct(name, { size, alignment, members }) {
  const type = /^(?!sd_)[a-z]/.test(name) ? `struct ${name}` : name;
  yield [`sizeof(${type})`, size];
  yield [`_Alignof(${type})`, alignment];
  for (const member of members) {
    yield [`offsetof(${type}, ${member.name})`, member.offset];
    yield [`sizeof(((${type} *)0)->${member.name})`, member.layout.size];
  }
}

function* claimsAbout(exports, prototypes) {
  for (const [name, value] of Object.entries(exports)) {
    if (typeof value === "number") yield [`(unsigned)(${name})`, value >>> 0];
    else if (typeof value === "bigint") yield [`(${name})`, BigInt.asUintN(64, value)];
    else if (value.members) yield* claimsAboutStruct(name, value);
    else {for (const { symbol, signature } of Object.values(value)) {
        yield* claimsAboutFunction(symbol, signature, prototypes);
      }}
  }
}

const tables = await Promise.all(
  readdirSync(FOLDER).map(async (file) => ({
    file,
    system: file.startsWith("lib") ? "Linux" : "Windows",
    headers: readFileSync(join(FOLDER, file), "utf8").match(/<[\w/-]+\.h>/g) ?? [],
    exports: await import(`../../../ffi/libraries/${file}`),
  })),
);

for (const [system, { compiler, headers, run }] of Object.entries(SYSTEMS)) {
  test(`the ${system} tables agree with the C headers`, () => {
    const ours = tables.filter((table) => table.system === system);
    const cwd = scratchFolder();
    const includes = [...new Set([...headers, "<stddef.h>", "<stdio.h>", ...ours.flatMap((table) => table.headers)])]
      .map((header) => `#include ${header}\n`).join("");
    const compile = (source, ...flags) => {
      writeFileSync(join(cwd, "layout.c"), includes + source);
      must([...compiler, "-I", projectPath("tests", "linux", "headers"), ...flags, "layout.c"], { cwd });
    };

    compile("", "-fsyntax-only", "-aux-info", "prototypes");
    const prototypes = readFileSync(join(cwd, "prototypes"), "utf8");
    const claims = ours.flatMap(({ exports }) => [...claimsAbout(exports, prototypes)]);
    const lines = claims.map(([expression]) => `printf("%llu\\n", (unsigned long long)(${expression}));\n`);
    compile(`int main(void) {\n${lines.join("")}}\n`, "-o", "layout.exe");

    const printed = must([...run, "./layout.exe"], { cwd }).split(/\s+/);
    const wrong = claims.flatMap(([what, value], i) =>
      printed[i] === `${value}` ? [] : `${what} is ${printed[i]}, not ${value}`
    );
    assertEquals(wrong, []);
    assert(claims.length > 50);
  });
}

test("no function, struct or constant is declared twice", () => {
  const declared = tables.flatMap(({ exports }) =>
    Object.entries(exports).flatMap(([name, value]) =>
      typeof value === "object" && !value.members ? Object.keys(value) : name
    )
  );
  assertEquals(declared.filter((name, index) => declared.indexOf(name) !== index), []);
});
