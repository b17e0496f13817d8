// The public API as a flat list of places, such as `daemonry.startService(1)` or `ServiceStatus.pid`, each with the
// members of its type. What is optional has the member `undefined`.
import { readFileSync } from "node:fs";
import ts from "typescript";
import { flagsOf } from "../../../cli/input/command.ts";
import { COMMANDS } from "../../../cli/commands/mod.ts";
import { projectPath } from "../../support/system.ts";

export const SNAPSHOT = projectPath("tests", "local", "project", "api.txt");

const OPPOSITE = { input: "output", output: "input" };
const LITERAL = /^["\d-]/;

export function compile(files, lib, types) {
  const options = {
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    lib,
    types,
    typeRoots: [projectPath("node_modules", "@types")],
  };
  return ts.createProgram(files, { ...options, target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.NodeNext });
}

/**
 * `entries` maps a name to its file. An exported type is described once and then goes by its name, unless `isKnown`
 * says that the snapshot does not have that name. A place also tells whether values go in by it, come out, or both.
 */
export function surfaceOf(program, entries, isKnown = () => true) {
  const checker = program.getTypeChecker();
  const places = new Map();
  const names = new Map();
  const isOurs = (symbol) => !symbol?.declarations?.some((node) => node.getSourceFile().isDeclarationFile);
  const isPrivate = ({ valueDeclaration: node }) =>
    node &&
    (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private || node.name && ts.isPrivateIdentifier(node.name));

  function visit(path, type, flow, { owner, optional, defining } = {}) {
    const place = places.get(path) ?? places.set(path, { owner, flows: new Set() }).get(path);
    if (place.flows.has(flow)) return;
    place.flows.add(flow);
    let parts = type.isUnion() ? type.types : [type];
    const members = optional ? ["undefined"] : [];
    for (const [named, name] of names) {
      const covered = named.isUnion() ? named.types : [named];
      const isWhole = defining && covered.length === (type.types?.length ?? 1);
      if (isWhole || !covered.every((part) => parts.includes(part))) continue;
      parts = parts.filter((part) => !covered.includes(part));
      members.push(name);
      visit(name, named, flow, { defining: true });
    }
    for (const part of parts) {
      const kind = kindOf(part);
      const repeats = members.filter((member) => member.replace(/'+$/, "") === kind).length;
      members.push(kind === "undefined" ? kind : kind + "'".repeat(repeats));
      expand(path + "'".repeat(repeats), part, kind, flow);
    }
    place.members = [...new Set(members)].sort();
  }

  function kindOf(type) {
    if (type.isIntersection()) return "intersection";
    const isGeneric = type.aliasTypeArguments?.some((argument) => argument.isTypeParameter()) &&
      !isOurs(type.aliasSymbol);
    if (!(type.flags & ts.TypeFlags.Object) || isGeneric || checker.isTupleType(type)) {
      return checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation).replaceAll(" | ", "|");
    }
    if (type.objectFlags & (ts.ObjectFlags.Anonymous | ts.ObjectFlags.Mapped) || isOurs(type.symbol)) return "object";
    return type.symbol.name;
  }

  function expand(path, type, kind, flow) {
    if (type.isTypeParameter() && type.getConstraint()) visit(`${path} extends`, type.getConstraint(), flow);
    if (kind === "intersection") type.types.forEach((part, i) => visit(`${path}&${i}`, part, flow));
    else if (kind !== "object") {
      const [argument] = type.objectFlags & ts.ObjectFlags.Reference ? checker.getTypeArguments(type) : [];
      if (argument && !/^Uint8Array/.test(kind)) visit(`${path}<${kind}>`, argument, flow);
    } else {
      for (
        const field of type.getProperties().filter((field) =>
          isOurs(field) && !isPrivate(field) && field.name !== "prototype"
        )
      ) {
        visit(`${path}.${checker.symbolToString(field)}`, checker.getTypeOfSymbol(field), flow, { owner: path });
      }
      for (const index of checker.getIndexInfosOfType(type)) visit(`${path}[]`, index.type, flow);
      const constructors = type.getConstructSignatures().filter(({ declaration }) =>
        !isPrivate({ valueDeclaration: declaration })
      );
      [...type.getCallSignatures(), ...constructors].forEach((signature, overload) => {
        const call = `${path}${"+".repeat(overload)}`;
        visit(`${call}()`, signature.getReturnType(), flow);
        signature.parameters.forEach((parameter, i) => {
          const node = parameter.valueDeclaration;
          const optional = Boolean(node.dotDotDotToken) || checker.isOptionalParameter(node);
          visit(`${call}(${i + 1})`, checker.getTypeOfSymbol(parameter), OPPOSITE[flow], {
            owner: `${call}()`,
            optional,
          });
        });
      });
    }
  }

  const exported = Object.entries(entries).flatMap(([entry, file]) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map((symbol) => ({
      entry,
      name: symbol.name,
      target: symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
      typeOnly: symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration),
    }))
  );
  const types = exported.filter(({ target }) => target.flags & ts.SymbolFlags.Type)
    .map((item) => ({ ...item, type: checker.getDeclaredTypeOfSymbol(item.target) }))
    .sort((a, b) => (b.type.types?.length ?? 0) - (a.type.types?.length ?? 0) || (a.name < b.name ? -1 : 1));
  for (const { name, type } of types) {
    if (isKnown(name) && type.flags & (ts.TypeFlags.Object | ts.TypeFlags.UnionOrIntersection)) names.set(type, name);
  }
  for (const { entry, name, target, typeOnly } of exported) {
    if (target.flags & ts.SymbolFlags.Value && !typeOnly) {
      visit(`${entry}.${name}`, checker.getTypeOfSymbol(target), "output");
    }
  }
  for (const { entry, name, type } of types) {
    places.set(`${entry} type ${name}`, { members: ["exported"], flows: new Set() });
    // A type that no function leads to could be used either way.
    if (!places.has(name)) { for (const flow of ["input", "output"]) visit(name, type, flow, { defining: true }); }
  }
  return places;
}

function commandLinePlaces() {
  const input = (path, members) => [path, { members: members.filter(Boolean), flows: new Set(["input"]) }];
  return [...COMMANDS].flatMap(([name, command]) => {
    const [least, most] = command.operands;
    const counts = [0, 1, 2, 3].filter((count) => count >= least && count <= most).map(String);
    return [
      input(`$ ${name} operands`, [...counts, most === Infinity && "more"]),
      ...Object.entries(flagsOf(command)).map(([flag, { value, multiple, short }]) =>
        input(`$ ${name} --${flag}`, [value ? "value" : "switch", multiple && "repeatable", short && `-${short}`])
      ),
    ];
  });
}

/** The three entries, and the command line. */
export function currentSurface(isKnown = undefined) {
  const { exports } = JSON.parse(readFileSync(projectPath("deno.json"), "utf8"));
  const entries = Object.entries(exports).filter(([name]) => name !== "./cli")
    .map(([name, file]) => [`daemonry${name.slice(1)}`, projectPath(file)]);
  const program = compile(entries.map(([, file]) => file), ["lib.es2023.d.ts", "lib.esnext.disposable.d.ts"], ["node"]);
  return new Map([...surfaceOf(program, Object.fromEntries(entries), isKnown), ...commandLinePlaces()]);
}

export function formatSnapshot(surface) {
  return [...surface].map(([path, { members }]) => `${path}: ${members.join(" | ")}\n`).sort().join("");
}

export function parseSnapshot(text) {
  const lines = text.trim().split(/\r?\n/).map((line) => line.split(/: (.*)/));
  return new Map(lines.map(([path, members]) => [path, members.split(" | ")]));
}

/** What would break a program written against the snapshot. A further literal in a union counts as an addition. */
export function breakingChanges(snapshot, surface) {
  const problems = [...snapshot.keys()].filter((path) => !surface.has(path)).map((path) => `${path} is gone`);
  for (const [path, { members, flows, owner }] of surface) {
    const before = snapshot.get(path);
    if (!before) {
      const isRequired = flows.has("input") && !members.includes("undefined");
      if (isRequired && snapshot.has(owner)) problems.push(`${path} is new and required`);
      continue;
    }
    const lost = before.filter((member) => !members.includes(member));
    const gained = members.filter((member) =>
      !before.includes(member) && !(LITERAL.test(member) && before.some((old) => LITERAL.test(old)))
    );
    if (lost.length > 0) problems.push(`${path} is no longer ${lost.join(" | ")}`);
    else if (gained.length > 0 && flows.has("output")) problems.push(`${path} may now be ${gained.join(" | ")}`);
  }
  return problems;
}
