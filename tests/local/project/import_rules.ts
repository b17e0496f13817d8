// Imports point one way: cli → entries → api → engine → backends → ffi, and anything may import core.
import { posix } from "node:path";
import ts from "typescript";

const MAY_IMPORT = {
  cli: ["cli", "entries", "core"],
  entries: ["api", "core"],
  api: ["api", "engine", "backends", "ffi", "core"],
  engine: ["engine", "backends", "ffi", "core"],
  backends: ["backends", "ffi", "core"],
  ffi: ["ffi", "core"],
  core: ["core"],
};

/** The other folders of backends/ that each one may import. */
const BACKEND_IMPORTS = {
  systemd: ["linux", "posix", "shared"],
  openrc: ["initd", "linux", "posix", "shared"],
  sysv: ["initd", "linux", "posix", "shared"],
  launchd: ["posix", "shared"],
  windows: ["shared"],
  initd: ["linux", "posix", "shared"],
  linux: ["posix", "shared"],
  posix: ["shared"],
  shared: [],
};
/** What core may use, since it does no I/O. */
const PURE_BUILT_INS = ["node:buffer", "node:crypto", "node:process", "node:timers", "node:util"];

export const FOLDERS = Object.keys(MAY_IMPORT).filter((layer) => layer !== "entries");

const importsOf = (text) => ts.preProcessFile(text, true, true).importedFiles.map(({ fileName }) => fileName);
const layerOf = (file) => file.includes("/") ? file.split("/")[0] : "entries";
const backendOf = (file) => /^backends\/([^/]+)\//.exec(file)?.[1];

function mayImport(file, specifier) {
  const layer = layerOf(file);
  if (specifier.startsWith("node:")) return layer !== "core" || PURE_BUILT_INS.includes(specifier);
  if (!specifier.startsWith(".")) return layer === "ffi" && ["bun:ffi", "koffi"].includes(specifier);
  const target = posix.join(posix.dirname(file), specifier);
  if (!MAY_IMPORT[layer].includes(layerOf(target))) return false;
  const [from, to] = [file, target].map(backendOf);
  return from === undefined || to === undefined || from === to || BACKEND_IMPORTS[from].includes(to);
}

/** What a source file does against the rules. `file` is its path in the project, with forward slashes. */
export function violations(file, text) {
  const found = importsOf(text).filter((specifier) => !mayImport(file, specifier)).map((specifier) =>
    `${file} imports ${specifier}`
  );
  const inspect = (node) => {
    const isGlobal = ts.isIdentifier(node) && ["Deno", "Bun"].includes(node.text);
    const isNative = ts.isStringLiteralLike(node) && ["bun:ffi", "koffi"].includes(node.text);
    if (isGlobal || isNative) found.push(`${file} uses ${node.text}`);
    ts.forEachChild(node, inspect);
  };
  if (layerOf(file) !== "ffi" && /Deno|Bun|bun:ffi|koffi/.test(text)) {
    inspect(ts.createSourceFile(file, text, ts.ScriptTarget.Latest));
  }
  return found;
}

/** Each cycle in a graph, as the path around it. */
function cyclesIn(graph) {
  const cycles = [];
  const finished = new Set();
  function visit(node, path) {
    if (path.includes(node)) return void cycles.push([...path.slice(path.indexOf(node)), node].join(" → "));
    if (finished.has(node)) return;
    for (const next of graph.get(node) ?? []) visit(next, [...path, node]);
    finished.add(node);
  }
  for (const node of graph.keys()) visit(node, []);
  return cycles;
}

/** Which nodes import which, where `nodeOf` gives the node of a file. Imports of types and lazy imports count too. */
function importGraph(files, read, nodeOf) {
  const graph = new Map();
  for (const file of files) {
    const targets = importsOf(read(file)).filter((specifier) => specifier.startsWith("."))
      .map((specifier) => nodeOf(posix.join(posix.dirname(file), specifier)));
    const node = nodeOf(file);
    graph.set(node, new Set([...graph.get(node) ?? [], ...targets.filter((target) => target !== node)]));
  }
  return graph;
}

export function importCycles(files, read) {
  return cyclesIn(importGraph(files, read, (file) => file));
}

/** A folder's root and each of its subfolders count apart. So does a file that only leads into them, its front door. */
export function folderCycles(files, read) {
  const isFrontDoor = (file) => !file.includes("/") || /\/(mod|main)\.ts$/.test(file);
  return cyclesIn(importGraph(files, read, (file) => isFrontDoor(file) ? file : `${posix.dirname(file)}/`));
}
