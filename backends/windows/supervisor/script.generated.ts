// Generated from main.ts. Do not edit it: run `npm run generate`.
// In a merge conflict, take the side with the higher revision, and run that again.
export const REVISION: number = 1;
export const SCRIPT: string = `(function supervisorScript(require) {
'use strict';
const promises$1 = require('node:timers/promises');
const fs = require('node:fs');
const promises = require('node:fs/promises');
const node_util = require('node:util');
const node_timers = require('node:timers');
const node_crypto = require('node:crypto');
const node_buffer = require('node:buffer');
const node_path = require('node:path');
const node_worker_threads = require('node:worker_threads');
function _interopNamespaceDefault(e) {
 const n = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } });
 if (e) {
  for (const k in e) {
   if (k !== 'default') {
    const d = Object.getOwnPropertyDescriptor(e, k);
    Object.defineProperty(n, k, d.get ? d : {
     enumerable: true,
     get: () => e[k]
    });
   }
  }
 }
 n.default = e;
 return Object.freeze(n);
}
const fs__namespace = /*#__PURE__*/_interopNamespaceDefault(fs);
const DEFAULT_TIMEOUT = 30_000;
const LONGEST_TIMER = 2 ** 31 - 1;
const LONGEST_NAME = 1024;
const LARGEST_SPEC = 128 * 1024;
const WATCH_BACKLOG = 16;
const SETTLE_TIME = 250;
const WINDOWS_SETTLE_TIME = 1000;
const LAST_OUTPUT_TIME = 2000;
const UNPRINTABLE = /[\\p{Cc}\\u2028\\u2029\\u202a-\\u202e\\u2066-\\u2069]/gu;
const LONGEST_QUOTE = 120;
function printable(text) {
 return text.replace(UNPRINTABLE, (character) => \`\\\\u\${character.charCodeAt(0).toString(16).padStart(4, "0")}\`);
}
function quote(value) {
 if (typeof value === "string") {
  return printable(JSON.stringify(value.length > LONGEST_QUOTE ? \`\${value.slice(0, LONGEST_QUOTE)}\\u2026\` : value));
 }
 if (Array.isArray(value))
  return "an array";
 if (typeof value === "function")
  return "a function";
 return typeof value === "object" && value !== null ? "an object" : String(value);
}
class SystemError extends Error {
 name = "SystemError";
 code;
 nativeCode;
 constructor(code, message, options = {}) {
  super(message, options.cause === undefined ? undefined : { cause: options.cause });
  this.code = code;
  this.nativeCode = options.nativeCode;
  if (options.exitCode !== undefined)
   this.exitCode = options.exitCode;
  if (options.logLines !== undefined)
   this.logLines = options.logLines;
 }
}
const ERRNO_CODES = {
 EACCES: "ACCESS_DENIED",
 EPERM: "ACCESS_DENIED",
 EEXIST: "ALREADY_EXISTS",
 ESRCH: "NOT_FOUND",
 ETIMEDOUT: "TIMEOUT",
 ENOSYS: "UNSUPPORTED",
};
function codeForErrno(errno) {
 return ERRNO_CODES[errno] ?? "OS_ERROR";
}
function hasCode(error, ...codes) {
 return error instanceof Error && "code" in error && codes.includes(String(error.code));
}
function isSandboxRefusal(error) {
 return error instanceof Error && (error.name === "NotCapable" || hasCode(error, "ERR_ACCESS_DENIED"));
}
function asSystemError(error) {
 if (error instanceof SystemError)
  return error;
 if (isSandboxRefusal(error))
  return new SystemError("ACCESS_DENIED", error.message, { cause: error });
 if (error instanceof Error && "code" in error && /^E[A-Z0-9]+$/.test(String(error.code))) {
  const errno = String(error.code);
  return new SystemError(codeForErrno(errno), error.message, { nativeCode: errno, cause: error });
 }
 return undefined;
}
function explain(action, error) {
 const reason = asSystemError(error);
 return reason ? new SystemError(reason.code, \`Cannot \${action}: \${reason.message}\`, reason) : error;
}
function attempt(action, work) {
 try {
  return work();
 }
 catch (error) {
  throw explain(action, error);
 }
}
const TYPES$3 = { void: "void", i32: "i32", u64: "u64", buffer: "ptr" };
function define({ parameters, result }) {
 return { args: parameters.map((type) => TYPES$3[type]), returns: TYPES$3[result] };
}
function pointer(address) {
 return Number(address);
}
function bunRuntime() {
 const { dlopen, JSCallback, CString, ptr, toArrayBuffer } = process.getBuiltinModule("bun:ffi");
 const libraries = [];
 return {
  bind(path, name, signature) {
   const library = dlopen(path, { [name]: define(signature) });
   libraries.push(library);
   return library.symbols[name];
  },
  bindSource: \`(path, name, { parameters, result }) => {
   const types = \${JSON.stringify(TYPES$3)};
   const definition = { args: parameters.map((type) => types[type]), returns: types[result] };
   const library = process.getBuiltinModule("bun:ffi").dlopen(path, { [name]: definition });
   (globalThis.libraries ??= []).push(library);
   return library.symbols[name];
 }\`,
  callback(signature, run, threadsafe) {
   const callback = new JSCallback(run, { ...define(signature), threadsafe });
   return { address: BigInt(callback.ptr ?? 0), close: () => callback.close() };
  },
  addressOf: (bytes) => BigInt(ptr(bytes.buffer, bytes.byteOffset)),
  view: (address, length) => toArrayBuffer(pointer(address), 0, length),
  readUtf8: (address) => new CString(pointer(address)).toString(),
 };
}
function denoRuntime() {
 const { dlopen, UnsafeCallback, UnsafePointer, UnsafePointerView } = Reflect.get(globalThis, "Deno");
 return {
  bind: (path, name, signature) => dlopen(path, { [name]: signature }).symbols[name],
  bindSource: \`(path, name, signature) => Deno.dlopen(path, { [name]: signature }).symbols[name]\`,
  callback(signature, run, threadSafe) {
   const callback = new UnsafeCallback(signature, run);
   if (threadSafe) {
    callback.ref();
    callback.unref();
   }
   return { address: UnsafePointer.value(callback.pointer), close: () => callback.close() };
  },
  addressOf: (bytes) => UnsafePointer.value(UnsafePointer.of(bytes)),
  view: (address, length) => UnsafePointerView.getArrayBuffer(UnsafePointer.create(address), length),
  readUtf8: (address) => UnsafePointerView.getCString(UnsafePointer.create(address)),
 };
}
const namespace = Reflect.get(globalThis, "Deno");
const deno$1 = namespace && "UnsafePointer" in namespace ? namespace : undefined;
const NODE_NAMES = { windows: "win32", x86_64: "x64", aarch64: "arm64" };
const runtimeName = deno$1 ? "deno" : process.versions.bun ? "bun" : "node";
const platform = deno$1 ? NODE_NAMES[deno$1.build.os] ?? deno$1.build.os : process.platform;
const arch = deno$1 ? NODE_NAMES[deno$1.build.arch] ?? deno$1.build.arch : process.arch;
function environmentVariable(name) {
 return deno$1 ? deno$1.env.get(name) : process.env[name];
}
function pathExists(path) {
 try {
  return Boolean((deno$1 ?? process.getBuiltinModule("node:fs")).statSync(path));
 }
 catch (error) {
  if (hasCode(error, "ENOENT", "ENOTDIR"))
   return false;
  throw error;
 }
}
const KEY$1 = "daemonry.exitGuard";
const [BINDING$1, EXITING] = [0, 1];
const LONGEST_WAIT = 5000;
let isInstalled$1 = false;
function install() {
 if (isInstalled$1)
  return;
 isInstalled$1 = true;
 const cells = new Int32Array(new SharedArrayBuffer(8));
 process.getBuiltinModule("node:worker_threads").setEnvironmentData(KEY$1, cells);
 process.prependListener("exit", () => {
  Atomics.store(cells, EXITING, 1);
  for (let count; (count = Atomics.load(cells, BINDING$1)) > 0;) {
   if (Atomics.wait(cells, BINDING$1, count, LONGEST_WAIT) === "timed-out")
    break;
  }
 });
}
function guardedFromExit(source) {
 install();
 return \`(...values) => {
 const cells = process.getBuiltinModule("node:worker_threads").getEnvironmentData("\${KEY$1}");
 Atomics.add(cells, \${BINDING$1}, 1);
 try {
   if (!Atomics.load(cells, \${EXITING})) return (\${source})(...values);
 } finally {
   Atomics.sub(cells, \${BINDING$1}, 1);
   Atomics.notify(cells, \${BINDING$1});
 }
 Atomics.wait(cells, \${EXITING}, 1);
  }\`;
}
const deno = () => Reflect.get(globalThis, "Deno");
const DENO_PERMISSIONS = ["read", "write", "net", "env", "sys", "run", "ffi"];
const DEVELOPMENT_FLAG = /^--(inspect|watch|hot$|no-clear-screen$)/;
const EVALUATION_FLAG = /^(-[ep]+|--(eval|print)(=[^]*)?)$/;
function isPacked() {
 if (runtimeName === "deno")
  return deno().build.standalone === true;
 if (runtimeName === "bun")
  return /^(\\/\\$bunfs|[A-Z]:[\\\\/]~BUN)[\\\\/]/.test(Reflect.get(globalThis, "Bun").main);
 const sea = process.getBuiltinModule("node:sea");
 return "pkg" in process || sea?.isSea() === true;
}
function runtimeFlags() {
 if (runtimeName !== "deno")
  return process.execArgv.filter((flag) => !DEVELOPMENT_FLAG.test(flag));
 const granted = DENO_PERMISSIONS.filter((name) => deno().permissions.querySync({ name }).state === "granted");
 return ["run", ...(granted.length === DENO_PERMISSIONS.length ? ["all"] : granted).map((name) => \`--allow-\${name}\`)];
}
function mainScript() {
 if (runtimeName !== "deno") {
  return process.execArgv.some((flag) => EVALUATION_FLAG.test(flag)) ? undefined : process.argv[1];
 }
 const { mainModule } = deno();
 if (/\\$deno\\$\\w+\\.\\w+$/.test(mainModule))
  return undefined;
 return mainModule.startsWith("file:") ? process.getBuiltinModule("node:url").fileURLToPath(mainModule) : mainModule;
}
const TYPES$2 = { void: "void", i32: "int32", u64: "uint64", buffer: "void *" };
const MIN_ARGUMENTS = platform === "win32" ? 6 : 0;
function requireFrom(file) {
 return process.getBuiltinModule("node:module").createRequire(file);
}
function ownFile() {
 if (isPacked() && !("pkg" in process))
  return process.execPath;
 const callersFile = \`
 Error.prepareStackTrace = (_, sites) => sites[1].getFileName();
 Error.stackTraceLimit = 2;
 () => new Error().stack\`;
 return process.getBuiltinModule("node:vm").runInNewContext(callersFile)() ?? process.argv[1] ?? process.execPath;
}
function findKoffi() {
 return requireFrom(ownFile()).resolve("koffi");
}
function loadKoffi() {
 try {
  const path = findKoffi();
  return { koffi: requireFrom(path)(path), path };
 }
 catch (cause) {
  const message = 'native calls on Node need the optional package koffi, which did not load; run "npm install koffi"' +
   " in the program's folder";
  throw new SystemError("UNSUPPORTED", message, { cause });
 }
}
function nodeRuntime() {
 const { koffi, path } = loadKoffi();
 const callbackTypes = new Map();
 return {
  bind(library, name, { parameters, result }) {
   const padding = Array(Math.max(0, MIN_ARGUMENTS - parameters.length)).fill(0);
   const all = [...parameters.map((type) => TYPES$2[type]), ...padding.map(() => TYPES$2.i32)];
   const call = koffi.load(library).func(name, TYPES$2[result], all);
   return padding.length > 0 ? (...values) => call(...values, ...padding) : call;
  },
  get bindSource() {
   return guardedFromExit(\`(library, name, { parameters, result }) => {
   const path = \${JSON.stringify(path)}, types = \${JSON.stringify(TYPES$2)};
   const koffi = process.getBuiltinModule("node:module").createRequire(path)(path);
   const padding = Array(Math.max(0, \${MIN_ARGUMENTS} - parameters.length)).fill(0);
   const all = [...parameters.map((type) => types[type]), ...padding.map(() => types.i32)];
   const call = koffi.load(library).func(name, types[result], all);
   return (...values) => call(...values, ...padding);
 }\`);
  },
  callback({ parameters, result }, run) {
   const key = \`\${result}(\${parameters})\`;
   if (!callbackTypes.has(key)) {
    callbackTypes.set(key, koffi.pointer(koffi.proto(TYPES$2[result], parameters.map((type) => TYPES$2[type]))));
   }
   const address = koffi.register(run, callbackTypes.get(key));
   return { address, close: () => koffi.unregister(address) };
  },
  addressOf: (bytes) => koffi.address(bytes),
  view: (address, length) => koffi.view(address, length),
  readUtf8: (address) => koffi.decode.string(address),
 };
}
let current;
function runtime() {
 if (current)
  return current;
 if (arch !== "x64" && arch !== "arm64") {
  throw new SystemError("UNSUPPORTED", \`native calls need an x64 or arm64 runtime, and this one is \${arch}\`);
 }
 return current = { deno: denoRuntime, bun: bunRuntime, node: nodeRuntime }[runtimeName]();
}
const NULL = 0n;
const PAGE = 4096;
const utf8 = new TextEncoder();
function addressOf(bytes) {
 return bytes?.byteLength ? runtime().addressOf(bytes) : NULL;
}
function view(address, length) {
 if (length === 0)
  return new Uint8Array();
 if (address === NULL)
  throw new RangeError("Cannot read memory at a null pointer");
 return new Uint8Array(runtime().view(address, length));
}
function asBuffer(bytes) {
 return node_buffer.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
function terminated(text) {
 if (text.includes("\\0"))
  throw new TypeError("A string for the system must not contain a NUL character");
 return \`\${text}\\0\`;
}
function encodeUtf8(text) {
 return utf8.encode(terminated(text));
}
function encodeUtf16(text) {
 return node_buffer.Buffer.from(terminated(text), "utf16le");
}
function encodeUtf16List(items) {
 if (items.includes(""))
  throw new TypeError("A list of strings for the system must not contain an empty one");
 return node_buffer.Buffer.from(\`\${items.map(terminated).join("") || "\\0"}\\0\`, "utf16le");
}
function utf16Length(bytes) {
 let length = 0;
 while (length + 1 < bytes.length && (bytes[length] !== 0 || bytes[length + 1] !== 0))
  length += 2;
 return length;
}
function decodeUtf16(bytes) {
 return asBuffer(bytes).toString("utf16le", 0, utf16Length(bytes));
}
function decodeUtf16List(bytes) {
 const items = asBuffer(bytes).toString("utf16le").split("\\0");
 return items.includes("") ? items.slice(0, items.indexOf("")) : items;
}
function readUtf8(address) {
 return address === NULL ? null : runtime().readUtf8(address);
}
function readUtf16(address) {
 if (address === NULL)
  return null;
 for (let size = PAGE;; size *= 4) {
  const bytes = view(address, size);
  if (utf16Length(bytes) < size)
   return decodeUtf16(bytes);
 }
}
function readUtf16List(address) {
 const items = [];
 for (let item; (item = readUtf16(address)); address += BigInt(2 * item.length + 2))
  items.push(item);
 return items;
}
const identity = (value) => value;
const asInt32 = (value) => value | 0;
const asNumber = (raw) => raw;
const asUint64 = (raw) => typeof raw === "bigint" && raw >= 0n ? raw : BigInt.asUintN(64, BigInt(raw));
const ENCODERS = {
 u8: asInt32,
 u16: asInt32,
 i16: asInt32,
 i32: asInt32,
 u32: asInt32,
 i64: (value) => BigInt.asUintN(64, value),
 u64: identity,
 pointer: identity,
 bool: Number,
 buffer: (value) => value?.byteLength ? value : null,
 utf8: (value) => value === null ? null : encodeUtf8(value),
 utf16: (value) => value === null ? null : encodeUtf16(value),
};
const DECODERS = {
 void: () => { },
 u8: (raw) => asNumber(raw) & 0xff,
 u16: (raw) => asNumber(raw) & 0xffff,
 i16: (raw) => asNumber(raw) << 16 >> 16,
 i32: asNumber,
 u32: (raw) => asNumber(raw) >>> 0,
 i64: (raw) => BigInt.asIntN(64, asUint64(raw)),
 u64: asUint64,
 pointer: asUint64,
 bool: (raw) => raw !== 0,
 utf8: (raw) => readUtf8(asUint64(raw)),
 utf16: (raw) => readUtf16(asUint64(raw)),
};
function encoder(type) {
 return ENCODERS[type];
}
function decoder(type) {
 return DECODERS[type];
}
function rawType(type, memory) {
 if (type === "buffer" || type === "utf8" || type === "utf16")
  return memory;
 if (type === "i64" || type === "u64" || type === "pointer")
  return "u64";
 return type === "void" ? "void" : "i32";
}
function rawSignature({ parameters, result }, memory) {
 return { parameters: parameters.map((type) => rawType(type, memory)), result: rawType(result, "u64") };
}
function callback(signature, run) {
 const raw = rawSignature(signature, "u64");
 const decoders = signature.parameters.map(decoder);
 const encode = signature.result === "void" ? () => undefined : encoder(signature.result);
 const native = runtime().callback(raw, (...values) => {
  try {
   return encode(run(...decoders.map((decode, index) => decode(values[index]))));
  }
  catch (error) {
   setTimeout(() => {
    throw error;
   });
   return raw.result === "u64" ? 0n : 0;
  }
 }, signature.threadSafe ?? false);
 let open = true;
 const close = () => {
  if (open)
   native.close();
  open = false;
 };
 return { address: native.address, close, [Symbol.dispose]: close };
}
function matchesDebugSection(section) {
 if (section.replaceAll("*", "").length > "daemonry".length)
  return false;
 return /^[a-z*]+$/i.test(section) && new RegExp(\`^\${section.replace(/\\*+/g, ".*")}$\`, "i").test("daemonry");
}
let debugging = environmentVariable("NODE_DEBUG")?.split(/[\\s,]+/).some(matchesDebugSection) ?? false;
function setDebugging(enabled) {
 debugging = enabled;
}
function debug(message) {
 if (debugging)
  process.stderr.write(\`DAEMONRY \${process.pid}: \${printable(message)}\\n\`);
}
function show(type, value) {
 if (value === null)
  return "NULL";
 if (typeof value === "bigint" && type === "pointer")
  return \`0x\${value.toString(16)}\`;
 return ["buffer", "utf8", "utf16", "void"].includes(type) ? \`<\${type}>\` : String(value);
}
function traceCall(symbol, signature, inputs, result) {
 const { value, error } = signature.lastError ? result : { value: result, error: 0 };
 const call = \`\${symbol}(\${signature.parameters.map((type, index) => show(type, inputs[index])).join(", ")})\`;
 debug(\`\${call} = \${show(signature.result, value)}\${error ? \`, last error \${error}\` : ""}\`);
}
const substitutes = new Map();
function substitute(name, path) {
 substitutes.set(name, path);
}
function bind(name, symbol, signature) {
 if (platform !== (name.endsWith(".dll") ? "win32" : "linux")) {
  throw new SystemError("UNSUPPORTED", \`this needs \${name.endsWith(".dll") ? "Windows" : "Linux"}\`);
 }
 let cause;
 for (const path of [substitutes.get(name) ?? [], name].flat()) {
  try {
   const call = runtime().bind(path, symbol, rawSignature(signature, "buffer"));
   debug(\`bound \${symbol} from \${path}\`);
   return { path, call };
  }
  catch (error) {
   cause = error;
  }
 }
 const known = asSystemError(cause);
 if (known && known.code !== "OS_ERROR")
  throw known;
 throw new SystemError("UNSUPPORTED", \`\${symbol} from \${name} is not available on this system\`, { cause });
}
let readLastError;
function lastErrorReader() {
 if (platform === "win32") {
  const get = bind("kernel32.dll", "GetLastError", { parameters: [], result: "u32" }).call;
  return () => Number(get()) >>> 0;
 }
 const address = bind("libc.so.6", "__errno_location", { parameters: [], result: "pointer" }).call();
 const errno = new DataView(runtime().view(BigInt(address), 4));
 return () => errno.getInt32(0, true);
}
function link(name, symbol, signature) {
 const { path, call: native } = bind(name, symbol, signature);
 const lastError = signature.lastError && (readLastError ??= lastErrorReader());
 const conversions = signature.parameters.map((type, index) => ({ index, encode: encoder(type) }))
  .filter(({ index }) => signature.parameters[index] !== "pointer");
 const decode = decoder(signature.result);
 const call = (values) => {
  for (const { index, encode } of conversions)
   values[index] = encode(values[index]);
  const result = native(...values);
  if (!lastError)
   return decode(result);
  const error = lastError();
  return { value: decode(result), error };
 };
 const traced = (values) => {
  const result = call([...values]);
  traceCall(symbol, signature, values, result);
  return result;
 };
 return { path, call: (values) => debugging ? traced(values) : call(values) };
}
function declare(name, symbol, signature) {
 let linked;
 const load = () => linked ??= link(name, symbol, signature);
 const native = (...values) => (linked ?? load()).call(values);
 native.symbol = symbol;
 native.signature = signature;
 native.load = () => load().path;
 return native;
}
function library(name, table) {
 const functions = {};
 for (const symbol in table)
  functions[symbol] = declare(name, symbol, table[symbol]);
 return functions;
}
const pointees = new WeakMap();
function scalar(size, get, set) {
 return { size, alignment: size, get, set };
}
function reference(read, encode) {
 return scalar(8, (memory, at) => {
  const value = read(memory.getBigUint64(at, true));
  pointees.has(memory.buffer);
  return value;
 }, (memory, at, value) => {
  const bytes = value === null ? null : encode(value);
  if (bytes)
   pointees.get(memory.buffer)?.push(bytes) ?? pointees.set(memory.buffer, [bytes]);
  memory.setBigUint64(at, addressOf(bytes), true);
 });
}
const u64 = scalar(8, (m, at) => m.getBigUint64(at, true), (m, at, v) => m.setBigUint64(at, v, true));
const SCALARS = {
 u8: scalar(1, (m, at) => m.getUint8(at), (m, at, v) => m.setUint8(at, v)),
 u16: scalar(2, (m, at) => m.getUint16(at, true), (m, at, v) => m.setUint16(at, v, true)),
 i16: scalar(2, (m, at) => m.getInt16(at, true), (m, at, v) => m.setInt16(at, v, true)),
 u32: scalar(4, (m, at) => m.getUint32(at, true), (m, at, v) => m.setUint32(at, v, true)),
 i32: scalar(4, (m, at) => m.getInt32(at, true), (m, at, v) => m.setInt32(at, v, true)),
 bool: scalar(4, (m, at) => m.getInt32(at, true) !== 0, (m, at, v) => m.setInt32(at, Number(v), true)),
 i64: scalar(8, (m, at) => m.getBigInt64(at, true), (m, at, v) => m.setBigInt64(at, v, true)),
 u64,
 pointer: u64,
};
const NAMED = {
 ...SCALARS,
 buffer: reference((address) => address, (bytes) => bytes),
 utf8: reference(readUtf8, encodeUtf8),
 utf16: reference(readUtf16, encodeUtf16),
 utf16List: reference(readUtf16List, encodeUtf16List),
};
function layoutOf(field) {
 return (typeof field === "string" ? NAMED[field] : field);
}
function dataView(bytes) {
 return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
function roundUp(offset, alignment) {
 return Math.ceil(offset / alignment) * alignment;
}
function struct(fields) {
 let end = 0;
 const members = Object.entries(fields).map(([name, field]) => {
  const layout = layoutOf(field);
  const offset = roundUp(end, layout.alignment);
  end = offset + layout.size;
  return { name, offset, layout };
 });
 const alignment = Math.max(...members.map(({ layout }) => layout.alignment));
 return {
  members,
  alignment,
  size: roundUp(end, alignment),
  get(memory, at) {
   const record = {};
   for (const { name, offset, layout } of members)
    record[name] = layout.get(memory, at + offset);
   return record;
  },
  set(memory, at, record) {
   for (const { name, offset, layout } of members) {
    if (record[name] !== undefined)
     layout.set(memory, at + offset, record[name]);
   }
  },
 };
}
function array(field, length) {
 const item = layoutOf(field);
 return {
  size: item.size * length,
  alignment: item.alignment,
  get: (memory, at) => Array.from({ length }, (_, index) => item.get(memory, at + index * item.size)),
  set(memory, at, values) {
   if (values.length > length)
    throw new RangeError(\`Cannot fit \${values.length} items in an array of \${length}\`);
   values.forEach((value, index) => item.set(memory, at + index * item.size, value));
  },
 };
}
function characters(length) {
 const inside = (memory, at) => new Uint8Array(memory.buffer, memory.byteOffset + at, 2 * length);
 return {
  size: 2 * length,
  alignment: 2,
  get: (memory, at) => decodeUtf16(inside(memory, at)),
  set: (memory, at, text) => inside(memory, at).set(encodeUtf16(text)),
 };
}
function read$1(field, bytes, offset = 0) {
 return layoutOf(field).get(dataView(bytes), offset);
}
function readAt(field, address) {
 return read$1(field, view(address, layoutOf(field).size));
}
class SlotMemory extends Uint8Array {
 #layout;
 #memory = dataView(this);
 static get [Symbol.species]() {
  return Uint8Array;
 }
 constructor(layout, buffer) {
  super(buffer);
  this.#layout = layout;
 }
 get value() {
  return this.#layout.get(this.#memory, 0);
 }
}
const allocateBuffer = (size) => new ArrayBuffer(size);
function slot(field, initial, allocate = allocateBuffer) {
 const layout = layoutOf(field);
 const memory = new SlotMemory(layout, allocate(layout.size));
 if (initial !== undefined)
  layout.set(dataView(memory), 0, initial);
 return memory;
}
function wipePointees({ buffer }) {
 for (const bytes of pointees.get(buffer) ?? [])
  asBuffer(bytes).fill(0);
}
const ntdll = library("ntdll.dll", {
 NtQuerySystemInformation: { parameters: ["u32", "buffer", "u32", "buffer"], result: "i32" },
 NtQueryInformationProcess: { parameters: ["pointer", "u32", "buffer", "u32", "buffer"], result: "i32" },
 NtQueryInformationThread: { parameters: ["pointer", "u32", "buffer", "u32", "buffer"], result: "i32" },
 NtSuspendProcess: { parameters: ["pointer"], result: "i32" },
 RtlNtStatusToDosError: { parameters: ["i32"], result: "u32" },
});
const UNICODE_STRING = struct({ Length: "u16", MaximumLength: "u16", Buffer: "pointer" });
const VM_COUNTERS = struct({
 PeakVirtualSize: "u64",
 VirtualSize: "u64",
 PageFaultCount: "u32",
 PeakWorkingSetSize: "u64",
 WorkingSetSize: "u64",
 QuotaPeakPagedPoolUsage: "u64",
 QuotaPagedPoolUsage: "u64",
 QuotaPeakNonPagedPoolUsage: "u64",
 QuotaNonPagedPoolUsage: "u64",
 PagefileUsage: "u64",
 PeakPagefileUsage: "u64",
});
const IO_COUNTERS = struct({
 ReadOperationCount: "u64",
 WriteOperationCount: "u64",
 OtherOperationCount: "u64",
 ReadTransferCount: "u64",
 WriteTransferCount: "u64",
 OtherTransferCount: "u64",
});
const SYSTEM_PROCESS_INFORMATION = struct({
 NextEntryOffset: "u32",
 NumberOfThreads: "u32",
 Reserved: array("i64", 3),
 CreateTime: "i64",
 UserTime: "i64",
 KernelTime: "i64",
 ImageName: UNICODE_STRING,
 BasePriority: "i32",
 UniqueProcessId: "pointer",
 InheritedFromUniqueProcessId: "pointer",
 HandleCount: "u32",
 SessionId: "u32",
 PageDirectoryBase: "u32",
 VirtualMemoryCounters: VM_COUNTERS,
 PrivatePageCount: "u64",
 IoCounters: IO_COUNTERS,
});
const CLIENT_ID = struct({ UniqueProcess: "pointer", UniqueThread: "pointer" });
const SYSTEM_THREADS = struct({
 KernelTime: "i64",
 UserTime: "i64",
 CreateTime: "i64",
 WaitTime: "u32",
 StartAddress: "pointer",
 ClientId: CLIENT_ID,
 Priority: "i32",
 BasePriority: "i32",
 ContextSwitchCount: "u32",
 State: "u32",
 WaitReason: "u32",
});
const RTL_PROCESS_MODULE_INFORMATION = struct({
 Section: "pointer",
 MappedBase: "pointer",
 ImageBase: "pointer",
 ImageSize: "u32",
 Flags: "u32",
 LoadOrderIndex: "u16",
 InitOrderIndex: "u16",
 LoadCount: "u16",
 OffsetToFileName: "u16",
 FullPathName: array("u8", 256),
});
const PROCESS_BASIC_INFORMATION = struct({
 ExitStatus: "i32",
 PebBaseAddress: "pointer",
 AffinityMask: "u64",
 BasePriority: "i32",
 UniqueProcessId: "u64",
 InheritedFromUniqueProcessId: "u64",
});
const PEB_START = struct({ Reserved: array("pointer", 4), ProcessParameters: "pointer" });
const RTL_USER_PROCESS_PARAMETERS = struct({
 Reserved1: array("u8", 16),
 Reserved2: array("pointer", 10),
 ImagePathName: UNICODE_STRING,
 CommandLine: UNICODE_STRING,
});
const SystemProcessInformation = 5;
const SystemModuleInformation = 11;
const ProcessBasicInformation = 0;
const ProcessCommandLineInformation = 60;
const ThreadQuerySetWin32StartAddress = 9;
const ThreadNameInformation = 38;
const STATUS_INFO_LENGTH_MISMATCH = 0xc0000004 | 0;
const kernel32$4 = library("kernel32.dll", {
 GetModuleHandleW: { parameters: ["utf16"], result: "pointer", lastError: true },
 GetProcAddress: { parameters: ["pointer", "utf8"], result: "pointer", lastError: true },
 SleepEx: { parameters: ["u32", "bool"], result: "u32" },
 WaitForSingleObjectEx: { parameters: ["pointer", "u32", "bool"], result: "u32" },
 CreateProcessW: {
  parameters: ["utf16", "utf16", "buffer", "buffer", "bool", "u32", "buffer", "utf16", "buffer", "buffer"],
  result: "bool",
  lastError: true,
 },
 GetProcessAffinityMask: { parameters: ["pointer", "buffer", "buffer"], result: "bool" },
 SetProcessAffinityMask: { parameters: ["pointer", "u64"], result: "bool" },
 ResumeThread: { parameters: ["pointer"], result: "u32", lastError: true },
 CreatePipe: { parameters: ["buffer", "buffer", "buffer", "u32"], result: "bool", lastError: true },
 ReadFile: { parameters: ["pointer", "buffer", "u32", "buffer", "buffer"], result: "bool" },
 CreateJobObjectW: { parameters: ["buffer", "utf16"], result: "pointer", lastError: true },
 OpenJobObjectW: { parameters: ["u32", "bool", "utf16"], result: "pointer" },
 QueryInformationJobObject: {
  parameters: ["pointer", "i32", "buffer", "u32", "buffer"],
  result: "bool",
  lastError: true,
 },
 SetInformationJobObject: { parameters: ["pointer", "i32", "buffer", "u32"], result: "bool", lastError: true },
 AssignProcessToJobObject: { parameters: ["pointer", "pointer"], result: "bool", lastError: true },
 TerminateJobObject: { parameters: ["pointer", "u32"], result: "bool" },
 AttachConsole: { parameters: ["u32"], result: "bool" },
 FreeConsole: { parameters: [], result: "bool" },
 GetConsoleProcessList: { parameters: ["buffer", "u32"], result: "u32" },
 SetConsoleCtrlHandler: { parameters: ["pointer", "bool"], result: "bool" },
 GenerateConsoleCtrlEvent: { parameters: ["u32", "u32"], result: "bool" },
});
const STARTUPINFOW = struct({
 cb: "u32",
 lpReserved: "pointer",
 lpDesktop: "pointer",
 lpTitle: "pointer",
 dwX: "u32",
 dwY: "u32",
 dwXSize: "u32",
 dwYSize: "u32",
 dwXCountChars: "u32",
 dwYCountChars: "u32",
 dwFillAttribute: "u32",
 dwFlags: "u32",
 wShowWindow: "u16",
 cbReserved2: "u16",
 lpReserved2: "pointer",
 hStdInput: "pointer",
 hStdOutput: "pointer",
 hStdError: "pointer",
});
const PROCESS_INFORMATION = struct({
 hProcess: "pointer",
 hThread: "pointer",
 dwProcessId: "u32",
 dwThreadId: "u32",
});
const JOBOBJECT_BASIC_LIMIT_INFORMATION = struct({
 PerProcessUserTimeLimit: "i64",
 PerJobUserTimeLimit: "i64",
 LimitFlags: "u32",
 MinimumWorkingSetSize: "u64",
 MaximumWorkingSetSize: "u64",
 ActiveProcessLimit: "u32",
 Affinity: "u64",
 PriorityClass: "u32",
 SchedulingClass: "u32",
});
const JOBOBJECT_EXTENDED_LIMIT_INFORMATION = struct({
 BasicLimitInformation: JOBOBJECT_BASIC_LIMIT_INFORMATION,
 IoInfo: IO_COUNTERS,
 ProcessMemoryLimit: "u64",
 JobMemoryLimit: "u64",
 PeakProcessMemoryUsed: "u64",
 PeakJobMemoryUsed: "u64",
});
const JOBOBJECT_BASIC_PROCESS_ID_LIST = struct({
 NumberOfAssignedProcesses: "u32",
 NumberOfProcessIdsInList: "u32",
 ProcessIdList: array("u64", 1),
});
const CREATE_SUSPENDED = 0x4;
const DETACHED_PROCESS = 0x8;
const NORMAL_PRIORITY_CLASS = 0x20;
const CREATE_UNICODE_ENVIRONMENT = 0x400;
const CREATE_BREAKAWAY_FROM_JOB = 0x1000000;
const CREATE_DEFAULT_ERROR_MODE = 0x4000000;
const CREATE_NO_WINDOW = 0x8000000;
const STARTF_USESTDHANDLES = 0x100;
const JobObjectBasicProcessIdList = 3;
const JobObjectExtendedLimitInformation = 9;
const JOB_OBJECT_SET_ATTRIBUTES = 0x2;
const JOB_OBJECT_LIMIT_BREAKAWAY_OK = 0x800;
const JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE = 0x2000;
const CTRL_C_EVENT = 0;
const CTRL_BREAK_EVENT = 1;
function kernel32Address(name) {
 return kernel32$4.GetProcAddress(kernel32$4.GetModuleHandleW("kernel32.dll").value, name).value;
}
const kernel32$3 = library("kernel32.dll", {
 CancelSynchronousIo: { parameters: ["pointer"], result: "bool" },
 CloseHandle: { parameters: ["pointer"], result: "bool", lastError: true },
 CreateEventW: { parameters: ["buffer", "bool", "bool", "utf16"], result: "pointer", lastError: true },
 DuplicateHandle: {
  parameters: ["pointer", "pointer", "pointer", "buffer", "u32", "bool", "u32"],
  result: "bool",
  lastError: true,
 },
 ExpandEnvironmentStringsW: { parameters: ["utf16", "buffer", "u32"], result: "u32", lastError: true },
 FormatMessageW: {
  parameters: ["u32", "pointer", "u32", "u32", "buffer", "u32", "buffer"],
  result: "u32",
  lastError: true,
 },
 FreeLibrary: { parameters: ["pointer"], result: "bool" },
 GetCurrentProcess: { parameters: [], result: "pointer" },
 GetCurrentThread: { parameters: [], result: "pointer" },
 GetHandleInformation: { parameters: ["pointer", "buffer"], result: "bool", lastError: true },
 GetStdHandle: { parameters: ["u32"], result: "pointer" },
 GetThreadId: { parameters: ["pointer"], result: "u32" },
 LoadLibraryExW: { parameters: ["utf16", "pointer", "u32"], result: "pointer", lastError: true },
 LocalAlloc: { parameters: ["u32", "u64"], result: "pointer" },
 LocalFree: { parameters: ["pointer"], result: "pointer" },
 OpenEventW: { parameters: ["u32", "bool", "utf16"], result: "pointer", lastError: true },
 ReleaseMutex: { parameters: ["pointer"], result: "bool" },
 SetEvent: { parameters: ["pointer"], result: "bool", lastError: true },
 SetHandleInformation: { parameters: ["pointer", "u32", "u32"], result: "bool", lastError: true },
 WaitForMultipleObjects: { parameters: ["u32", "buffer", "bool", "u32"], result: "u32", lastError: true },
 WaitForSingleObject: { parameters: ["pointer", "u32"], result: "u32", lastError: true },
});
const FORMAT_MESSAGE_MAX_WIDTH_MASK = 0xff;
const FORMAT_MESSAGE_IGNORE_INSERTS = 0x200;
const FORMAT_MESSAGE_FROM_STRING = 0x400;
const FORMAT_MESSAGE_FROM_HMODULE = 0x800;
const FORMAT_MESSAGE_FROM_SYSTEM = 0x1000;
const FORMAT_MESSAGE_ARGUMENT_ARRAY = 0x2000;
const DONT_RESOLVE_DLL_REFERENCES = 0x1;
const LOAD_LIBRARY_AS_DATAFILE = 0x2;
const LOAD_WITH_ALTERED_SEARCH_PATH = 0x8;
const LOAD_LIBRARY_SEARCH_SYSTEM32 = 0x800;
const INVALID_HANDLE_VALUE = 0xffffffffffffffffn;
const STD_INPUT_HANDLE = -10;
const STD_OUTPUT_HANDLE = -11;
const STD_ERROR_HANDLE = -12;
const HANDLE_FLAG_INHERIT = 0x1;
const EVENT_MODIFY_STATE = 0x2;
const DUPLICATE_CLOSE_SOURCE = 0x1;
const DUPLICATE_SAME_ACCESS = 0x2;
const LMEM_ZEROINIT = 0x40;
const INFINITE = 0xffffffff;
const MAXIMUM_WAIT_OBJECTS = 64;
const WAIT_OBJECT_0 = 0;
const WAIT_ABANDONED_0 = 0x80;
const WAIT_TIMEOUT = 0x102;
const WAIT_FAILED = 0xffffffff;
const k32 = /*#__PURE__*/Object.freeze(/*#__PURE__*/Object.defineProperty({
 __proto__: null,
 DONT_RESOLVE_DLL_REFERENCES,
 DUPLICATE_CLOSE_SOURCE,
 DUPLICATE_SAME_ACCESS,
 EVENT_MODIFY_STATE,
 FORMAT_MESSAGE_ARGUMENT_ARRAY,
 FORMAT_MESSAGE_FROM_HMODULE,
 FORMAT_MESSAGE_FROM_STRING,
 FORMAT_MESSAGE_FROM_SYSTEM,
 FORMAT_MESSAGE_IGNORE_INSERTS,
 FORMAT_MESSAGE_MAX_WIDTH_MASK,
 HANDLE_FLAG_INHERIT,
 INFINITE,
 INVALID_HANDLE_VALUE,
 LMEM_ZEROINIT,
 LOAD_LIBRARY_AS_DATAFILE,
 LOAD_LIBRARY_SEARCH_SYSTEM32,
 LOAD_WITH_ALTERED_SEARCH_PATH,
 MAXIMUM_WAIT_OBJECTS,
 STD_ERROR_HANDLE,
 STD_INPUT_HANDLE,
 STD_OUTPUT_HANDLE,
 WAIT_ABANDONED_0,
 WAIT_FAILED,
 WAIT_OBJECT_0,
 WAIT_TIMEOUT,
 kernel32: kernel32$3
}, Symbol.toStringTag, { value: 'Module' }));
const CALL = struct({ result: "u64", done: "pointer", values: array("u64", 4) });
const trampolineSource = (queue) => \`
  typedef unsigned long long u64;
  static u64 trampoline(u64 a, u64 b, u64 c, u64 d) {
 struct { u64 result, done, values[4]; } call;
 call.result = 0, call.values[0] = a, call.values[1] = b, call.values[2] = c, call.values[3] = d;
 call.done = ((u64 (*)(u64, int, int, u64))\${kernel32Address("CreateEventW")}ULL)(0, 0, 0, 0);
 ((void (*)(void *))\${queue}ULL)(&call);
 ((int (*)(u64, int))\${kernel32Address("WaitForSingleObject")}ULL)(call.done, -1);
 ((int (*)(u64))\${kernel32Address("CloseHandle")}ULL)(call.done);
 return call.result;
  }
  u64 address(void) { return (u64)trampoline; }
\`;
const compiled = [];
function bunCallback({ parameters }, run) {
 const queue = callback({ parameters: ["pointer"], result: "void", threadSafe: true }, (call) => {
  const { done, values } = readAt(CALL, call);
  try {
   const result = run(...parameters.map((type, i) => type === "u32" ? Number(BigInt.asUintN(32, values[i] ?? 0n)) : values[i] ?? 0n));
   view(call, CALL.size).set(slot("u64", BigInt(result ?? 0)));
  }
  finally {
   kernel32$3.SetEvent(done);
  }
 });
 const library = process.getBuiltinModule("bun:ffi").cc({
  source: "NUL",
  define: { DAEMONRY: trampolineSource(queue.address) },
  symbols: { address: { args: [], returns: "u64" } },
 });
 compiled.push(library);
 return { ...queue, address: library.symbols.address() };
}
function blockingCallback(signature, run) {
 if (runtimeName === "bun")
  return bunCallback(signature, run);
 return callback({ ...signature, threadSafe: true }, run);
}
const advapi32$k = library("advapi32.dll", {
 RegisterEventSourceW: { parameters: ["utf16", "utf16"], result: "pointer", lastError: true },
 ReportEventW: {
  parameters: ["pointer", "u16", "u16", "u32", "buffer", "u16", "u32", "buffer", "buffer"],
  result: "bool",
  lastError: true,
 },
 DeregisterEventSource: { parameters: ["pointer"], result: "bool" },
});
const EVENTLOG_ERROR_TYPE = 1;
const EVENTLOG_WARNING_TYPE = 2;
const EVENTLOG_INFORMATION_TYPE = 4;
const WTSSESSION_NOTIFICATION = struct({ cbSize: "u32", dwSessionId: "u32" });
const GUID = struct({ Data1: "u32", Data2: "u16", Data3: "u16", Data4: array("u8", 8) });
const POWERBROADCAST_SETTING = struct({ PowerSetting: GUID, DataLength: "u32", Data: array("u8", 1) });
const BROADCAST_QUERY_DENY = 0x424d5144;
const PBT_APMQUERYSUSPEND = 0x0;
const PBT_APMQUERYSTANDBY = 0x1;
const PBT_APMQUERYSUSPENDFAILED = 0x2;
const PBT_APMQUERYSTANDBYFAILED = 0x3;
const PBT_APMSUSPEND = 0x4;
const PBT_APMSTANDBY = 0x5;
const PBT_APMRESUMECRITICAL = 0x6;
const PBT_APMRESUMESUSPEND = 0x7;
const PBT_APMRESUMESTANDBY = 0x8;
const PBT_APMBATTERYLOW = 0x9;
const PBT_APMPOWERSTATUSCHANGE = 0xa;
const PBT_APMOEMEVENT = 0xb;
const PBT_APMRESUMEAUTOMATIC = 0x12;
const PBT_POWERSETTINGCHANGE = 0x8013;
const WTS_CONSOLE_CONNECT = 1;
const WTS_CONSOLE_DISCONNECT = 2;
const WTS_REMOTE_CONNECT = 3;
const WTS_REMOTE_DISCONNECT = 4;
const WTS_SESSION_LOGON = 5;
const WTS_SESSION_LOGOFF = 6;
const WTS_SESSION_LOCK = 7;
const WTS_SESSION_UNLOCK = 8;
const WTS_SESSION_REMOTE_CONTROL = 9;
const DBT_QUERYCHANGECONFIG = 0x17;
const DBT_CONFIGCHANGED = 0x18;
const DBT_CONFIGCHANGECANCELED = 0x19;
const log$1 = /*#__PURE__*/Object.freeze(/*#__PURE__*/Object.defineProperty({
 __proto__: null,
 BROADCAST_QUERY_DENY,
 DBT_CONFIGCHANGECANCELED,
 DBT_CONFIGCHANGED,
 DBT_QUERYCHANGECONFIG,
 EVENTLOG_ERROR_TYPE,
 EVENTLOG_INFORMATION_TYPE,
 EVENTLOG_WARNING_TYPE,
 GUID,
 PBT_APMBATTERYLOW,
 PBT_APMOEMEVENT,
 PBT_APMPOWERSTATUSCHANGE,
 PBT_APMQUERYSTANDBY,
 PBT_APMQUERYSTANDBYFAILED,
 PBT_APMQUERYSUSPEND,
 PBT_APMQUERYSUSPENDFAILED,
 PBT_APMRESUMEAUTOMATIC,
 PBT_APMRESUMECRITICAL,
 PBT_APMRESUMESTANDBY,
 PBT_APMRESUMESUSPEND,
 PBT_APMSTANDBY,
 PBT_APMSUSPEND,
 PBT_POWERSETTINGCHANGE,
 POWERBROADCAST_SETTING,
 WTSSESSION_NOTIFICATION,
 WTS_CONSOLE_CONNECT,
 WTS_CONSOLE_DISCONNECT,
 WTS_REMOTE_CONNECT,
 WTS_REMOTE_DISCONNECT,
 WTS_SESSION_LOCK,
 WTS_SESSION_LOGOFF,
 WTS_SESSION_LOGON,
 WTS_SESSION_REMOTE_CONTROL,
 WTS_SESSION_UNLOCK,
 advapi32: advapi32$k
}, Symbol.toStringTag, { value: 'Module' }));
const advapi32$j = library("advapi32.dll", {
 OpenSCManagerW: { parameters: ["utf16", "utf16", "u32"], result: "pointer", lastError: true },
 OpenServiceW: { parameters: ["pointer", "utf16", "u32"], result: "pointer", lastError: true },
 CloseServiceHandle: { parameters: ["pointer"], result: "bool" },
 GetServiceKeyNameW: { parameters: ["pointer", "utf16", "buffer", "buffer"], result: "bool", lastError: true },
 GetServiceDisplayNameW: { parameters: ["pointer", "utf16", "buffer", "buffer"], result: "bool", lastError: true },
 QueryServiceStatusEx: { parameters: ["pointer", "i32", "buffer", "u32", "buffer"], result: "bool", lastError: true },
 EnumServicesStatusExW: {
  parameters: ["pointer", "i32", "u32", "u32", "buffer", "u32", "buffer", "buffer", "buffer", "utf16"],
  result: "bool",
  lastError: true,
 },
 EnumDependentServicesW: {
  parameters: ["pointer", "u32", "buffer", "u32", "buffer", "buffer"],
  result: "bool",
  lastError: true,
 },
 StartServiceW: { parameters: ["pointer", "u32", "buffer"], result: "bool", lastError: true },
 ControlService: { parameters: ["pointer", "u32", "buffer"], result: "bool", lastError: true },
 NotifyServiceStatusChangeW: { parameters: ["pointer", "u32", "buffer"], result: "u32" },
 CreateServiceW: {
  parameters: [
   "pointer",
   "utf16",
   "utf16",
   "u32",
   "u32",
   "u32",
   "u32",
   "utf16",
   "utf16",
   "buffer",
   "buffer",
   "utf16",
   "utf16",
  ],
  result: "pointer",
  lastError: true,
 },
 DeleteService: { parameters: ["pointer"], result: "bool", lastError: true },
 QueryServiceConfigW: { parameters: ["pointer", "buffer", "u32", "buffer"], result: "bool", lastError: true },
 QueryServiceConfig2W: { parameters: ["pointer", "u32", "buffer", "u32", "buffer"], result: "bool", lastError: true },
 ChangeServiceConfigW: {
  parameters: ["pointer", "u32", "u32", "u32", "utf16", "utf16", "buffer", "buffer", "utf16", "utf16", "utf16"],
  result: "bool",
  lastError: true,
 },
 ChangeServiceConfig2W: { parameters: ["pointer", "u32", "buffer"], result: "bool", lastError: true },
 LockServiceDatabase: { parameters: ["pointer"], result: "pointer", lastError: true },
 UnlockServiceDatabase: { parameters: ["pointer"], result: "bool", lastError: true },
 QueryServiceLockStatusW: { parameters: ["pointer", "buffer", "u32", "buffer"], result: "bool", lastError: true },
 StartServiceCtrlDispatcherW: { parameters: ["buffer"], result: "bool", lastError: true },
 RegisterServiceCtrlHandlerExW: { parameters: ["utf16", "pointer", "pointer"], result: "pointer", lastError: true },
 SetServiceStatus: { parameters: ["pointer", "buffer"], result: "bool", lastError: true },
});
const STATUS = {
 dwServiceType: "u32",
 dwCurrentState: "u32",
 dwControlsAccepted: "u32",
 dwWin32ExitCode: "u32",
 dwServiceSpecificExitCode: "u32",
 dwCheckPoint: "u32",
 dwWaitHint: "u32",
};
const SERVICE_STATUS = struct(STATUS);
const SERVICE_STATUS_PROCESS = struct({ ...STATUS, dwProcessId: "u32", dwServiceFlags: "u32" });
const ENUM_SERVICE_STATUSW = struct({
 lpServiceName: "utf16",
 lpDisplayName: "utf16",
 ServiceStatus: SERVICE_STATUS,
});
const ENUM_SERVICE_STATUS_PROCESSW = struct({
 lpServiceName: "utf16",
 lpDisplayName: "utf16",
 ServiceStatusProcess: SERVICE_STATUS_PROCESS,
});
const QUERY_SERVICE_CONFIGW = struct({
 dwServiceType: "u32",
 dwStartType: "u32",
 dwErrorControl: "u32",
 lpBinaryPathName: "utf16",
 lpLoadOrderGroup: "utf16",
 dwTagId: "u32",
 lpDependencies: "utf16List",
 lpServiceStartName: "utf16",
 lpDisplayName: "utf16",
});
const SERVICE_DESCRIPTIONW = struct({ lpDescription: "utf16" });
const SERVICE_DELAYED_AUTO_START_INFO = struct({ fDelayedAutostart: "bool" });
const SERVICE_FAILURE_ACTIONS_FLAG = struct({ fFailureActionsOnNonCrashFailures: "bool" });
const SERVICE_SID_INFO = struct({ dwServiceSidType: "u32" });
const SERVICE_PRESHUTDOWN_INFO = struct({ dwPreshutdownTimeout: "u32" });
const SC_ACTION = struct({ Type: "i32", Delay: "u32" });
const SERVICE_FAILURE_ACTIONSW = struct({
 dwResetPeriod: "u32",
 lpRebootMsg: "utf16",
 lpCommand: "utf16",
 cActions: "u32",
 lpsaActions: "buffer",
});
const QUERY_SERVICE_LOCK_STATUSW = struct({ fIsLocked: "bool", lpLockOwner: "utf16", dwLockDuration: "u32" });
const SERVICE_TABLE_ENTRYW = struct({ lpServiceName: "utf16", lpServiceProc: "pointer" });
const SERVICE_NOTIFYW = struct({
 dwVersion: "u32",
 pfnNotifyCallback: "pointer",
 pContext: "pointer",
 dwNotificationStatus: "u32",
 ServiceStatus: SERVICE_STATUS_PROCESS,
 dwNotificationTriggered: "u32",
 pszServiceNames: "pointer",
});
const SC_MANAGER_CONNECT = 0x1;
const SC_MANAGER_CREATE_SERVICE = 0x2;
const SC_MANAGER_ENUMERATE_SERVICE = 0x4;
const SC_MANAGER_LOCK = 0x8;
const SC_MANAGER_QUERY_LOCK_STATUS = 0x10;
const SERVICE_QUERY_CONFIG = 0x1;
const SERVICE_CHANGE_CONFIG = 0x2;
const SERVICE_QUERY_STATUS = 0x4;
const SERVICE_ENUMERATE_DEPENDENTS = 0x8;
const SERVICE_START = 0x10;
const SERVICE_STOP = 0x20;
const SERVICE_PAUSE_CONTINUE = 0x40;
const SERVICE_INTERROGATE = 0x80;
const SERVICE_USER_DEFINED_CONTROL = 0x100;
const DELETE = 0x10000;
const SERVICE_NO_CHANGE = 0xffffffff;
const SERVICE_BOOT_START = 0;
const SERVICE_SYSTEM_START = 1;
const SERVICE_AUTO_START = 2;
const SERVICE_DEMAND_START = 3;
const SERVICE_DISABLED = 4;
const SERVICE_ERROR_IGNORE = 0;
const SERVICE_ERROR_NORMAL = 1;
const SERVICE_ERROR_SEVERE = 2;
const SERVICE_ERROR_CRITICAL = 3;
const SERVICE_CONFIG_DESCRIPTION = 1;
const SERVICE_CONFIG_FAILURE_ACTIONS = 2;
const SERVICE_CONFIG_DELAYED_AUTO_START_INFO = 3;
const SERVICE_CONFIG_FAILURE_ACTIONS_FLAG = 4;
const SERVICE_CONFIG_SERVICE_SID_INFO = 5;
const SERVICE_SID_TYPE_UNRESTRICTED = 1;
const SERVICE_CONFIG_PRESHUTDOWN_INFO = 7;
const SC_ACTION_NONE = 0;
const SC_ACTION_RESTART = 1;
const SC_ACTION_REBOOT = 2;
const SC_ACTION_RUN_COMMAND = 3;
const SERVICE_CONTROL_STOP = 1;
const SERVICE_CONTROL_PAUSE = 2;
const SERVICE_CONTROL_CONTINUE = 3;
const SERVICE_CONTROL_INTERROGATE = 4;
const SERVICE_CONTROL_SHUTDOWN = 5;
const SERVICE_CONTROL_PARAMCHANGE = 6;
const SERVICE_CONTROL_NETBINDADD = 7;
const SERVICE_CONTROL_NETBINDREMOVE = 8;
const SERVICE_CONTROL_NETBINDENABLE = 9;
const SERVICE_CONTROL_NETBINDDISABLE = 10;
const SERVICE_CONTROL_HARDWAREPROFILECHANGE = 12;
const SERVICE_CONTROL_POWEREVENT = 13;
const SERVICE_CONTROL_SESSIONCHANGE = 14;
const SERVICE_CONTROL_PRESHUTDOWN = 15;
const SERVICE_NOTIFY_STATUS_CHANGE = 2;
const SERVICE_NOTIFY_STOPPED = 0x1;
const SERVICE_NOTIFY_CREATED = 0x80;
const SERVICE_NOTIFY_DELETED = 0x100;
const SERVICE_NOTIFY_DELETE_PENDING = 0x200;
const SC_STATUS_PROCESS_INFO = 0;
const SC_ENUM_PROCESS_INFO = 0;
const SERVICE_STATE_ALL = 3;
const SERVICE_RUNS_IN_SYSTEM_PROCESS = 0x1;
const SERVICE_KERNEL_DRIVER = 0x1;
const SERVICE_FILE_SYSTEM_DRIVER = 0x2;
const SERVICE_ADAPTER = 0x4;
const SERVICE_RECOGNIZER_DRIVER = 0x8;
const SERVICE_WIN32_OWN_PROCESS = 0x10;
const SERVICE_WIN32_SHARE_PROCESS = 0x20;
const SERVICE_INTERACTIVE_PROCESS = 0x100;
const SERVICE_STOPPED = 1;
const SERVICE_START_PENDING = 2;
const SERVICE_STOP_PENDING = 3;
const SERVICE_RUNNING = 4;
const SERVICE_CONTINUE_PENDING = 5;
const SERVICE_PAUSE_PENDING = 6;
const SERVICE_PAUSED = 7;
const SERVICE_ACCEPT_STOP = 0x1;
const SERVICE_ACCEPT_PAUSE_CONTINUE = 0x2;
const SERVICE_ACCEPT_SHUTDOWN = 0x4;
const SERVICE_ACCEPT_PARAMCHANGE = 0x8;
const SERVICE_ACCEPT_NETBINDCHANGE = 0x10;
const SERVICE_ACCEPT_HARDWAREPROFILECHANGE = 0x20;
const SERVICE_ACCEPT_POWEREVENT = 0x40;
const SERVICE_ACCEPT_SESSIONCHANGE = 0x80;
const SERVICE_ACCEPT_PRESHUTDOWN = 0x100;
const SERVICE_ACCEPT_TIMECHANGE = 0x200;
const SERVICE_ACCEPT_TRIGGEREVENT = 0x400;
const svc = /*#__PURE__*/Object.freeze(/*#__PURE__*/Object.defineProperty({
 __proto__: null,
 DELETE,
 ENUM_SERVICE_STATUSW,
 ENUM_SERVICE_STATUS_PROCESSW,
 QUERY_SERVICE_CONFIGW,
 QUERY_SERVICE_LOCK_STATUSW,
 SC_ACTION,
 SC_ACTION_NONE,
 SC_ACTION_REBOOT,
 SC_ACTION_RESTART,
 SC_ACTION_RUN_COMMAND,
 SC_ENUM_PROCESS_INFO,
 SC_MANAGER_CONNECT,
 SC_MANAGER_CREATE_SERVICE,
 SC_MANAGER_ENUMERATE_SERVICE,
 SC_MANAGER_LOCK,
 SC_MANAGER_QUERY_LOCK_STATUS,
 SC_STATUS_PROCESS_INFO,
 SERVICE_ACCEPT_HARDWAREPROFILECHANGE,
 SERVICE_ACCEPT_NETBINDCHANGE,
 SERVICE_ACCEPT_PARAMCHANGE,
 SERVICE_ACCEPT_PAUSE_CONTINUE,
 SERVICE_ACCEPT_POWEREVENT,
 SERVICE_ACCEPT_PRESHUTDOWN,
 SERVICE_ACCEPT_SESSIONCHANGE,
 SERVICE_ACCEPT_SHUTDOWN,
 SERVICE_ACCEPT_STOP,
 SERVICE_ACCEPT_TIMECHANGE,
 SERVICE_ACCEPT_TRIGGEREVENT,
 SERVICE_ADAPTER,
 SERVICE_AUTO_START,
 SERVICE_BOOT_START,
 SERVICE_CHANGE_CONFIG,
 SERVICE_CONFIG_DELAYED_AUTO_START_INFO,
 SERVICE_CONFIG_DESCRIPTION,
 SERVICE_CONFIG_FAILURE_ACTIONS,
 SERVICE_CONFIG_FAILURE_ACTIONS_FLAG,
 SERVICE_CONFIG_PRESHUTDOWN_INFO,
 SERVICE_CONFIG_SERVICE_SID_INFO,
 SERVICE_CONTINUE_PENDING,
 SERVICE_CONTROL_CONTINUE,
 SERVICE_CONTROL_HARDWAREPROFILECHANGE,
 SERVICE_CONTROL_INTERROGATE,
 SERVICE_CONTROL_NETBINDADD,
 SERVICE_CONTROL_NETBINDDISABLE,
 SERVICE_CONTROL_NETBINDENABLE,
 SERVICE_CONTROL_NETBINDREMOVE,
 SERVICE_CONTROL_PARAMCHANGE,
 SERVICE_CONTROL_PAUSE,
 SERVICE_CONTROL_POWEREVENT,
 SERVICE_CONTROL_PRESHUTDOWN,
 SERVICE_CONTROL_SESSIONCHANGE,
 SERVICE_CONTROL_SHUTDOWN,
 SERVICE_CONTROL_STOP,
 SERVICE_DELAYED_AUTO_START_INFO,
 SERVICE_DEMAND_START,
 SERVICE_DESCRIPTIONW,
 SERVICE_DISABLED,
 SERVICE_ENUMERATE_DEPENDENTS,
 SERVICE_ERROR_CRITICAL,
 SERVICE_ERROR_IGNORE,
 SERVICE_ERROR_NORMAL,
 SERVICE_ERROR_SEVERE,
 SERVICE_FAILURE_ACTIONSW,
 SERVICE_FAILURE_ACTIONS_FLAG,
 SERVICE_FILE_SYSTEM_DRIVER,
 SERVICE_INTERACTIVE_PROCESS,
 SERVICE_INTERROGATE,
 SERVICE_KERNEL_DRIVER,
 SERVICE_NOTIFYW,
 SERVICE_NOTIFY_CREATED,
 SERVICE_NOTIFY_DELETED,
 SERVICE_NOTIFY_DELETE_PENDING,
 SERVICE_NOTIFY_STATUS_CHANGE,
 SERVICE_NOTIFY_STOPPED,
 SERVICE_NO_CHANGE,
 SERVICE_PAUSED,
 SERVICE_PAUSE_CONTINUE,
 SERVICE_PAUSE_PENDING,
 SERVICE_PRESHUTDOWN_INFO,
 SERVICE_QUERY_CONFIG,
 SERVICE_QUERY_STATUS,
 SERVICE_RECOGNIZER_DRIVER,
 SERVICE_RUNNING,
 SERVICE_RUNS_IN_SYSTEM_PROCESS,
 SERVICE_SID_INFO,
 SERVICE_SID_TYPE_UNRESTRICTED,
 SERVICE_START,
 SERVICE_START_PENDING,
 SERVICE_STATE_ALL,
 SERVICE_STATUS,
 SERVICE_STATUS_PROCESS,
 SERVICE_STOP,
 SERVICE_STOPPED,
 SERVICE_STOP_PENDING,
 SERVICE_SYSTEM_START,
 SERVICE_TABLE_ENTRYW,
 SERVICE_USER_DEFINED_CONTROL,
 SERVICE_WIN32_OWN_PROCESS,
 SERVICE_WIN32_SHARE_PROCESS,
 advapi32: advapi32$j
}, Symbol.toStringTag, { value: 'Module' }));
const ERROR_FILE_NOT_FOUND = 2;
const ERROR_PATH_NOT_FOUND = 3;
const ERROR_ACCESS_DENIED = 5;
const ERROR_INVALID_HANDLE = 6;
const ERROR_SHARING_VIOLATION = 32;
const ERROR_NOT_SUPPORTED = 50;
const ERROR_BAD_NETPATH = 53;
const ERROR_BAD_NET_NAME = 67;
const ERROR_FILE_EXISTS = 80;
const ERROR_INVALID_PARAMETER = 87;
const ERROR_CALL_NOT_IMPLEMENTED = 120;
const ERROR_INSUFFICIENT_BUFFER = 122;
const ERROR_INVALID_NAME = 123;
const ERROR_INVALID_LEVEL = 124;
const ERROR_MOD_NOT_FOUND = 126;
const ERROR_ALREADY_EXISTS = 183;
const ERROR_MORE_DATA = 234;
const ERROR_PARTIAL_COPY = 299;
const ERROR_MR_MID_NOT_FOUND = 317;
const ERROR_NO_TOKEN = 1008;
const ERROR_DEPENDENT_SERVICES_RUNNING = 1051;
const ERROR_INVALID_SERVICE_CONTROL = 1052;
const ERROR_SERVICE_REQUEST_TIMEOUT = 1053;
const ERROR_SERVICE_DATABASE_LOCKED = 1055;
const ERROR_SERVICE_ALREADY_RUNNING = 1056;
const ERROR_SERVICE_DISABLED = 1058;
const ERROR_SERVICE_DOES_NOT_EXIST = 1060;
const ERROR_SERVICE_CANNOT_ACCEPT_CTRL = 1061;
const ERROR_SERVICE_NOT_ACTIVE = 1062;
const ERROR_FAILED_SERVICE_CONTROLLER_CONNECT = 1063;
const ERROR_DATABASE_DOES_NOT_EXIST = 1065;
const ERROR_SERVICE_SPECIFIC_ERROR = 1066;
const ERROR_PROCESS_ABORTED = 1067;
const ERROR_SERVICE_MARKED_FOR_DELETE = 1072;
const ERROR_SERVICE_EXISTS = 1073;
const ERROR_SERVICE_NEVER_STARTED = 1077;
const ERROR_DUPLICATE_SERVICE_NAME = 1078;
const ERROR_SHUTDOWN_IN_PROGRESS = 1115;
const ERROR_NOT_FOUND = 1168;
const ERROR_CANCELLED = 1223;
const ERROR_NOT_ALL_ASSIGNED = 1300;
const ERROR_INVALID_OWNER = 1307;
const ERROR_NO_LOGON_SERVERS = 1311;
const ERROR_NO_SUCH_PRIVILEGE = 1313;
const ERROR_PRIVILEGE_NOT_HELD = 1314;
const ERROR_LOGON_FAILURE = 1326;
const ERROR_ACCOUNT_RESTRICTION = 1327;
const ERROR_INVALID_LOGON_HOURS = 1328;
const ERROR_INVALID_WORKSTATION = 1329;
const ERROR_PASSWORD_EXPIRED = 1330;
const ERROR_ACCOUNT_DISABLED = 1331;
const ERROR_NONE_MAPPED = 1332;
const ERROR_BAD_IMPERSONATION_LEVEL = 1346;
const ERROR_CANT_OPEN_ANONYMOUS = 1347;
const ERROR_NO_SUCH_ALIAS = 1376;
const ERROR_MEMBER_NOT_IN_ALIAS = 1377;
const ERROR_MEMBER_IN_ALIAS = 1378;
const ERROR_ALIAS_EXISTS = 1379;
const ERROR_LOGON_TYPE_NOT_GRANTED = 1385;
const ERROR_NO_SUCH_MEMBER = 1387;
const RPC_S_INVALID_NET_ADDR = 1707;
const RPC_S_SERVER_UNAVAILABLE = 1722;
const RPC_S_SERVER_TOO_BUSY = 1723;
const RPC_S_CALL_FAILED = 1726;
const RPC_S_CALL_FAILED_DNE = 1727;
const ERROR_TRUSTED_DOMAIN_FAILURE = 1788;
const ERROR_TRUSTED_RELATIONSHIP_FAILURE = 1789;
const ERROR_ACCOUNT_EXPIRED = 1793;
const ERROR_INVALID_PRINTER_NAME = 1801;
const ERROR_RESOURCE_DATA_NOT_FOUND = 1812;
const ERROR_RESOURCE_TYPE_NOT_FOUND = 1813;
const ERROR_RESOURCE_LANG_NOT_FOUND = 1815;
const ERROR_PASSWORD_MUST_CHANGE = 1907;
const ERROR_ACCOUNT_LOCKED_OUT = 1909;
const NERR_BASE = 2100;
const NERR_GroupNotFound = 2220;
const NERR_UserNotFound = 2221;
const NERR_GroupExists = 2223;
const NERR_UserExists = 2224;
const NERR_UserInGroup = 2236;
const NERR_UserNotInGroup = 2237;
const NERR_PasswordTooShort = 2245;
const NERR_NetNameNotFound = 2310;
const NERR_InvalidComputer = 2351;
const NERR_LastAdmin = 2452;
const NERR_DCNotFound = 2453;
const MAX_NERR = 2999;
const libc = library("libc.so.6", {
 calloc: { parameters: ["u64", "u64"], result: "pointer" },
 close: { parameters: ["i32"], result: "i32" },
 eventfd: { parameters: ["u32", "i32"], result: "i32", lastError: true },
 eventfd_read: { parameters: ["i32", "buffer"], result: "i32" },
 eventfd_write: { parameters: ["i32", "u64"], result: "i32" },
 free: { parameters: ["pointer"], result: "void" },
 geteuid: { parameters: [], result: "u32" },
 memfd_create: { parameters: ["utf8", "u32"], result: "i32" },
 poll: { parameters: ["buffer", "u64", "i32"], result: "i32", lastError: true },
 strerror: { parameters: ["i32"], result: "utf8" },
});
const pollfd = struct({ fd: "i32", events: "i16", revents: "i16" });
const MFD_CLOEXEC = 0x1;
const POLLIN = 0x1;
const EFD_NONBLOCK = 0x800;
const EFD_CLOEXEC = 0x80000;
const onWindows = platform === "win32";
const lasting = new WeakSet();
const collected = new FinalizationRegistry((address) => onWindows ? kernel32$3.LocalFree(address) : libc.free(address));
function allocate(size) {
 const address = onWindows ? kernel32$3.LocalAlloc(LMEM_ZEROINIT, BigInt(size)) : libc.calloc(1n, BigInt(size));
 if (address === NULL)
  throw new SystemError("OS_ERROR", "the system is out of memory");
 const { buffer } = view(address, size);
 lasting.add(buffer);
 collected.register(buffer, address);
 return buffer;
}
function lastingSlot(field, initial) {
 return slot(field, initial, allocate);
}
function isLasting({ buffer }) {
 return lasting.has(buffer);
}
const workerSource = (bindSource) => \`
  const { parentPort } = process.getBuiltinModule("node:worker_threads");
  const bind = \${bindSource};
  let lastError;
  if (process.platform === "win32") {
 lastError = bind("kernel32.dll", "GetLastError", { parameters: [], result: "i32" });
  } else {
 const errno = bind("libc.so.6", "__errno_location", { parameters: [], result: "u64" })();
 const copy = bind("libc.so.6", "memcpy", { parameters: ["buffer", "u64", "u64"], result: "void" });
 const cell = new Int32Array(new ArrayBuffer(4));
 lastError = () => (copy(cell, errno, 4n), cell[0]);
  }
  const functions = new Map();
  const make = ([key, ...values], handle) => {
 if (!functions.has(key)) functions.set(key, bind(...JSON.parse(key)));
 if (handle) values[0] = handle;
 return [functions.get(key)(...values), lastError() >>> 0];
  };
  parentPort.on("message", ([first, use, close]) => {
 const reply = make(first);
 const handle = use && reply[0];
 parentPort.postMessage(handle ? [reply, make(use, handle)] : [reply]);
 if (handle) make(close, handle);
  });
\`;
const keys = new WeakMap();
function keyOf$1(native) {
 let key = keys.get(native);
 key ?? keys.set(native, key = JSON.stringify([native.load(), native.symbol, rawSignature(native.signature, "u64")]));
 return key;
}
function startWorker() {
 const { Worker } = process.getBuiltinModule("node:worker_threads");
 return new Worker(workerSource(runtime().bindSource), { eval: true, execArgv: [] });
}
const spares = [];
const MAX_SPARES = 3;
let startWrapper = (start) => start();
function wrapThreadStart(wrapper) {
 startWrapper = wrapper;
}
class NativeThread {
 #worker;
 #pending = [];
 #closing = false;
 #background;
 constructor({ background = false } = {}) {
  this.#background = background;
 }
 async call(native, ...inputs) {
  return (await this.#send([[native, ...inputs]]))[0];
 }
 async chain(open, use, close) {
  const [opened, used] = await this.#send([open, use, close]);
  return [opened, used];
 }
 async #send(given) {
  const calls = given.map(([native, ...inputs]) => ({ native: native, inputs }));
  const values = calls.map(({ native, inputs }) => native.signature.parameters.map((type, i) => encoder(type)(inputs[i])));
  if (this.#background && values.flat().some((value) => ArrayBuffer.isView(value) && !isLasting(value))) {
   throw new TypeError("A background thread takes only lasting slots as buffers");
  }
  const byAddress = (value) => typeof value === "object" ? addressOf(value) : value;
  const message = calls.map(({ native }, index) => [keyOf$1(native), ...values[index]?.map(byAddress) ?? []]);
  const worker = this.#worker ??= this.#start();
  if (debugging)
   debug(\`\${calls[0]?.native.symbol} goes to another thread\`);
  const replies = await new Promise((resolve, reject) => {
   worker.postMessage(message);
   if (this.#pending.push({ values, resolve, reject }) === 1 && !this.#background)
    worker.ref();
  });
  return calls.slice(0, replies.length).map(({ native: { symbol, signature }, inputs }, index) => {
   const [raw, error] = replies[index] ?? [];
   const value = decoder(signature.result)(raw);
   signature.parameters.forEach((type, i) => type === "utf16" && values[index]?.[i]?.fill(0));
   const outcome = signature.lastError ? { value, error } : value;
   if (debugging)
    traceCall(symbol, signature, inputs, outcome);
   return outcome;
  });
 }
 close() {
  this.#closing = true;
  if (this.#pending.length > 0)
   return;
  void this.#worker?.terminate();
  this.#worker = undefined;
 }
 release() {
  if (!this.#worker || this.#pending.length > 0 || spares.length >= MAX_SPARES)
   return this.close();
  spares.push(this.#worker.off("message", this.#onReply).off("error", this.#onError));
  this.#worker = undefined;
 }
 [Symbol.dispose]() {
  this.close();
 }
 #start() {
  const worker = (spares.pop() ?? startWrapper(startWorker)).on("message", this.#onReply).on("error", this.#onError);
  worker.unref();
  return worker;
 }
 #onReply = (replies) => {
  this.#pending.shift()?.resolve(replies);
  if (this.#pending.length > 0)
   return;
  this.#worker?.unref();
  if (this.#closing)
   this.close();
 };
 #onError = (cause) => {
  this.#worker = undefined;
  const error = new SystemError("OS_ERROR", \`the thread for native calls failed: \${cause}\`, { cause });
  for (const call of this.#pending.splice(0))
   call.reject(error);
 };
}
function encodingOf([first, second]) {
 if (first === 0xff && second === 0xfe || second === 0)
  return "utf-16le";
 return first === 0xfe && second === 0xff || first === 0 ? "utf-16be" : "utf-8";
}
function decode(bytes, errorAt) {
 const encoding = encodingOf(bytes);
 const refuse = (text, bad, reason) => errorAt(text.split(bad, 1).join().split(/\\r\\n?|\\n/).length, \`\${reason}; save the file as UTF-8\`);
 let text;
 try {
  text = new node_util.TextDecoder(encoding, { fatal: true }).decode(bytes);
 }
 catch {
  throw refuse(new node_util.TextDecoder(encoding).decode(bytes), "\\ufffd", \`is not valid \${encoding.toUpperCase()}\`);
 }
 if (text.includes("\\0"))
  throw refuse(text, "\\0", "is not UTF-8 or UTF-16 text");
 return text.replace(/^\\ufeff+/, "");
}
const LARGEST_ENVIRONMENT_FILE = 1024 * 1024;
const FAULTS = {
 syntax: "is not NAME=VALUE, where a name has letters, digits and _",
 unclosed: "has a quote that is never closed",
 trailing: "has text after a closing quote",
 control: "has a control character",
};
const LINE_BREAK = /\\r\\n?|\\n/g;
const ESCAPES = { n: "\\n", r: "\\r" };
function lineError(path, line, reason) {
 return new SystemError("INVALID_STATE", \`\${printable(path)}: line \${line} \${reason}\`);
}
function closingQuote(text, start) {
 for (let at = start + 1; at < text.length; at++) {
  if (text[at] === text[start])
   return at;
  if (text[at] === "\\\\" && text[start] === '"')
   at++;
 }
 return -1;
}
function unquote(written) {
 const text = written.slice(1, -1).replace(LINE_BREAK, "\\n");
 if (written[0] === "'")
  return text;
 return text.replace(/\\\\([nr"\\\\$\`\\n])/g, (_, escaped) => escaped === "\\n" ? "" : ESCAPES[escaped] ?? escaped);
}
function withoutTrailingBlanks(text) {
 let end = text.length;
 while (text[end - 1] === " " || text[end - 1] === "\\t")
  end--;
 return text.slice(0, end);
}
function parseStatements(bytes, path) {
 const text = decode(bytes, (line, reason) => lineError(path, line, reason));
 const breaksIn = (part) => part.match(LINE_BREAK)?.length ?? 0;
 const control = text.search(/(?![\\t\\n\\r\\x80-\\x9f])\\p{Cc}/u);
 if (control >= 0)
  throw lineError(path, 1 + breaksIn(text.slice(0, control)), FAULTS.control);
 let at = 0;
 const take = (pattern) => {
  pattern.lastIndex = at;
  const match = pattern.exec(text);
  at += match?.[0].length ?? 0;
  return match ?? [];
 };
 const statements = [];
 for (let line = 1; at < text.length; line++) {
  const [, exported, name] = take(/[ \\t]*(export[ \\t]+)?([A-Za-z_]\\w*)[ \\t]*=/y);
  const [blanks] = take(/[ \\t]*/y);
  const isQuoted = name !== undefined && (text[at] === '"' || text[at] === "'");
  let written = "";
  if (isQuoted) {
   const end = closingQuote(text, at);
   if (end < 0)
    throw lineError(path, line, FAULTS.unclosed);
   written = text.slice(at, at = end + 1);
  }
  else if (name !== undefined && !(blanks && text[at] === "#")) {
   written = withoutTrailingBlanks(take(/[^\\r\\n]*?(?=[ \\t]#|[\\r\\n]|$)/y)[0] ?? "");
  }
  const [end, comment = ""] = take(/[ \\t]*([#;][^\\r\\n]*)?(?:\\r\\n?|\\n|$)/y);
  const lastLine = line + breaksIn(written);
  if (end === undefined || (isQuoted && comment[0] === ";")) {
   throw lineError(path, lastLine, isQuoted ? FAULTS.trailing : FAULTS.syntax);
  }
  const value = isQuoted ? unquote(written) : written;
  statements.push({ line, exported: !!exported, written, comment, ...name && { variable: [name, value] } });
  line = lastLine;
 }
 return statements;
}
function parseDotenv(bytes, path) {
 return new Map(parseStatements(bytes, path).flatMap(({ variable }) => variable ? [variable] : []));
}
function checkFile(path, stats) {
 const fault = !stats.isFile() ? "is not a file" : stats.size > LARGEST_ENVIRONMENT_FILE && "is larger than 1 MiB";
 if (fault)
  throw new SystemError("INVALID_STATE", \`the environment file \${quote(path)} \${fault}\`);
}
async function readEnvironmentFile(path) {
 checkFile(path, await promises.stat(path));
 return await promises.readFile(path);
}
function loadEnvironmentFiles(paths = []) {
 return paths.flatMap((path) => {
  try {
   checkFile(path, fs.statSync(path));
   return [...parseDotenv(fs.readFileSync(path), path)];
  }
  catch (cause) {
   if (cause instanceof SystemError)
    throw cause;
   const { code = "OS_ERROR", message = String(cause) } = asSystemError(cause) ?? {};
   const fault = code === "NOT_FOUND" ? "does not exist" : \`cannot be read: \${message}\`;
   throw new SystemError(code, \`the environment file \${quote(path)} \${fault}\`, { cause });
  }
 });
}
const LONGEST_PATH$1 = 32_767;
function checkString(value, what) {
 if (typeof value !== "string")
  throw new TypeError(\`\${what} must be a string, not \${quote(value)}\`);
 if (value.includes("\\0"))
  throw new TypeError(\`\${what} must not contain a NUL character\`);
 return value;
}
function checkName(value, what) {
 if (typeof value !== "string" || value === "") {
  throw new TypeError(\`\${what} must be a non-empty string, not \${quote(value)}\`);
 }
 if (value.length > LONGEST_NAME) {
  throw new RangeError(\`\${what} must have at most \${LONGEST_NAME} characters, not \${value.length}\`);
 }
 return checkString(value, what);
}
function checkText(value, what, longest) {
 const text = checkString(value, what);
 if (text.length > longest)
  throw new RangeError(\`\${what} must have at most \${longest} characters\`);
 return text;
}
function checkPath(value, what) {
 if (value === "")
  throw new TypeError(\`\${what} must not be empty\`);
 return checkText(value, what, LONGEST_PATH$1);
}
function checkHost(value, what) {
 const host = checkName(value, what);
 if (!/^(?!-)(?:\\\\\\\\|[^\\\\]+\\\\(?=.*@))?[^\\\\]+$/.test(host) || /[^\\p{L}\\p{N}_.:@%\\\\[\\]-]/u.test(host)) {
  throw new TypeError(\`\${what} must be a host name or an address, not \${quote(host)}\`);
 }
 return host;
}
function checkBoolean(value, what) {
 if (typeof value !== "boolean")
  throw new TypeError(\`\${what} must be true or false, not \${quote(value)}\`);
 return value;
}
function checkInteger(value, what, min, max) {
 if (typeof value !== "number")
  throw new TypeError(\`\${what} must be a number, not \${quote(value)}\`);
 if (!Number.isInteger(value) || value < min || value > max) {
  throw new RangeError(\`\${what} must be a whole number from \${min} to \${max}, not \${value}\`);
 }
 return value;
}
function checkId(value, what) {
 return checkInteger(value, what, 1, 2 ** 32 - 1);
}
function checkDuration(value, what) {
 if (typeof value !== "number")
  throw new TypeError(\`\${what} must be a number of milliseconds, not \${quote(value)}\`);
 if (!(value >= 0))
  throw new RangeError(\`\${what} must be 0 or more milliseconds, not \${value}\`);
 return value;
}
function checkChoice(value, what, choices) {
 const choice = choices.find((candidate) => candidate === value);
 if (choice === undefined) {
  throw new TypeError(\`\${what} must be one of \${choices.map(quote).join(", ")}, not \${quote(value)}\`);
 }
 return choice;
}
function checkArray(value, what, check) {
 if (!Array.isArray(value))
  throw new TypeError(\`\${what} must be an array, not \${quote(value)}\`);
 return Array.from(value, (item, index) => check(item, \`\${what}[\${index}]\`));
}
function checkChoices(value, what, choices) {
 if (!Array.isArray(value))
  return [checkChoice(value, what, choices)];
 return checkArray(value, what, (item, label) => checkChoice(item, label, choices));
}
function checkObject(value, what, keys) {
 if (typeof value !== "object" || value === null || Array.isArray(value)) {
  throw new TypeError(\`\${what} must be an object, not \${quote(value)}\`);
 }
 const unknown = keys && Object.keys(value).find((key) => !keys.includes(key));
 if (keys && unknown !== undefined) {
  throw new TypeError(\`\${what} has the unknown key \${quote(unknown)}; the known ones are \${keys.join(", ")}\`);
 }
 return value;
}
function checkOptions(options, ...keys) {
 checkObject(options, "options", [...keys, "timeout", "signal"]);
}
function checkSwitch(options, key) {
 return options[key] !== undefined && checkBoolean(options[key], \`options.\${key}\`);
}
const REFUSAL_TIME = 1000;
function describeFailure(error) {
 if (!(error instanceof Error))
  return typeof error === "string" ? error : quote(error);
 return error.stack?.includes(error.message) ? error.stack : \`\${error}\\n\${error.stack ?? ""}\`;
}
class Lifecycle {
 stopped;
 #definition;
 #host;
 #service;
 #stopping = new AbortController();
 #finish;
 #queue = Promise.resolve();
 #state;
 #exitCode = 0;
 #win32 = false;
 #asked = false;
 #ending = false;
 constructor(definition, host) {
  this.#definition = definition;
  this.#host = host;
  this.stopped = new Promise((resolve) => this.#finish = resolve);
  this.#service = {
   name: host.name ?? definition.name,
   manager: host.manager,
   args: host.args,
   sockets: host.sockets,
   signal: this.#stopping.signal,
   setStatus(text) {
    checkString(text, "The status");
    host.setStatus?.(text);
   },
   extendTimeout(milliseconds) {
    checkDuration(milliseconds, "The time");
    host.extendTimeout?.(milliseconds);
   },
   setStoppable(stoppable) {
    checkBoolean(stoppable, "stoppable");
    host.setStoppable?.(stoppable);
   },
   stop: (exitCode = 0, options = {}) => {
    checkInteger(exitCode, "The exit code", 0, 2 ** 32 - 1);
    this.stop("self", exitCode, checkBoolean(checkObject(options, "options").win32 ?? false, "options.win32"));
   },
  };
  this.#change("start", undefined, "START_PENDING", "RUNNING");
 }
 get wasAskedToStop() {
  return this.#asked;
 }
 pause() {
  this.#change("pause", "RUNNING", "PAUSE_PENDING", "PAUSED");
 }
 continue() {
  this.#change("continue", "PAUSED", "CONTINUE_PENDING", "RUNNING");
 }
 reload() {
  this.#enqueue("reload", async () => {
   await this.#report("RELOADING");
   await this.#definition.reload?.(this.#service);
   if (this.#state)
    await this.#report(this.#state);
  });
 }
 control(code) {
  this.#enqueue("onControl", () => this.#definition.onControl?.(code, this.#service));
 }
 event(event) {
  this.#enqueue("onEvent", () => this.#definition.onEvent?.(event, this.#service));
 }
 query(event) {
  if (!this.#state || this.#stopping.signal.aborted)
   return true;
  let answer;
  const handled = (async () => await (answer = this.#definition.onEvent?.(event, this.#service)))();
  handled.catch((error) => this.#enqueue("onEvent", () => Promise.reject(error)));
  return answer !== "deny";
 }
 stop(reason, exitCode = 0, win32 = false) {
  if (this.#exitCode === 0)
   [this.#exitCode, this.#win32] = [exitCode, win32];
  this.#asked ||= reason !== "self" && reason !== "failure";
  void (this.#host.isOverdue?.() ? Promise.resolve() : this.#queue).then(async () => {
   if (this.#ending)
    return;
   this.#ending = true;
   await this.#report("STOP_PENDING");
   if (this.#state)
    await this.#guard("stop", () => this.#definition.stop?.(this.#service, reason));
   await this.#report("STOPPED");
   this.#finish(this.#exitCode);
  });
  this.#stopping.abort();
 }
 #change(handler, from, pending, to) {
  this.#enqueue(handler, async () => {
   if (this.#state !== from)
    return;
   await this.#report(pending);
   if (handler === "start")
    this.#host.prepare?.();
   const refused = await this.#definition[handler]?.(this.#service) === "deny" && from !== undefined;
   if (refused)
    await promises$1.setTimeout(REFUSAL_TIME);
   const state = this.#state = refused ? from : to;
   if (!this.#stopping.signal.aborted)
    await this.#report(state);
  });
 }
 #enqueue(handler, work) {
  if (this.#stopping.signal.aborted)
   return;
  this.#queue = this.#queue.then(() => this.#exitCode === 0 && !this.#ending ? this.#guard(handler, work) : undefined);
 }
 async #guard(handler, work) {
  try {
   await work();
  }
  catch (error) {
   const { signal } = this.#stopping;
   if (signal.aborted && handler !== "stop" && error instanceof Error && [error, error.cause].includes(signal.reason))
    return;
   await this.#host.logFailure(\`The \${handler} handler of \${quote(this.#service.name)} failed: \${describeFailure(error)}\`);
   this.stop("failure", 1);
  }
 }
 async #report(phase) {
  try {
   await this.#host.report(phase, this.#exitCode, this.#win32);
  }
  catch (error) {
   await this.#host.logFailure(\`\${quote(this.#service.name)} could not report \${phase}: \${describeFailure(error)}\`);
  }
 }
}
function environmentBlock(added) {
 const lines = [...Object.entries(process.env), ...added].map(([name, value]) => [name.toUpperCase(), \`\${name}=\${value}\`]);
 return encodeUtf16List([...new Map(lines)].sort(([a], [b]) => a < b ? -1 : 1).map(([, line]) => line));
}
const OWN_PATH = /%PATH%/gi;
function extendsPath([name, value]) {
 return name.toUpperCase() === "PATH" && value.search(OWN_PATH) >= 0;
}
function withOwnPath(variables = {}, own) {
 return Object.entries(variables).map(([name, value]) => [
  name,
  extendsPath([name, value]) ? value.replace(OWN_PATH, () => own) : value,
 ]);
}
function userVariables() {
 const { USERPROFILE, USERNAME, HOME = USERPROFILE, USER = USERNAME } = process.env;
 return { ...HOME && { HOME }, ...USER && { USER } };
}
const CODES = [
 [
  "NOT_FOUND",
  ERROR_FILE_NOT_FOUND,
  ERROR_PATH_NOT_FOUND,
  ERROR_SERVICE_DOES_NOT_EXIST,
  ERROR_MOD_NOT_FOUND,
  ERROR_MR_MID_NOT_FOUND,
  ERROR_NOT_FOUND,
  ERROR_RESOURCE_DATA_NOT_FOUND,
  ERROR_RESOURCE_TYPE_NOT_FOUND,
  ERROR_RESOURCE_LANG_NOT_FOUND,
 ],
 [
  "ALREADY_EXISTS",
  ERROR_FILE_EXISTS,
  ERROR_ALREADY_EXISTS,
  ERROR_SERVICE_EXISTS,
  ERROR_DUPLICATE_SERVICE_NAME,
 ],
 ["ACCESS_DENIED", ERROR_ACCESS_DENIED, ERROR_PRIVILEGE_NOT_HELD],
 [
  "INVALID_STATE",
  ERROR_SHARING_VIOLATION,
  ERROR_DEPENDENT_SERVICES_RUNNING,
  ERROR_SERVICE_DATABASE_LOCKED,
  ERROR_SERVICE_ALREADY_RUNNING,
  ERROR_SERVICE_DISABLED,
  ERROR_SERVICE_CANNOT_ACCEPT_CTRL,
  ERROR_SERVICE_NOT_ACTIVE,
  ERROR_SERVICE_MARKED_FOR_DELETE,
 ],
 ["TIMEOUT", ERROR_SERVICE_REQUEST_TIMEOUT],
 ["UNSUPPORTED", ERROR_NOT_SUPPORTED, ERROR_CALL_NOT_IMPLEMENTED, ERROR_INVALID_SERVICE_CONTROL],
 [
  "UNAVAILABLE",
  ERROR_BAD_NETPATH,
  ERROR_DATABASE_DOES_NOT_EXIST,
  ERROR_SHUTDOWN_IN_PROGRESS,
  RPC_S_INVALID_NET_ADDR,
  RPC_S_SERVER_UNAVAILABLE,
  RPC_S_SERVER_TOO_BUSY,
  RPC_S_CALL_FAILED,
  RPC_S_CALL_FAILED_DNE,
 ],
];
function asClause(message) {
 return message.replace(/\\s+/g, " ").replace(/\\.? ?$/, "");
}
function lookUp$1(source, module, error) {
 const flags = source | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK;
 const text = new Uint8Array(4096);
 const { value: length } = kernel32$3.FormatMessageW(flags, module, error, 0, text, text.length / 2, null);
 return length > 0 ? asClause(decodeUtf16(text)) : undefined;
}
function lookUpElsewhere(error) {
 const name = error >= NERR_BASE && error <= MAX_NERR ? "netmsg.dll" : error >>> 30 ? "ntdll.dll" : undefined;
 const flags = LOAD_LIBRARY_AS_DATAFILE | LOAD_LIBRARY_SEARCH_SYSTEM32;
 const module = name && kernel32$3.LoadLibraryExW(name, NULL, flags).value;
 if (!module)
  return undefined;
 const text = lookUp$1(FORMAT_MESSAGE_FROM_HMODULE, module, error);
 kernel32$3.FreeLibrary(module);
 return text;
}
function errorText(error) {
 return lookUp$1(FORMAT_MESSAGE_FROM_SYSTEM, NULL, error) ?? lookUpElsewhere(error);
}
function windowsError(error, { code, remedy } = {}) {
 code ??= CODES.find(([, ...errors]) => errors.includes(error))?.[0] ?? "OS_ERROR";
 remedy ??= code === "ACCESS_DENIED" ? "run this from an elevated prompt, as an administrator" : undefined;
 const number = error >>> 16 ? \`0x\${(error >>> 0).toString(16).toUpperCase().padStart(8, "0")}\` : error;
 const reason = \`\${errorText(error) ?? "Unknown error"} (Windows error \${number})\`;
 return new SystemError(code, remedy ? \`\${reason}; \${remedy}\` : reason, { nativeCode: error });
}
function errorOfStatus(status, convert) {
 const error = convert(status);
 return error === ERROR_MR_MID_NOT_FOUND ? status >>> 0 : error;
}
function succeeded({ value, error }) {
 if (!value)
  throw windowsError(error);
 return value;
}
const DEFAULT_RESTART_DELAY = 1000;
const DEFAULT_STOP_TIMEOUT = 10_000;
const DEFAULT_LOG_SIZE = 10 * 1024 * 1024;
const DEFAULT_LOG_KEEP = 1;
const STABLE_TIME = 10_000;
const DESCRIPTIVE_FIELDS = [
 ...["displayName", "description", "startType"],
 ...["dependencies", "waitForNetwork", "ready", "createAccount"],
];
const FORMAT_VERSION = 3;
const INSTALLATION = "installation";
const NOT_OURS = "was not installed by daemonry";
function statusOf(name, { state, pid, rawCode, failed }) {
 return { name, exists: true, state, pid, rawCode, failed };
}
function noSuchService(name, nativeCode) {
 return new SystemError("NOT_FOUND", \`the service \${quote(name)} does not exist\`, { nativeCode });
}
function serviceAlreadyExists(name) {
 return new SystemError("ALREADY_EXISTS", \`the service \${quote(name)} already exists; ensureService would update it\`);
}
function programEnded(exitCode) {
 const how = exitCode === undefined ? "" : \` with exit code \${exitCode}\`;
 return new SystemError("FAILED", \`it stopped\${how}\`, { exitCode });
}
function requireKnownFormat(format) {
 if (format >= 1 && format <= FORMAT_VERSION)
  return;
 throw new SystemError("UNSUPPORTED", \`it was installed in format \${format}, which needs a newer daemonry\`);
}
async function stopOrder(root, dependentsOf) {
 const seen = new Set([root]);
 const order = [];
 const visit = async (name) => {
  for (const dependent of (await dependentsOf(name)).toSorted()) {
   if (seen.has(dependent))
    continue;
   seen.add(dependent);
   await visit(dependent);
   order.push(dependent);
  }
 };
 await visit(root);
 return order;
}
const advapi32$i = library("advapi32.dll", {
 RegGetValueW: { parameters: ["pointer", "utf16", "utf16", "u32", "buffer", "buffer", "buffer"], result: "i32" },
 RegSetKeyValueW: { parameters: ["pointer", "utf16", "utf16", "u32", "buffer", "u32"], result: "i32" },
 RegCreateKeyExW: {
  parameters: ["pointer", "utf16", "u32", "utf16", "u32", "u32", "buffer", "buffer", "buffer"],
  result: "i32",
 },
 RegCloseKey: { parameters: ["pointer"], result: "i32" },
 RegDeleteKeyW: { parameters: ["pointer", "utf16"], result: "i32" },
 RegDeleteKeyValueW: { parameters: ["pointer", "utf16", "utf16"], result: "i32" },
});
const HKEY_CURRENT_USER$2 = 0xffffffff80000001n;
const HKEY_LOCAL_MACHINE$1 = 0xffffffff80000002n;
const KEY_SET_VALUE = 0x2;
const REG_OPTION_VOLATILE = 0x1;
const REG_SZ = 1;
const REG_BINARY = 3;
const REG_MULTI_SZ = 7;
const RRF_RT_REG_SZ = 0x2;
const RRF_RT_REG_EXPAND_SZ = 0x4;
const RRF_RT_REG_BINARY = 0x8;
const RRF_RT_REG_MULTI_SZ = 0x20;
const RRF_NOEXPAND = 0x10000000;
const reg = /*#__PURE__*/Object.freeze(/*#__PURE__*/Object.defineProperty({
 __proto__: null,
 HKEY_CURRENT_USER: HKEY_CURRENT_USER$2,
 HKEY_LOCAL_MACHINE: HKEY_LOCAL_MACHINE$1,
 KEY_SET_VALUE,
 REG_BINARY,
 REG_MULTI_SZ,
 REG_OPTION_VOLATILE,
 REG_SZ,
 RRF_NOEXPAND,
 RRF_RT_REG_BINARY,
 RRF_RT_REG_EXPAND_SZ,
 RRF_RT_REG_MULTI_SZ,
 RRF_RT_REG_SZ,
 advapi32: advapi32$i
}, Symbol.toStringTag, { value: 'Module' }));
const { advapi32: advapi32$h } = reg;
function readValue$2(hive, key, name, flags) {
 for (const size = slot("u32", 4096);;) {
  const data = new Uint8Array(size.value);
  const error = advapi32$h.RegGetValueW(hive, key, name, flags, null, data, size);
  if (error === ERROR_FILE_NOT_FOUND)
   return undefined;
  if (error === 0)
   return data.subarray(0, size.value);
  if (error !== ERROR_MORE_DATA)
   throw windowsError(error);
 }
}
function writeValue(hive, key, name, type, data) {
 const error = data
  ? advapi32$h.RegSetKeyValueW(hive, key, name, type, data, data.length)
  : advapi32$h.RegDeleteKeyValueW(hive, key, name);
 if (error !== 0 && (data || error !== ERROR_FILE_NOT_FOUND))
  throw windowsError(error);
}
function makeVolatileKey(hive, key) {
 const opened = slot("pointer");
 const error = advapi32$h.RegCreateKeyExW(hive, key, 0, null, REG_OPTION_VOLATILE, KEY_SET_VALUE, null, opened, null);
 if (error !== 0)
  throw windowsError(error);
 advapi32$h.RegCloseKey(opened.value);
}
const { advapi32: advapi32$g, HKEY_LOCAL_MACHINE } = reg;
const RECORD = "Daemonry";
const RECORD_FORMAT = 2;
const SUPERVISOR_FIELDS = ["stopSignal", "stopCommand", "reloadSignal", "log"];
const COMMON_FIELDS = [
 ...["workingDirectory", "restart", "stopTimeout", "environmentFiles", "ready"],
 ...["revision", "createAccount", "waitForNetwork", "maxOpenFiles"],
];
const keyOf = (name) => \`SYSTEM\\\\CurrentControlSet\\\\Services\\\\\${name}\`;
const stateKeyOf = (name) => \`\${keyOf(name)}\\\\\${RECORD}\`;
function readText$2(name, value) {
 const data = readValue$2(HKEY_LOCAL_MACHINE, keyOf(name), value, RRF_RT_REG_SZ | RRF_RT_REG_EXPAND_SZ | RRF_NOEXPAND);
 return data && decodeUtf16(data);
}
function machinePath() {
 const data = readValue$2(HKEY_LOCAL_MACHINE, "SYSTEM\\\\CurrentControlSet\\\\Control\\\\Session Manager\\\\Environment", "Path", RRF_RT_REG_SZ);
 return data ? decodeUtf16(data) : "";
}
function recordFields(source, fields = [...COMMON_FIELDS, ...SUPERVISOR_FIELDS]) {
 return Object.fromEntries(fields.map((field) => [field, source[field]]));
}
function parseRecord(text) {
 let stored;
 try {
  stored = JSON.parse(text);
 }
 catch (cause) {
  throw new SystemError("INVALID_STATE", \`the value \${RECORD} in its registry key is damaged\`, { cause });
 }
 requireKnownFormat(stored?.format);
 return stored;
}
function formatRecord(record) {
 if (Object.values(record).every((value) => value === undefined))
  return "";
 return JSON.stringify({
  ...record,
  format: record.supervised?.build || record.environmentFiles ? RECORD_FORMAT : 1,
 });
}
function readRecord(name) {
 const text = readText$2(name, RECORD);
 return text ? parseRecord(text) : undefined;
}
function writeRecord(name, text) {
 writeValue(HKEY_LOCAL_MACHINE, keyOf(name), RECORD, REG_SZ, text ? encodeUtf16(text) : undefined);
}
function stopTime({ stopTimeout = DEFAULT_STOP_TIMEOUT, stopCommand }) {
 return stopCommand ? 2 * stopTimeout : stopTimeout;
}
function readSupervisorState(name) {
 try {
  const data = readValue$2(HKEY_LOCAL_MACHINE, stateKeyOf(name), "State", RRF_RT_REG_SZ);
  const { supervisorPid, pid, restarts, exitCode, stopTime } = (data && JSON.parse(decodeUtf16(data))) ?? {};
  const valid = [supervisorPid, pid, restarts, exitCode ?? 0, stopTime].every(Number.isSafeInteger);
  return valid ? { supervisorPid, pid, restarts, exitCode, stopTime } : undefined;
 }
 catch (error) {
  if (error instanceof SyntaxError || hasCode(error, "ACCESS_DENIED"))
   return undefined;
  throw error;
 }
}
function writeSupervisorState(name, state) {
 writeValue(HKEY_LOCAL_MACHINE, stateKeyOf(name), "State", REG_SZ, encodeUtf16(JSON.stringify(state ?? null)));
}
function deleteSupervisorState(name) {
 const error = advapi32$g.RegDeleteKeyW(HKEY_LOCAL_MACHINE, stateKeyOf(name));
 if (error !== 0 && error !== ERROR_FILE_NOT_FOUND)
  throw windowsError(error);
}
function parseEnvironment(lines) {
 return Object.fromEntries(lines.map((line) => line.split(/=([^]*)/)).filter(([variable, value]) => variable && value !== undefined));
}
function readEnvironmentLines(name) {
 const data = readValue$2(HKEY_LOCAL_MACHINE, keyOf(name), "Environment", RRF_RT_REG_MULTI_SZ);
 return data ? decodeUtf16List(data) : [];
}
function readEnvironment(name) {
 return parseEnvironment(readEnvironmentLines(name));
}
function writeEnvironmentLines(name, lines) {
 writeValue(HKEY_LOCAL_MACHINE, keyOf(name), "Environment", REG_MULTI_SZ, lines.length > 0 ? encodeUtf16List(lines) : undefined);
}
const MAX_THREADS = 64;
const GROW_DELAY = 150;
class ThreadPool {
 #idleTimeout;
 #idle = [];
 #waiting = [];
 #size = 0;
 #finished = 0;
 #watchingQueue = false;
 #unused;
 constructor(idleTimeout) {
  this.#idleTimeout = idleTimeout;
 }
 async withThread(work) {
  const thread = this.#takeIdle() ?? await this.#queue();
  try {
   return await work(thread);
  }
  finally {
   this.#release(thread);
  }
 }
 #takeIdle() {
  const thread = this.#idle.pop();
  this.#unused &&= Math.min(this.#unused, this.#idle.length);
  return thread;
 }
 #queue() {
  return new Promise((resolve) => {
   this.#waiting.push(resolve);
   if (this.#size === 0)
    this.#grow();
   else
    this.#watchQueue();
  });
 }
 #release(thread) {
  this.#finished++;
  const next = this.#waiting.shift();
  if (next)
   return next(thread);
  this.#idle.push(thread);
  this.#watchIdle();
 }
 #grow() {
  for (const resume of this.#waiting.splice(0, Math.min(this.#size || 1, MAX_THREADS - this.#size))) {
   this.#size++;
   resume(new NativeThread());
  }
 }
 #watchQueue() {
  if (this.#watchingQueue || this.#waiting.length === 0)
   return;
  this.#watchingQueue = true;
  const before = this.#finished;
  node_timers.setTimeout(() => {
   this.#watchingQueue = false;
   if (this.#finished === before)
    this.#grow();
   this.#watchQueue();
  }, GROW_DELAY).unref();
 }
 #watchIdle() {
  if (this.#unused !== undefined || this.#idle.length === 0)
   return;
  this.#unused = this.#idle.length;
  node_timers.setTimeout(() => {
   const retired = this.#idle.splice(0, this.#unused);
   this.#size -= retired.length;
   for (const thread of retired)
    thread.release();
   this.#unused = undefined;
   this.#watchIdle();
  }, this.#idleTimeout).unref();
 }
}
const IDLE_TIMEOUT = 30_000;
const pool = new ThreadPool(IDLE_TIMEOUT);
function withPooledThread(work) {
 return pool.withThread(work);
}
function offThread(native, ...inputs) {
 return pool.withThread((thread) => thread.call(native, ...inputs));
}
const { advapi32: advapi32$f } = log$1;
const LONGEST_EVENT_TEXT = 31_839;
const TYPES$1 = {
 error: EVENTLOG_ERROR_TYPE,
 warning: EVENTLOG_WARNING_TYPE,
 info: EVENTLOG_INFORMATION_TYPE,
 debug: EVENTLOG_INFORMATION_TYPE,
};
const ENTITIES = { "&": "&amp;", "<": "&lt;", '"': "&quot;" };
function escapeSource(source) {
 return source.replace(/[&<"\\p{Cc}]/gu, (character) => ENTITIES[character] ?? " ");
}
async function writeEventLog({ message, source, level, fields, eventId = 1 }) {
 const texts = [message, ...fields.map(([name, value]) => \`\${name}=\${value}\`)];
 if (texts.some((text) => text.length > LONGEST_EVENT_TEXT)) {
  throw new RangeError(\`The event log takes at most \${LONGEST_EVENT_TEXT} characters in a message or a field\`);
 }
 const handle = succeeded(await offThread(advapi32$f.RegisterEventSourceW, null, escapeSource(source)));
 try {
  const strings = slot(array("utf16", texts.length), texts);
  succeeded(await offThread(advapi32$f.ReportEventW, handle, TYPES$1[level], 0, eventId, null, texts.length, 0, strings, null));
 }
 finally {
  await offThread(advapi32$f.DeregisterEventSource, handle);
 }
}
async function logServiceFailure(source, text) {
 const message = text.replaceAll("\\0", " ").slice(0, LONGEST_EVENT_TEXT);
 await writeEventLog({ message, source, level: "error", fields: [], eventId: undefined }).catch(() => { });
}
class Reader {
 #bytes;
 #what;
 #position = 0;
 constructor(bytes, what) {
  this.#bytes = bytes;
  this.#what = what;
 }
 take(length) {
  const end = this.#position + length;
  if (end > this.#bytes.length) {
   throw new RangeError(\`\${this.#what} is cut short: it needs \${end} bytes and has \${this.#bytes.length}\`);
  }
  const bytes = this.#bytes.subarray(this.#position, end);
  this.#position = end;
  return bytes;
 }
 integer(size) {
  return this.take(size).reduceRight((value, byte) => value * 256 + byte, 0);
 }
 bigint() {
  return this.take(8).reduceRight((value, byte) => value << 8n | BigInt(byte), 0n);
 }
 counted() {
  return new Reader(this.take(this.integer(4)), this.#what);
 }
 rest() {
  return this.take(this.remaining);
 }
 get remaining() {
  return this.#bytes.length - this.#position;
 }
 malformed(reason) {
  return new RangeError(\`\${this.#what} is malformed: \${reason}\`);
 }
}
function unlessMalformed(read) {
 try {
  return read();
 }
 catch (error) {
  if (error instanceof RangeError)
   return undefined;
  throw error;
 }
}
function littleEndian(value, size) {
 const bytes = [];
 for (let rest = value; bytes.length < size; rest = Math.floor(rest / 256))
  bytes.push(rest % 256);
 return bytes;
}
function bigintBytes(value) {
 return Array.from({ length: 8 }, (_, index) => Number(value >> BigInt(8 * index) & 0xffn));
}
function counted(bytes) {
 return littleEndian(bytes.length, 4).concat(Array.from(bytes));
}
function utf16Bytes(text) {
 return Array.from({ length: 2 * text.length }, (_, at) => text.charCodeAt(at >> 1) >> 8 * (at % 2) & 0xff);
}
function toHex(bytes) {
 return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
function fromHex(hex) {
 return (hex.match(/../g) ?? []).map((pair) => parseInt(pair, 16));
}
function swapGuid(bytes) {
 const all = Array.from(bytes);
 return [...all.slice(0, 4).reverse(), ...all.slice(4, 6).reverse(), ...all.slice(6, 8).reverse(), ...all.slice(8)];
}
function formatGuid(bytes) {
 return toHex(swapGuid(bytes)).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
function checkBytes(value, what) {
 if (!ArrayBuffer.isView(value))
  throw new TypeError(\`\${what} must be a Uint8Array, not \${quote(value)}\`);
 return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
}
function namesOf(table) {
 return Object.keys(table);
}
function nameOf(table, value) {
 return namesOf(table).find((name) => table[name] === value);
}
function toFlags(table, bits) {
 const flags = {};
 for (const name in table)
  if (bits & table[name])
   flags[name] = true;
 return flags;
}
function toBits(table, flags, what = "flags") {
 let bits = 0;
 for (const name in table) {
  if (flags[name] !== undefined && checkBoolean(flags[name], \`\${what}.\${name}\`))
   bits |= table[name];
 }
 return bits;
}
function nameFor(table, value) {
 return namesOf(table).find((name) => table[name] === value);
}
function namesIn(bits, mask) {
 return namesOf(bits).filter((name) => bits[name] & mask);
}
const POWER = {
 querySuspend: PBT_APMQUERYSUSPEND,
 queryStandby: PBT_APMQUERYSTANDBY,
 querySuspendFailed: PBT_APMQUERYSUSPENDFAILED,
 queryStandbyFailed: PBT_APMQUERYSTANDBYFAILED,
 suspend: PBT_APMSUSPEND,
 standby: PBT_APMSTANDBY,
 resumeCritical: PBT_APMRESUMECRITICAL,
 resumeSuspend: PBT_APMRESUMESUSPEND,
 resumeStandby: PBT_APMRESUMESTANDBY,
 resumeAutomatic: PBT_APMRESUMEAUTOMATIC,
 batteryLow: PBT_APMBATTERYLOW,
 statusChange: PBT_APMPOWERSTATUSCHANGE,
 oem: PBT_APMOEMEVENT,
 settingChange: PBT_POWERSETTINGCHANGE,
};
const SESSION = {
 consoleConnect: WTS_CONSOLE_CONNECT,
 consoleDisconnect: WTS_CONSOLE_DISCONNECT,
 remoteConnect: WTS_REMOTE_CONNECT,
 remoteDisconnect: WTS_REMOTE_DISCONNECT,
 logon: WTS_SESSION_LOGON,
 logoff: WTS_SESSION_LOGOFF,
 lock: WTS_SESSION_LOCK,
 unlock: WTS_SESSION_UNLOCK,
 remoteControl: WTS_SESSION_REMOTE_CONTROL,
};
const PROFILE = {
 queryChange: DBT_QUERYCHANGECONFIG,
 changed: DBT_CONFIGCHANGED,
 changeCanceled: DBT_CONFIGCHANGECANCELED,
};
const BINDING = {
 add: SERVICE_CONTROL_NETBINDADD,
 remove: SERVICE_CONTROL_NETBINDREMOVE,
 enable: SERVICE_CONTROL_NETBINDENABLE,
 disable: SERVICE_CONTROL_NETBINDDISABLE,
};
function readSetting(address) {
 const { DataLength } = readAt(POWERBROADCAST_SETTING, address);
 return {
  guid: formatGuid(view(address, GUID.size)),
  data: readAt(struct({ PowerSetting: GUID, DataLength: "u32", Data: array("u8", DataLength) }), address).Data,
 };
}
function readEvent(control, code, data) {
 if (control === SERVICE_CONTROL_POWEREVENT) {
  const event = nameFor(POWER, code) ?? "unknown";
  return { type: "power", event, code, ...event === "settingChange" && data ? { setting: readSetting(data) } : {} };
 }
 if (control === SERVICE_CONTROL_SESSIONCHANGE) {
  const sessionId = data ? readAt(WTSSESSION_NOTIFICATION, data).dwSessionId : 0;
  return { type: "session", event: nameFor(SESSION, code) ?? "unknown", code, sessionId };
 }
 if (control === SERVICE_CONTROL_HARDWAREPROFILECHANGE) {
  return { type: "hardwareProfile", event: nameFor(PROFILE, code) ?? "unknown", code };
 }
 const binding = nameFor(BINDING, control);
 return binding && { type: "networkBinding", event: binding, code: control };
}
function isQuery({ event }) {
 return event === "querySuspend" || event === "queryStandby" || event === "queryChange";
}
const STATES = {
 STOPPED: SERVICE_STOPPED,
 START_PENDING: SERVICE_START_PENDING,
 STOP_PENDING: SERVICE_STOP_PENDING,
 RUNNING: SERVICE_RUNNING,
 CONTINUE_PENDING: SERVICE_CONTINUE_PENDING,
 PAUSE_PENDING: SERVICE_PAUSE_PENDING,
 PAUSED: SERVICE_PAUSED,
};
const SERVICE_TYPES = {
 shareProcess: SERVICE_WIN32_SHARE_PROCESS,
 ownProcess: SERVICE_WIN32_OWN_PROCESS,
 kernelDriver: SERVICE_KERNEL_DRIVER,
 fileSystemDriver: SERVICE_FILE_SYSTEM_DRIVER,
 adapter: SERVICE_ADAPTER,
 recognizerDriver: SERVICE_RECOGNIZER_DRIVER,
};
const ACCEPTED_CONTROLS = {
 stop: SERVICE_ACCEPT_STOP,
 pauseContinue: SERVICE_ACCEPT_PAUSE_CONTINUE,
 shutdown: SERVICE_ACCEPT_SHUTDOWN,
 paramChange: SERVICE_ACCEPT_PARAMCHANGE,
 netBindChange: SERVICE_ACCEPT_NETBINDCHANGE,
 hardwareProfileChange: SERVICE_ACCEPT_HARDWAREPROFILECHANGE,
 powerEvent: SERVICE_ACCEPT_POWEREVENT,
 sessionChange: SERVICE_ACCEPT_SESSIONCHANGE,
 preshutdown: SERVICE_ACCEPT_PRESHUTDOWN,
 timeChange: SERVICE_ACCEPT_TIMECHANGE,
 triggerEvent: SERVICE_ACCEPT_TRIGGEREVENT,
};
function exitCodeOf$1(record) {
 const code = record.dwWin32ExitCode;
 const ended = record.dwCurrentState === SERVICE_STOPPED || isBetweenRuns(record);
 if (!ended || code === ERROR_SERVICE_NEVER_STARTED)
  return undefined;
 return code === ERROR_SERVICE_SPECIFIC_ERROR ? record.dwServiceSpecificExitCode : code;
}
function isBetweenRuns(record) {
 return record.dwCurrentState === SERVICE_START_PENDING &&
  record.dwWin32ExitCode === ERROR_SERVICE_SPECIFIC_ERROR &&
  record.dwWaitHint === 0 && (record.dwControlsAccepted & SERVICE_ACCEPT_PRESHUTDOWN) !== 0;
}
function snapshotOf(record) {
 const state = nameFor(STATES, record.dwCurrentState) ?? "UNKNOWN";
 return {
  state,
  pid: state === "STOPPED" ? 0 : record.dwProcessId,
  rawCode: record.dwCurrentState,
  failed: state === "STOPPED" && exitCodeOf$1(record) !== undefined && record.dwWin32ExitCode !== 0,
 };
}
function windowsStatusOf(record) {
 return {
  type: namesIn(SERVICE_TYPES, record.dwServiceType)[0],
  rawType: record.dwServiceType,
  interactive: (record.dwServiceType & SERVICE_INTERACTIVE_PROCESS) !== 0,
  controlsAccepted: namesIn(ACCEPTED_CONTROLS, record.dwControlsAccepted),
  rawControlsAccepted: record.dwControlsAccepted,
  win32ExitCode: record.dwWin32ExitCode,
  serviceExitCode: record.dwServiceSpecificExitCode,
  checkpoint: record.dwCheckPoint,
  waitHint: record.dwWaitHint,
  systemProcess: (record.dwServiceFlags & SERVICE_RUNS_IN_SYSTEM_PROCESS) !== 0,
 };
}
function entryOf(name, displayName, record) {
 return { ...statusOf(name, snapshotOf(record)), displayName: displayName || name, windows: windowsStatusOf(record) };
}
const CHECKPOINT_INTERVAL = 1000;
const WAIT_HINT = 10_000;
const HANDLER_TIME = 90_000;
const EVENTS = SERVICE_ACCEPT_POWEREVENT | SERVICE_ACCEPT_SESSIONCHANGE |
 SERVICE_ACCEPT_HARDWAREPROFILECHANGE | SERVICE_ACCEPT_NETBINDCHANGE;
function acceptedControls({ pause, reload, onEvent, preshutdown }) {
 return SERVICE_ACCEPT_STOP | (preshutdown ? SERVICE_ACCEPT_PRESHUTDOWN : SERVICE_ACCEPT_SHUTDOWN) |
  (pause ? SERVICE_ACCEPT_PAUSE_CONTINUE : 0) | (reload ? SERVICE_ACCEPT_PARAMCHANGE : 0) |
  (onEvent ? EVENTS : 0);
}
class ScmReporter {
 #definition;
 #type;
 #handle;
 #thread;
 #onOverdue;
 #phase = "START_PENDING";
 #exitCode = 0;
 #win32 = false;
 #stoppable = true;
 #checkpoint = 0;
 #checkpoints;
 #deadline = 0;
 #overdue = false;
 constructor(definition, sharesProcess, handle, thread, onOverdue) {
  this.#definition = definition;
  this.#type = (sharesProcess ? SERVICE_WIN32_SHARE_PROCESS : SERVICE_WIN32_OWN_PROCESS) |
   (definition.interactive ? SERVICE_INTERACTIVE_PROCESS : 0);
  this.#handle = handle;
  this.#thread = thread;
  this.#onOverdue = onOverdue;
 }
 get overdue() {
  return this.#overdue;
 }
 async report(phase, exitCode, win32 = false) {
  if (phase === "RELOADING")
   return;
  node_timers.clearInterval(this.#checkpoints);
  [this.#phase, this.#exitCode, this.#win32, this.#overdue] = [phase, exitCode, win32, false];
  this.#checkpoint = phase.endsWith("PENDING") && phase !== "RESTART_PENDING" ? 1 : 0;
  this.#deadline = performance.now() + HANDLER_TIME;
  if (this.#checkpoint)
   this.#checkpoints = node_timers.setInterval(() => this.#progress(), CHECKPOINT_INTERVAL).unref();
  await this.#send();
 }
 extendTimeout(milliseconds) {
  this.#deadline = Math.max(this.#deadline, performance.now() + milliseconds);
 }
 setStoppable(stoppable) {
  if (this.#stoppable === stoppable)
   return;
  this.#stoppable = stoppable;
  if (this.#phase === "RUNNING" || this.#phase === "PAUSED")
   this.#send().catch(() => { });
 }
 #progress() {
  const overdue = performance.now() > this.#deadline;
  if (overdue && this.#overdue)
   return;
  this.#overdue = overdue;
  if (overdue)
   this.#onOverdue(this.#phase);
  else
   this.#checkpoint++;
  this.#send().catch(() => { });
 }
 #accepted() {
  if (this.#phase === "STOPPED" || this.#phase === "STOP_PENDING")
   return 0;
  if (this.#checkpoint)
   return this.#overdue ? SERVICE_ACCEPT_STOP : 0;
  return acceptedControls(this.#definition) & ~(this.#stoppable ? 0 : SERVICE_ACCEPT_STOP);
 }
 async #send() {
  const phase = this.#phase;
  const betweenRuns = phase === "RESTART_PENDING";
  const failed = betweenRuns || (phase === "STOPPED" && this.#exitCode !== 0);
  const status = slot(SERVICE_STATUS, {
   dwServiceType: this.#type,
   dwCurrentState: STATES[betweenRuns ? "START_PENDING" : phase],
   dwControlsAccepted: this.#accepted(),
   dwWin32ExitCode: !failed ? 0 : this.#win32 ? this.#exitCode : ERROR_SERVICE_SPECIFIC_ERROR,
   dwServiceSpecificExitCode: failed && !this.#win32 ? this.#exitCode : 0,
   dwCheckPoint: this.#checkpoint,
   dwWaitHint: this.#checkpoint ? WAIT_HINT : 0,
  });
  succeeded(await this.#thread.call(advapi32$j.SetServiceStatus, this.#handle, status));
 }
}
const { advapi32: advapi32$e } = svc;
const DISPATCHER_GRACE = 2000;
function dispatch(service, definition, control, code, data) {
 const event = definition.onEvent && readEvent(control, code, data);
 if (event && isQuery(event))
  return service.query(event) ? 0 : BROADCAST_QUERY_DENY;
 if (event)
  service.event(event);
 else if (control === SERVICE_CONTROL_STOP)
  service.stop("stop");
 else if (control === SERVICE_CONTROL_SHUTDOWN)
  service.stop("shutdown");
 else if (control === SERVICE_CONTROL_PRESHUTDOWN)
  service.stop("preshutdown");
 else if (control === SERVICE_CONTROL_PAUSE && definition.pause)
  service.pause();
 else if (control === SERVICE_CONTROL_CONTINUE && definition.continue)
  service.continue();
 else if (control === SERVICE_CONTROL_PARAMCHANGE && definition.reload)
  service.reload();
 else if (control >= 128 && control <= 255 && definition.onControl)
  service.control(control);
 else if (control !== SERVICE_CONTROL_INTERROGATE)
  return ERROR_CALL_NOT_IMPLEMENTED;
 return 0;
}
function applySettings(name, record) {
 const { workingDirectory, environmentFiles, supervised } = record ?? {};
 if (workingDirectory !== undefined && !supervised)
  process.chdir(workingDirectory);
 const variables = { ...userVariables(), ...readEnvironment(name) };
 for (const [variable, value] of Object.entries(variables))
  process.env[variable] ??= value;
 if (supervised)
  return;
 const paths = Object.entries(variables).filter(extendsPath);
 const settled = paths.length > 0 ? withOwnPath(Object.fromEntries(paths), machinePath()) : [];
 for (const [variable, value] of [...settled, ...loadEnvironmentFiles(environmentFiles)]) {
  process.env[variable] = value;
 }
}
async function serveScm(definitions, onRegistered) {
 const [dispatcher, reports] = [new NativeThread(), new NativeThread()];
 const running = new Map();
 const runs = new Set();
 let exitCode = 0;
 let allStopped;
 const idle = new Promise((resolve) => allStopped = resolve);
 const handler = blockingCallback({ parameters: ["u32", "u32", "pointer", "pointer"], result: "u32" }, (control, code, data, context) => {
  const [service, definition] = [running.get(Number(context)), definitions[Number(context)]];
  return service && definition
   ? dispatch(service, definition, control, code, data)
   : ERROR_SERVICE_CANNOT_ACCEPT_CTRL;
 });
 const run = async (index, definition, name, args) => {
  const handle = succeeded(advapi32$e.RegisterServiceCtrlHandlerExW(name, handler.address, BigInt(index)));
  const reporter = new ScmReporter(definition, definitions.length > 1, handle, reports, (phase) => {
   void logServiceFailure(name, \`\${quote(name)} seems to hang: it is still \${phase}, and has not asked for more time\`);
  });
  onRegistered?.((phase, code) => reporter.report(phase, code));
  let record;
  const service = new Lifecycle(definition, {
   name,
   prepare: () => applySettings(name, record = readRecord(name)),
   manager: "windows",
   args,
   sockets: [],
   async report(phase, code, win32) {
    const isHidden = phase === "STOPPED" && service.wasAskedToStop;
    await reporter.report(phase, isHidden ? 0 : code, win32);
    if (phase === "STOP_PENDING" && record)
     reporter.extendTimeout(HANDLER_TIME + stopTime(record));
   },
   logFailure: (message) => logServiceFailure(name, message),
   extendTimeout: (milliseconds) => reporter.extendTimeout(milliseconds),
   setStoppable: (stoppable) => reporter.setStoppable(stoppable),
   isOverdue: () => reporter.overdue,
  });
  running.set(index, service);
  const code = await service.stopped;
  exitCode ||= code;
  if (running.get(index) === service)
   running.delete(index);
 };
 const mains = definitions.map((definition, index) => blockingCallback({ parameters: ["u32", "pointer"], result: "void" }, (count, vector) => {
  const [name = definition.name, ...args] = count
   ? readAt(array("utf16", count), vector).map((text) => text ?? "")
   : [];
  const current = run(index, definition, name, args).catch((error) => {
   exitCode ||= 1;
   return logServiceFailure(name, describeFailure(error));
  }).finally(() => runs.delete(current) && runs.size === 0 && allStopped());
  runs.add(current);
 }));
 const rows = definitions.map(({ name }, index) => ({ lpServiceName: name, lpServiceProc: mains[index]?.address }));
 const returned = dispatcher.call(advapi32$e.StartServiceCtrlDispatcherW, slot(array(SERVICE_TABLE_ENTRYW, rows.length + 1), rows));
 try {
  const outcome = await Promise.race([returned, idle.then(() => promises$1.setTimeout(DISPATCHER_GRACE, undefined, { ref: false }))]);
  if (outcome && !outcome.value) {
   if (outcome.error === ERROR_FAILED_SERVICE_CONTROLLER_CONNECT)
    return undefined;
   throw windowsError(outcome.error);
  }
  while (runs.size > 0)
   await Promise.all(runs);
  return exitCode;
 }
 finally {
  dispatcher.close();
  reports.close();
 }
}
const ACCESS_RIGHTS = {
 DELETE: 0x10000,
 READ_CONTROL: 0x20000,
 WRITE_DAC: 0x40000,
 WRITE_OWNER: 0x80000,
 SYNCHRONIZE: 0x100000,
 ACCESS_SYSTEM_SECURITY: 0x1000000,
 MAXIMUM_ALLOWED: 0x2000000,
 GENERIC_ALL: 0x10000000,
 GENERIC_EXECUTE: 0x20000000,
 GENERIC_WRITE: 0x40000000,
 GENERIC_READ: 0x80000000,
 STANDARD_RIGHTS_ALL: 0x1f0000,
 STANDARD_RIGHTS_REQUIRED: 0xf0000,
 STANDARD_RIGHTS_READ: 0x20000,
 STANDARD_RIGHTS_WRITE: 0x20000,
 STANDARD_RIGHTS_EXECUTE: 0x20000,
 FILE_ALL_ACCESS: 0x1f01ff,
 FILE_GENERIC_READ: 0x120089,
 FILE_GENERIC_WRITE: 0x120116,
 FILE_GENERIC_EXECUTE: 0x1200a0,
 FILE_READ_DATA: 0x1,
 FILE_WRITE_DATA: 0x2,
 FILE_APPEND_DATA: 0x4,
 FILE_READ_EA: 0x8,
 FILE_WRITE_EA: 0x10,
 FILE_EXECUTE: 0x20,
 FILE_DELETE_CHILD: 0x40,
 FILE_READ_ATTRIBUTES: 0x80,
 FILE_WRITE_ATTRIBUTES: 0x100,
 FILE_LIST_DIRECTORY: 0x1,
 FILE_ADD_FILE: 0x2,
 FILE_CREATE_PIPE_INSTANCE: 0x4,
 FILE_ADD_SUBDIRECTORY: 0x4,
 FILE_TRAVERSE: 0x20,
 SERVICE_ALL_ACCESS: 0xf01ff,
 SERVICE_QUERY_CONFIG: 0x1,
 SERVICE_CHANGE_CONFIG: 0x2,
 SERVICE_QUERY_STATUS: 0x4,
 SERVICE_ENUMERATE_DEPENDENTS: 0x8,
 SERVICE_START: 0x10,
 SERVICE_STOP: 0x20,
 SERVICE_PAUSE_CONTINUE: 0x40,
 SERVICE_INTERROGATE: 0x80,
 SERVICE_USER_DEFINED_CONTROL: 0x100,
 SC_MANAGER_ALL_ACCESS: 0xf003f,
 SC_MANAGER_CONNECT: 0x1,
 SC_MANAGER_CREATE_SERVICE: 0x2,
 SC_MANAGER_ENUMERATE_SERVICE: 0x4,
 SC_MANAGER_LOCK: 0x8,
 SC_MANAGER_QUERY_LOCK_STATUS: 0x10,
 SC_MANAGER_MODIFY_BOOT_CONFIG: 0x20,
 KEY_ALL_ACCESS: 0xf003f,
 KEY_READ: 0x20019,
 KEY_WRITE: 0x20006,
 KEY_EXECUTE: 0x20019,
 KEY_QUERY_VALUE: 0x1,
 KEY_SET_VALUE: 0x2,
 KEY_CREATE_SUB_KEY: 0x4,
 KEY_ENUMERATE_SUB_KEYS: 0x8,
 KEY_NOTIFY: 0x10,
 KEY_CREATE_LINK: 0x20,
 KEY_WOW64_64KEY: 0x100,
 KEY_WOW64_32KEY: 0x200,
 KEY_WOW64_RES: 0x300,
 PROCESS_ALL_ACCESS: 0x1fffff,
 PROCESS_TERMINATE: 0x1,
 PROCESS_CREATE_THREAD: 0x2,
 PROCESS_SET_SESSIONID: 0x4,
 PROCESS_VM_OPERATION: 0x8,
 PROCESS_VM_READ: 0x10,
 PROCESS_VM_WRITE: 0x20,
 PROCESS_DUP_HANDLE: 0x40,
 PROCESS_CREATE_PROCESS: 0x80,
 PROCESS_SET_QUOTA: 0x100,
 PROCESS_SET_INFORMATION: 0x200,
 PROCESS_QUERY_INFORMATION: 0x400,
 PROCESS_SUSPEND_RESUME: 0x800,
 PROCESS_QUERY_LIMITED_INFORMATION: 0x1000,
 PROCESS_SET_LIMITED_INFORMATION: 0x2000,
 THREAD_ALL_ACCESS: 0x1fffff,
 THREAD_TERMINATE: 0x1,
 THREAD_SUSPEND_RESUME: 0x2,
 THREAD_GET_CONTEXT: 0x8,
 THREAD_SET_CONTEXT: 0x10,
 THREAD_SET_INFORMATION: 0x20,
 THREAD_QUERY_INFORMATION: 0x40,
 THREAD_SET_THREAD_TOKEN: 0x80,
 THREAD_IMPERSONATE: 0x100,
 THREAD_DIRECT_IMPERSONATION: 0x200,
 THREAD_SET_LIMITED_INFORMATION: 0x400,
 THREAD_QUERY_LIMITED_INFORMATION: 0x800,
 THREAD_RESUME: 0x1000,
 TOKEN_ALL_ACCESS: 0xf01ff,
 TOKEN_READ: 0x20008,
 TOKEN_WRITE: 0x200e0,
 TOKEN_EXECUTE: 0x20000,
 TOKEN_ASSIGN_PRIMARY: 0x1,
 TOKEN_DUPLICATE: 0x2,
 TOKEN_IMPERSONATE: 0x4,
 TOKEN_QUERY: 0x8,
 TOKEN_QUERY_SOURCE: 0x10,
 TOKEN_ADJUST_PRIVILEGES: 0x20,
 TOKEN_ADJUST_GROUPS: 0x40,
 TOKEN_ADJUST_DEFAULT: 0x80,
 TOKEN_ADJUST_SESSIONID: 0x100,
 PRINTER_ALL_ACCESS: 0xf000c,
 PRINTER_ACCESS_ADMINISTER: 0x4,
 PRINTER_ACCESS_USE: 0x8,
 SYSTEM_MANDATORY_LABEL_NO_WRITE_UP: 0x1,
 SYSTEM_MANDATORY_LABEL_NO_READ_UP: 0x2,
 SYSTEM_MANDATORY_LABEL_NO_EXECUTE_UP: 0x4,
};
Object.freeze(ACCESS_RIGHTS);
const CLEANUP_TIME = 2000;
class Operation {
 waitingFor = "the system to answer";
 warn = () => { };
 extendTimeout = () => { };
 #cancelled;
 #committed = false;
 #cleanup;
 #listeners;
 get isCancelled() {
  return this.#cancelled !== undefined;
 }
 restartTimeout() {
  this.extendTimeout(0);
 }
 check() {
  if (this.#cancelled)
   throw this.#cancelled.reason;
 }
 commit() {
  this.check();
  this.#committed = true;
 }
 awaitOnCancel(cleanup) {
  this.#cleanup = cleanup.catch(() => { });
 }
 async cleanedUp() {
  if (!this.#cleanup)
   return;
  let timer;
  await Promise.race([this.#cleanup, new Promise((resolve) => timer = node_timers.setTimeout(resolve, CLEANUP_TIME))]);
  node_timers.clearTimeout(timer);
 }
 cancel(reason) {
  if (this.#cancelled || this.#committed)
   return;
  this.#cancelled = { reason };
  for (const listener of this.#listeners ?? [])
   listener(reason);
 }
 onCancel(listener) {
  this.check();
  const listeners = this.#listeners ??= new Set();
  listeners.add(listener);
  return () => listeners.delete(listener);
 }
 race(promise) {
  return new Promise((resolve, reject) => {
   promise.then(resolve, reject);
   const stop = this.onCancel(reject);
   promise.then(stop, stop);
  });
 }
 async sleep(milliseconds) {
  let timer;
  try {
   await this.race(new Promise((resolve) => timer = node_timers.setTimeout(resolve, milliseconds).unref()));
  }
  finally {
   node_timers.clearTimeout(timer);
  }
 }
}
function begin(options, defaultTimeout) {
 checkObject(options, "options");
 const { timeout = defaultTimeout, signal } = options;
 checkDuration(timeout, "options.timeout");
 if (signal !== undefined && !(signal instanceof AbortSignal)) {
  throw new TypeError(\`options.signal must be an AbortSignal, not \${quote(signal)}\`);
 }
 signal?.throwIfAborted();
 const operation = new Operation();
 const abort = () => operation.cancel(signal?.reason);
 let limit = timeout;
 const expire = () => operation.cancel(new SystemError("TIMEOUT", \`timed out after \${limit} ms waiting for \${operation.waitingFor}\`));
 let timer = timeout > LONGEST_TIMER ? node_timers.setInterval(() => { }, LONGEST_TIMER) : node_timers.setTimeout(expire, timeout);
 let finished = false;
 if (options.timeout === undefined && timeout <= LONGEST_TIMER) {
  const start = Date.now();
  operation.extendTimeout = (milliseconds) => {
   const left = Math.min(timeout + milliseconds, LONGEST_TIMER);
   if (finished || Date.now() - start + left <= limit)
    return;
   limit = Date.now() - start + left;
   node_timers.clearTimeout(timer);
   timer = node_timers.setTimeout(expire, left);
  };
 }
 signal?.addEventListener("abort", abort);
 return {
  operation,
  timer,
  finish() {
   finished = true;
   node_timers.clearTimeout(timer);
   signal?.removeEventListener("abort", abort);
  },
 };
}
async function perform(action, options, work) {
 const { operation, finish } = begin(options, DEFAULT_TIMEOUT);
 try {
  return await operation.race(work(operation));
 }
 catch (error) {
  await operation.cleanedUp();
  throw options.signal?.aborted ? options.signal.reason : explain(action, error);
 }
 finally {
  finish();
 }
}
const kernel32$2 = library("kernel32.dll", {
 OpenProcess: { parameters: ["u32", "bool", "u32"], result: "pointer", lastError: true },
 GetProcessId: { parameters: ["pointer"], result: "u32" },
 GetProcessTimes: { parameters: ["pointer", "buffer", "buffer", "buffer", "buffer"], result: "bool", lastError: true },
 K32GetProcessMemoryInfo: { parameters: ["pointer", "buffer", "u32"], result: "bool", lastError: true },
 GetExitCodeProcess: { parameters: ["pointer", "buffer"], result: "bool", lastError: true },
 QueryFullProcessImageNameW: { parameters: ["pointer", "u32", "buffer", "buffer"], result: "bool" },
 ReadProcessMemory: { parameters: ["pointer", "pointer", "buffer", "u64", "buffer"], result: "bool" },
 TerminateProcess: { parameters: ["pointer", "u32"], result: "bool", lastError: true },
 OpenThread: { parameters: ["u32", "bool", "u32"], result: "pointer", lastError: true },
 GetProcessIdOfThread: { parameters: ["pointer"], result: "u32" },
 K32EnumProcessModulesEx: {
  parameters: ["pointer", "buffer", "u32", "buffer", "u32"],
  result: "bool",
  lastError: true,
 },
 K32GetModuleFileNameExW: { parameters: ["pointer", "pointer", "buffer", "u32"], result: "u32" },
 K32GetModuleInformation: { parameters: ["pointer", "pointer", "buffer", "u32"], result: "bool" },
});
const MODULEINFO = struct({ lpBaseOfDll: "pointer", SizeOfImage: "u32", EntryPoint: "pointer" });
const PROCESS_MEMORY_COUNTERS = struct({
 cb: "u32",
 PageFaultCount: "u32",
 PeakWorkingSetSize: "u64",
 WorkingSetSize: "u64",
 QuotaPeakPagedPoolUsage: "u64",
 QuotaPagedPoolUsage: "u64",
 QuotaPeakNonPagedPoolUsage: "u64",
 QuotaNonPagedPoolUsage: "u64",
 PagefileUsage: "u64",
 PeakPagefileUsage: "u64",
});
const PROCESS_QUERY_LIMITED_INFORMATION = 0x1000;
const LIST_MODULES_ALL = 0x3;
const UNICODE_STRING_MAX_BYTES = 65534;
const PE = {
 header: 0x3c,
 sectionCount: 6,
 optionalSize: 20,
 optional: 24,
 subsystem: 92,
 signature: 168,
 sectionSize: 40,
};
const WINDOWS_GUI = 2;
function unpack(executable, clearMark) {
 const bytes = node_buffer.Buffer.from(executable.buffer, executable.byteOffset, executable.length);
 const header = bytes.readUInt32LE(PE.header);
 if (!clearMark(bytes, header)) {
  throw new SystemError("UNSUPPORTED", "this executable is packed in an unknown way, so it cannot run a supervisor");
 }
 bytes.fill(0, header + PE.signature, header + PE.signature + 8);
}
function dropConsole(executable) {
 unpack(executable, (bytes, header) => bytes.writeUInt16LE(WINDOWS_GUI, header + PE.subsystem) > 0);
}
function unpackBun(executable) {
 unpack(executable, (bytes, header) => {
  const table = header + PE.optional + bytes.readUInt16LE(header + PE.optionalSize);
  for (let index = 0; index < bytes.readUInt16LE(header + PE.sectionCount); index++) {
   const at = table + index * PE.sectionSize;
   if (bytes.toString("latin1", at, at + 5) === ".bun\\0")
    return bytes.write(".old", at, "latin1") > 0;
  }
  return false;
 });
}
function unpackNode(executable) {
 unpack(executable, (bytes) => {
  for (let at = -1; (at = bytes.indexOf("NODE_SEA_FUSE_", at + 1)) >= 0;) {
   const [fuse] = /^\\w+:(?=1)/.exec(bytes.toString("latin1", at, at + 64)) ?? [];
   if (fuse)
    return bytes.write("0", at + fuse.length, "latin1") > 0;
  }
  return false;
 });
}
const DENO_FLAGS = ["--no-config", "--no-lock", "--no-remote", "--no-npm", "--no-check"];
const BUN_FLAGS = ["--no-install", "--no-env-file"];
const PIECE_LENGTH = 30_000;
function hasFullAccess() {
 if (runtimeName !== "deno")
  return true;
 const { permissions } = Reflect.get(globalThis, "Deno");
 return ["env", "read", "write"].every((name) => permissions.querySync({ name }).state === "granted");
}
function unusableExecutable() {
 if ("electron" in process.versions)
  return "Electron";
 if ("pkg" in process)
  return "an executable made by pkg";
 return runtimeName === "deno" && isPacked() ? "an executable made by deno compile" : undefined;
}
function relocation() {
 if (unusableExecutable())
  return undefined;
 if (runtimeName === "deno") {
  return { flags: ["run", "--allow-all", ...DENO_FLAGS], shortFlags: ["run", "-A", "--no-config"], folders: {} };
 }
 if (runtimeName === "bun")
  return { flags: BUN_FLAGS, folders: {}, unpack: isPacked() ? unpackBun : undefined };
 const koffi = node_path.dirname(findKoffi());
 const binary = \`@koromix/koffi-\${process.platform}-\${process.arch}\`;
 const folders = {
  "node_modules/koffi": koffi,
  [\`node_modules/\${binary}\`]: node_path.dirname(requireFrom(node_path.join(koffi, "index.cjs")).resolve(binary)),
 };
 return { flags: [], folders, unpack: isPacked() ? unpackNode : undefined };
}
function evaluation(script) {
 if (unusableExecutable() || (runtimeName === "node" && isPacked()))
  return undefined;
 const pieces = script.match(new RegExp(\`[^]{1,\${PIECE_LENGTH}}\`, "gu")) ?? [];
 const variables = Object.fromEntries(pieces.map((piece, index) => [\`DAEMONRY_SCRIPT_\${index}\`, piece]));
 const text = Object.keys(variables).map((name) => \`process.env.\${name}\`).join("+");
 const filename = JSON.stringify(runtimeName === "node" ? findKoffi() : "daemonry");
 const code = \`process.getBuiltinModule("node:vm").runInThisContext(\${text},\${filename})\`;
 const flags = { deno: ["eval", ...DENO_FLAGS], bun: [...BUN_FLAGS, "--eval"], node: ["--eval"] }[runtimeName];
 return { args: [...flags, code], variables: { ...variables, BUN_BE_BUN: "1" } };
}
const closeListeners = new WeakMap();
class Handle {
 #value;
 #release;
 #closed = false;
 #users = 0;
 constructor(value, release = kernel32$3.CloseHandle) {
  if (typeof value !== "bigint")
   throw new TypeError(\`A raw handle must be a bigint, not \${quote(value)}\`);
  if (typeof release !== "function")
   throw new TypeError(\`release must be a function, not \${quote(release)}\`);
  this.#value = BigInt.asUintN(64, value);
  this.#release = release;
 }
 get value() {
  if (this.#closed)
   throw new SystemError("INVALID_STATE", "the handle is closed");
  return this.#value;
 }
 get closed() {
  return this.#closed;
 }
 async use(work) {
  const value = this.value;
  this.#users++;
  try {
   return await work(value);
  }
  finally {
   if (--this.#users === 0 && this.#closed)
    await this.#release(value);
  }
 }
 close() {
  if (this.#closed)
   return;
  this.#closed = true;
  for (const listener of closeListeners.get(this) ?? [])
   listener();
  if (this.#users === 0)
   this.#release(this.#value);
 }
 [Symbol.dispose]() {
  this.close();
 }
}
function closing(handle, work) {
 try {
  return work(handle.value);
 }
 finally {
  handle.close();
 }
}
function useOnce(handle, work) {
 const result = handle.use(work);
 handle.close();
 return result;
}
function unlessCancelled(handle, operation) {
 try {
  operation.check();
 }
 catch (reason) {
  handle.close();
  throw reason;
 }
 return handle;
}
function onClose(handle, listener) {
 const listeners = closeListeners.get(handle) ?? new Set();
 closeListeners.set(handle, listeners.add(listener));
 return () => listeners.delete(listener);
}
function checkHandle(value, what) {
 if (!(value instanceof Handle))
  throw new TypeError(\`\${what} must be a Handle, not \${quote(value)}\`);
 return value;
}
const TICKS_PER_MILLISECOND = 10000n;
const MILLISECONDS_BEFORE_1970 = 11_644_473_600_000;
function ticksToMilliseconds(ticks) {
 return Number(ticks) / Number(TICKS_PER_MILLISECOND);
}
function fileTimeToDate(fileTime) {
 return new Date(Number(fileTime / TICKS_PER_MILLISECOND) - MILLISECONDS_BEFORE_1970);
}
function dateToFileTime(date) {
 return (BigInt(date.getTime()) + BigInt(MILLISECONDS_BEFORE_1970)) * TICKS_PER_MILLISECOND;
}
const advapi32$d = library("advapi32.dll", {
 OpenProcessToken: { parameters: ["pointer", "u32", "buffer"], result: "bool", lastError: true },
 OpenThreadToken: { parameters: ["pointer", "u32", "bool", "buffer"], result: "bool", lastError: true },
 LogonUserW: { parameters: ["utf16", "utf16", "utf16", "u32", "u32", "buffer"], result: "bool", lastError: true },
 GetTokenInformation: { parameters: ["pointer", "i32", "buffer", "u32", "buffer"], result: "bool", lastError: true },
 AdjustTokenPrivileges: {
  parameters: ["pointer", "bool", "buffer", "u32", "buffer", "buffer"],
  result: "bool",
  lastError: true,
 },
 LookupPrivilegeValueW: { parameters: ["utf16", "utf16", "buffer"], result: "bool", lastError: true },
 LookupPrivilegeNameW: { parameters: ["utf16", "buffer", "buffer", "buffer"], result: "bool", lastError: true },
 ImpersonateLoggedOnUser: { parameters: ["pointer"], result: "bool", lastError: true },
 ImpersonateSelf: { parameters: ["i32"], result: "bool", lastError: true },
 SetThreadToken: { parameters: ["buffer", "pointer"], result: "bool", lastError: true },
});
const LUID$1 = struct({ LowPart: "u32", HighPart: "i32" });
const LUID_AND_ATTRIBUTES = struct({ Luid: LUID$1, Attributes: "u32" });
const SID_AND_ATTRIBUTES = struct({ Sid: "pointer", Attributes: "u32" });
const tokenGroups = (count) => struct({ GroupCount: "u32", Groups: array(SID_AND_ATTRIBUTES, count) });
const tokenPrivileges = (count) => struct({ PrivilegeCount: "u32", Privileges: array(LUID_AND_ATTRIBUTES, count) });
const TOKEN_GROUPS = tokenGroups(1);
const TOKEN_PRIVILEGES = tokenPrivileges(1);
const TOKEN_SOURCE = struct({ SourceName: array("u8", 8), SourceIdentifier: LUID$1 });
const TOKEN_STATISTICS = struct({
 TokenId: LUID$1,
 AuthenticationId: LUID$1,
 ExpirationTime: "i64",
 TokenType: "i32",
 ImpersonationLevel: "i32",
 DynamicCharged: "u32",
 DynamicAvailable: "u32",
 GroupCount: "u32",
 PrivilegeCount: "u32",
 ModifiedId: LUID$1,
});
const TokenUser = 1;
const TokenGroups = 2;
const TokenPrivileges = 3;
const TokenOwner = 4;
const TokenPrimaryGroup = 5;
const TokenDefaultDacl = 6;
const TokenSource = 7;
const TokenStatistics = 10;
const TokenSessionId = 12;
const TokenElevationType = 18;
const TokenElevation = 20;
const TokenIntegrityLevel = 25;
const TokenPrimary = 1;
const TokenElevationTypeFull = 2;
const TokenElevationTypeLimited = 3;
const SecurityAnonymous = 0;
const SecurityIdentification = 1;
const SecurityImpersonation = 2;
const SecurityDelegation = 3;
const SE_GROUP_MANDATORY = 0x1;
const SE_GROUP_ENABLED_BY_DEFAULT = 0x2;
const SE_GROUP_ENABLED = 0x4;
const SE_GROUP_OWNER = 0x8;
const SE_GROUP_USE_FOR_DENY_ONLY = 0x10;
const SE_GROUP_INTEGRITY = 0x20;
const SE_GROUP_RESOURCE = 0x20000000;
const SE_GROUP_LOGON_ID = 0xc0000000;
const SE_PRIVILEGE_ENABLED_BY_DEFAULT = 0x1;
const SE_PRIVILEGE_ENABLED = 0x2;
const SE_PRIVILEGE_USED_FOR_ACCESS = 0x80000000;
const LOGON32_LOGON_INTERACTIVE = 2;
const LOGON32_LOGON_NETWORK = 3;
const LOGON32_LOGON_BATCH = 4;
const LOGON32_LOGON_SERVICE = 5;
const LOGON32_LOGON_UNLOCK = 7;
const LOGON32_LOGON_NETWORK_CLEARTEXT = 8;
const LOGON32_LOGON_NEW_CREDENTIALS = 9;
const LOGON32_PROVIDER_DEFAULT = 0;
const LOGON32_PROVIDER_WINNT35 = 1;
const LOGON32_PROVIDER_WINNT40 = 2;
const LOGON32_PROVIDER_WINNT50 = 3;
const tokens = /*#__PURE__*/Object.freeze(/*#__PURE__*/Object.defineProperty({
 __proto__: null,
 LOGON32_LOGON_BATCH,
 LOGON32_LOGON_INTERACTIVE,
 LOGON32_LOGON_NETWORK,
 LOGON32_LOGON_NETWORK_CLEARTEXT,
 LOGON32_LOGON_NEW_CREDENTIALS,
 LOGON32_LOGON_SERVICE,
 LOGON32_LOGON_UNLOCK,
 LOGON32_PROVIDER_DEFAULT,
 LOGON32_PROVIDER_WINNT35,
 LOGON32_PROVIDER_WINNT40,
 LOGON32_PROVIDER_WINNT50,
 LUID: LUID$1,
 LUID_AND_ATTRIBUTES,
 SE_GROUP_ENABLED,
 SE_GROUP_ENABLED_BY_DEFAULT,
 SE_GROUP_INTEGRITY,
 SE_GROUP_LOGON_ID,
 SE_GROUP_MANDATORY,
 SE_GROUP_OWNER,
 SE_GROUP_RESOURCE,
 SE_GROUP_USE_FOR_DENY_ONLY,
 SE_PRIVILEGE_ENABLED,
 SE_PRIVILEGE_ENABLED_BY_DEFAULT,
 SE_PRIVILEGE_USED_FOR_ACCESS,
 SID_AND_ATTRIBUTES,
 SecurityAnonymous,
 SecurityDelegation,
 SecurityIdentification,
 SecurityImpersonation,
 TOKEN_GROUPS,
 TOKEN_PRIVILEGES,
 TOKEN_SOURCE,
 TOKEN_STATISTICS,
 TokenDefaultDacl,
 TokenElevation,
 TokenElevationType,
 TokenElevationTypeFull,
 TokenElevationTypeLimited,
 TokenGroups,
 TokenIntegrityLevel,
 TokenOwner,
 TokenPrimary,
 TokenPrimaryGroup,
 TokenPrivileges,
 TokenSessionId,
 TokenSource,
 TokenStatistics,
 TokenUser,
 advapi32: advapi32$d,
 tokenGroups,
 tokenPrivileges
}, Symbol.toStringTag, { value: 'Module' }));
const CALLER = Symbol("caller");
let currentToken;
function captureCallersWith(capture) {
 currentToken = capture;
}
function callerOf(options) {
 return CALLER in options ? options[CALLER] : currentToken?.();
}
function withCaller(options) {
 if (typeof options !== "object" || options === null || Array.isArray(options))
  return options;
 const caller = callerOf(options);
 return caller ? { ...options, [CALLER]: caller } : options;
}
const TRANSLATIONS = [
 ["NOT_FOUND", "there is no such account", ERROR_NONE_MAPPED, ERROR_NO_SUCH_MEMBER],
 ["NOT_FOUND", "there is no such user", NERR_UserNotFound],
 ["NOT_FOUND", "there is no such group", NERR_GroupNotFound, ERROR_NO_SUCH_ALIAS],
 ["NOT_FOUND", "there is no such share", NERR_NetNameNotFound, ERROR_BAD_NET_NAME],
 ["NOT_FOUND", "there is no such printer", ERROR_INVALID_PRINTER_NAME],
 ["NOT_FOUND", 'use a name such as "SeBackupPrivilege"', ERROR_NO_SUCH_PRIVILEGE],
 [
  "ALREADY_EXISTS",
  "a user or a group has that name",
  NERR_UserExists,
  NERR_GroupExists,
  ERROR_ALIAS_EXISTS,
 ],
 ["ACCESS_DENIED", "check the name and the password", ERROR_LOGON_FAILURE],
 ["ACCESS_DENIED", "grant the account that logon right, or use another type", ERROR_LOGON_TYPE_NOT_GRANTED],
 ["ACCESS_DENIED", "enable SeRestorePrivilege to make another account the owner", ERROR_INVALID_OWNER],
 [
  "ACCESS_DENIED",
  "the account may not log on",
  ERROR_ACCOUNT_RESTRICTION,
  ERROR_INVALID_LOGON_HOURS,
  ERROR_INVALID_WORKSTATION,
  ERROR_PASSWORD_EXPIRED,
  ERROR_ACCOUNT_DISABLED,
  ERROR_ACCOUNT_EXPIRED,
  ERROR_PASSWORD_MUST_CHANGE,
  ERROR_ACCOUNT_LOCKED_OUT,
 ],
 ["FAILED", "the password must meet the policy for length, complexity and history", NERR_PasswordTooShort],
 ["INVALID_STATE", "this is the last administrator", NERR_LastAdmin],
 ["INVALID_STATE", "the thread must end its anonymous impersonation first", ERROR_CANT_OPEN_ANONYMOUS],
 ["UNAVAILABLE", "check the host's name", NERR_InvalidComputer],
 [
  "UNAVAILABLE",
  "the domain cannot be reached",
  ERROR_NO_LOGON_SERVERS,
  NERR_DCNotFound,
  ERROR_TRUSTED_DOMAIN_FAILURE,
  ERROR_TRUSTED_RELATIONSHIP_FAILURE,
 ],
];
function securityError(error) {
 const [code, remedy] = TRANSLATIONS.find(([, , ...errors]) => errors.includes(error)) ?? [];
 return windowsError(error, { code, remedy });
}
function checkStatus(error) {
 if (error !== 0)
  throw securityError(error);
}
function checkOutcome({ value, error }) {
 if (!value)
  throw securityError(error);
}
let reply = new Uint8Array(256);
function queryToken(token, infoClass) {
 for (const needed = slot("u32");; reply = new Uint8Array(needed.value)) {
  const outcome = advapi32$d.GetTokenInformation(token, infoClass, reply, reply.length, needed);
  if (!outcome.value && outcome.error === ERROR_INSUFFICIENT_BUFFER && needed.value > reply.length)
   continue;
  checkOutcome(outcome);
  return reply;
 }
}
function queryTokenValue(token, infoClass, field) {
 const value = slot(field);
 checkOutcome(advapi32$d.GetTokenInformation(token, infoClass, value, value.length, slot("u32")));
 return value.value;
}
function queryTokenList(token, infoClass, layout) {
 const bytes = queryToken(token, infoClass);
 return read$1(layout(read$1("u32", bytes)), bytes);
}
const { advapi32: advapi32$c } = tokens;
const LOGON_TYPES = {
 interactive: LOGON32_LOGON_INTERACTIVE,
 network: LOGON32_LOGON_NETWORK,
 batch: LOGON32_LOGON_BATCH,
 service: LOGON32_LOGON_SERVICE,
 unlock: LOGON32_LOGON_UNLOCK,
 networkCleartext: LOGON32_LOGON_NETWORK_CLEARTEXT,
 newCredentials: LOGON32_LOGON_NEW_CREDENTIALS,
};
const LOGON_PROVIDERS = {
 default: LOGON32_PROVIDER_DEFAULT,
 winnt35: LOGON32_PROVIDER_WINNT35,
 winnt40: LOGON32_PROVIDER_WINNT40,
 winnt50: LOGON32_PROVIDER_WINNT50,
};
function tokenOfProcess(access, process = kernel32$3.GetCurrentProcess()) {
 const token = slot("pointer");
 checkOutcome(advapi32$c.OpenProcessToken(process, access, token));
 return new Handle(token.value);
}
function tokenOfThread(access, thread = kernel32$3.GetCurrentThread()) {
 const token = slot("pointer");
 const outcome = advapi32$c.OpenThreadToken(thread, access, true, token);
 if (!outcome.value && outcome.error === ERROR_NO_TOKEN)
  return undefined;
 checkOutcome(outcome);
 return new Handle(token.value);
}
function withToken(token, access, work) {
 return token ? work(token.value) : closing(tokenOfThread(access) ?? tokenOfProcess(access), work);
}
async function logOn({ user, domain, password, type, provider }, operation) {
 const value = slot("pointer");
 checkOutcome(await offThread(advapi32$c.LogonUserW, user, domain, password, type, provider, value));
 return unlessCancelled(new Handle(value.value), operation);
}
const { advapi32: advapi32$b } = tokens;
const CURRENT_THREAD_TOKEN = BigInt.asUintN(64, -5n);
function isImpersonating() {
 const token = slot("pointer");
 const { value, error } = advapi32$b.OpenThreadToken(kernel32$3.GetCurrentThread(), ACCESS_RIGHTS.TOKEN_QUERY, true, token);
 if (value)
  kernel32$3.CloseHandle(token.value);
 return value || error !== ERROR_NO_TOKEN;
}
function restore$1(previous) {
 const { value, error } = advapi32$b.SetThreadToken(null, previous?.value ?? NULL);
 if (value)
  return;
 try {
  fs.writeSync(2, \`daemonry: cannot end an impersonation (Windows error \${error}), so the process must end\\n\`);
  process.abort();
 }
 finally {
  process.exit(1);
 }
}
function canAct(token) {
 const { TokenType, ImpersonationLevel } = queryTokenValue(token, TokenStatistics, TOKEN_STATISTICS);
 return TokenType === TokenPrimary || ImpersonationLevel >= SecurityImpersonation;
}
function becomeUser(token) {
 const shouldAct = canAct(token);
 checkOutcome(advapi32$b.ImpersonateLoggedOnUser(token));
 if (shouldAct && !canAct(CURRENT_THREAD_TOKEN)) {
  const reason = "Windows allows this process only to identify that user; it needs SeImpersonatePrivilege";
  throw new SystemError("ACCESS_DENIED", reason, { nativeCode: ERROR_BAD_IMPERSONATION_LEVEL });
 }
}
function becomeSelf(level) {
 checkOutcome(advapi32$b.ImpersonateSelf(level));
}
function asProcess(work) {
 const token = tokenOfThread(ACCESS_RIGHTS.TOKEN_IMPERSONATE);
 if (!token)
  return work();
 restore$1(undefined);
 try {
  return work();
 }
 finally {
  restore$1(token);
  token.close();
 }
}
const captured = new FinalizationRegistry((token) => token.close());
function captureToken() {
 const token = tokenOfThread(ACCESS_RIGHTS.TOKEN_IMPERSONATE | ACCESS_RIGHTS.TOKEN_QUERY);
 if (!token)
  return undefined;
 const caller = { value: token.value };
 captured.register(caller, token);
 return caller;
}
function switchIdentity(become) {
 for (const native of [advapi32$b.SetThreadToken, advapi32$b.GetTokenInformation, kernel32$3.CloseHandle])
  native.load();
 wrapThreadStart(asProcess);
 captureCallersWith(captureToken);
 const previous = tokenOfThread(ACCESS_RIGHTS.TOKEN_IMPERSONATE);
 try {
  become();
  return previous;
 }
 catch (error) {
  restore$1(previous);
  previous?.close();
  throw error;
 }
}
function isLuid(value) {
 return typeof value === "string" && /^[\\da-f]{8}-[\\da-f]{8}$/i.test(value);
}
function parseLuid(luid) {
 if (!isLuid(luid))
  throw new TypeError(\`luid must be a LUID such as "00000000-000003e7", not \${quote(luid)}\`);
 return BigInt(\`0x\${luid.replace("-", "")}\`);
}
function formatLuid(value) {
 if (typeof value !== "bigint")
  throw new TypeError(\`value must be a bigint, not \${quote(value)}\`);
 if (value !== BigInt.asUintN(64, value))
  throw new RangeError(\`value must be from 0 to 2^64 - 1, not \${value}\`);
 const digits = value.toString(16).padStart(16, "0");
 return \`\${digits.slice(0, 8)}-\${digits.slice(8)}\`;
}
const REVISION = 1;
const MAX_SUB_AUTHORITIES = 15;
const LARGEST_AUTHORITY = 2 ** 48 - 1;
const LARGEST_U32 = 2 ** 32 - 1;
const SYNTAX = /^S-1(?:-(?:0x[\\da-f]{1,16}|\\d{1,20})){1,16}$/i;
function partsOf$1(text) {
 if (typeof text !== "string" || !SYNTAX.test(text))
  return undefined;
 const [authority = 0, ...subAuthorities] = text.split("-").slice(2).map(Number);
 const fits = authority <= LARGEST_AUTHORITY && subAuthorities.every((part) => part <= LARGEST_U32);
 return fits ? { authority, subAuthorities } : undefined;
}
function textOf({ authority, subAuthorities }) {
 const issuer = authority > LARGEST_U32 ? \`0x\${authority.toString(16).toUpperCase()}\` : authority;
 return ["S", REVISION, issuer, ...subAuthorities].join("-");
}
function checkParts(value, what) {
 const parts = partsOf$1(value);
 if (!parts)
  throw new TypeError(\`\${what} must be a SID such as "S-1-5-18", not \${quote(value)}\`);
 return parts;
}
function checkSid(value, what) {
 return textOf(checkParts(value, what));
}
function sidSize(sid) {
 return 8 + 4 * (sid.split("-").length - 3);
}
function readSid(reader) {
 const [revision, count] = [reader.integer(1), reader.integer(1)];
 if (revision !== REVISION)
  throw reader.malformed(\`a SID has the unknown revision \${revision}\`);
 if (count > MAX_SUB_AUTHORITIES)
  throw reader.malformed(\`a SID has \${count} sub-authorities, and 15 is the most\`);
 const authority = reader.take(6).reduce((value, byte) => value * 256 + byte, 0);
 return textOf({ authority, subAuthorities: Array.from({ length: count }, () => reader.integer(4)) });
}
function isSid(value) {
 return partsOf$1(value) !== undefined;
}
function parseSid(sid) {
 const { authority, subAuthorities } = checkParts(sid, "sid");
 return Object.freeze({ authority, subAuthorities: Object.freeze(subAuthorities) });
}
function formatSid(parts) {
 checkObject(parts, "parts", ["authority", "subAuthorities"]);
 const authority = checkInteger(parts.authority, "parts.authority", 0, LARGEST_AUTHORITY);
 const checkPart = (part, what) => checkInteger(part, what, 0, LARGEST_U32);
 const subAuthorities = checkArray(parts.subAuthorities, "parts.subAuthorities", checkPart);
 checkInteger(subAuthorities.length, "parts.subAuthorities.length", 0, MAX_SUB_AUTHORITIES);
 return textOf({ authority, subAuthorities });
}
function encodeSid(sid) {
 const { authority, subAuthorities } = checkParts(sid, "sid");
 const bytes = [REVISION, subAuthorities.length, ...littleEndian(authority, 6).reverse()];
 for (const part of subAuthorities)
  bytes.push(...littleEndian(part, 4));
 return new Uint8Array(bytes);
}
function decodeSid(bytes) {
 return readSid(new Reader(checkBytes(bytes, "bytes"), "The SID"));
}
function upperCase(text) {
 return text.replace(/[^]/g, (unit) => unit.toUpperCase().length === 1 ? unit.toUpperCase() : unit);
}
const WELL_KNOWN_SIDS = {
 nobody: "S-1-0-0",
 everyone: "S-1-1-0",
 local: "S-1-2-0",
 consoleLogon: "S-1-2-1",
 creatorOwner: "S-1-3-0",
 creatorGroup: "S-1-3-1",
 ownerRights: "S-1-3-4",
 dialup: "S-1-5-1",
 network: "S-1-5-2",
 batch: "S-1-5-3",
 interactive: "S-1-5-4",
 service: "S-1-5-6",
 anonymous: "S-1-5-7",
 enterpriseDomainControllers: "S-1-5-9",
 principalSelf: "S-1-5-10",
 authenticatedUsers: "S-1-5-11",
 restrictedCode: "S-1-5-12",
 remoteInteractiveLogon: "S-1-5-14",
 thisOrganization: "S-1-5-15",
 localSystem: "S-1-5-18",
 localService: "S-1-5-19",
 networkService: "S-1-5-20",
 administrators: "S-1-5-32-544",
 users: "S-1-5-32-545",
 guests: "S-1-5-32-546",
 powerUsers: "S-1-5-32-547",
 accountOperators: "S-1-5-32-548",
 serverOperators: "S-1-5-32-549",
 printOperators: "S-1-5-32-550",
 backupOperators: "S-1-5-32-551",
 replicator: "S-1-5-32-552",
 legacyCompatibleAccess: "S-1-5-32-554",
 remoteDesktopUsers: "S-1-5-32-555",
 networkConfigurationOperators: "S-1-5-32-556",
 performanceMonitorUsers: "S-1-5-32-558",
 performanceLogUsers: "S-1-5-32-559",
 iisUsers: "S-1-5-32-568",
 cryptographicOperators: "S-1-5-32-569",
 eventLogReaders: "S-1-5-32-573",
 certificateServiceAccess: "S-1-5-32-574",
 remoteAccessServers: "S-1-5-32-575",
 endpointServers: "S-1-5-32-576",
 managementServers: "S-1-5-32-577",
 hypervisorAdministrators: "S-1-5-32-578",
 accessControlAssistanceOperators: "S-1-5-32-579",
 remoteManagementUsers: "S-1-5-32-580",
 userModeHardwareOperators: "S-1-5-32-584",
 opensshUsers: "S-1-5-32-585",
 cuaUsers: "S-1-5-32-586",
 writeRestrictedCode: "S-1-5-33",
 allServices: "S-1-5-80-0",
 trustedInstaller: "S-1-5-80-956008885-3418522649-1831038044-1853292631-2271478464",
 userModeDrivers: "S-1-5-84-0-0-0-0-0",
 localAccount: "S-1-5-113",
 localAdministratorAccount: "S-1-5-114",
 allApplicationPackages: "S-1-15-2-1",
 allRestrictedApplicationPackages: "S-1-15-2-2",
 untrustedIntegrity: "S-1-16-0",
 lowIntegrity: "S-1-16-4096",
 mediumIntegrity: "S-1-16-8192",
 mediumPlusIntegrity: "S-1-16-8448",
 highIntegrity: "S-1-16-12288",
 systemIntegrity: "S-1-16-16384",
 protectedIntegrity: "S-1-16-20480",
 assertedByAuthority: "S-1-18-1",
 assertedByService: "S-1-18-2",
};
Object.freeze(WELL_KNOWN_SIDS);
function integrityRank(sid) {
 const digits = /^S-1-16-(\\d+)$/.exec(sid)?.[1];
 return digits === undefined ? undefined : Number(digits);
}
const advapi32$a = library("advapi32.dll", {
 LookupAccountNameW: {
  parameters: ["utf16", "utf16", "buffer", "buffer", "buffer", "buffer", "buffer"],
  result: "bool",
  lastError: true,
 },
 LookupAccountSidW: {
  parameters: ["utf16", "buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
  result: "bool",
  lastError: true,
 },
 LsaOpenPolicy: { parameters: ["buffer", "buffer", "u32", "buffer"], result: "i32" },
 LsaClose: { parameters: ["pointer"], result: "i32" },
 LsaQueryInformationPolicy: { parameters: ["pointer", "i32", "buffer"], result: "i32" },
 LsaAddAccountRights: { parameters: ["pointer", "buffer", "buffer", "u32"], result: "i32" },
 LsaRemoveAccountRights: { parameters: ["pointer", "buffer", "u8", "buffer", "u32"], result: "i32" },
 LsaEnumerateAccountRights: { parameters: ["pointer", "buffer", "buffer", "buffer"], result: "i32" },
 LsaFreeMemory: { parameters: ["pointer"], result: "i32" },
 LsaNtStatusToWinError: { parameters: ["i32"], result: "u32" },
});
const LSA_UNICODE_STRING$1 = struct({ Length: "u16", MaximumLength: "u16", Buffer: "buffer" });
const LSA_OBJECT_ATTRIBUTES = struct({
 Length: "u32",
 RootDirectory: "pointer",
 ObjectName: "pointer",
 Attributes: "u32",
 SecurityDescriptor: "pointer",
 SecurityQualityOfService: "pointer",
});
const POLICY_ACCOUNT_DOMAIN_INFO = struct({ DomainName: LSA_UNICODE_STRING$1, DomainSid: "pointer" });
const PolicyAccountDomainInformation = 5;
const POLICY_VIEW_LOCAL_INFORMATION = 0x1;
const POLICY_CREATE_ACCOUNT = 0x10;
const POLICY_LOOKUP_NAMES = 0x800;
const SECURITY_MAX_SID_SIZE = 68;
const SidTypeUser = 1;
const SidTypeGroup = 2;
const SidTypeDomain = 3;
const SidTypeAlias = 4;
const SidTypeWellKnownGroup = 5;
const SidTypeDeletedAccount = 6;
const SidTypeInvalid = 7;
const SidTypeComputer = 9;
const SidTypeLabel = 10;
const SidTypeLogonSession = 11;
const lsa = /*#__PURE__*/Object.freeze(/*#__PURE__*/Object.defineProperty({
 __proto__: null,
 LSA_OBJECT_ATTRIBUTES,
 LSA_UNICODE_STRING: LSA_UNICODE_STRING$1,
 POLICY_ACCOUNT_DOMAIN_INFO,
 POLICY_CREATE_ACCOUNT,
 POLICY_LOOKUP_NAMES,
 POLICY_VIEW_LOCAL_INFORMATION,
 PolicyAccountDomainInformation,
 SECURITY_MAX_SID_SIZE,
 SidTypeAlias,
 SidTypeComputer,
 SidTypeDeletedAccount,
 SidTypeDomain,
 SidTypeGroup,
 SidTypeInvalid,
 SidTypeLabel,
 SidTypeLogonSession,
 SidTypeUser,
 SidTypeWellKnownGroup,
 advapi32: advapi32$a
}, Symbol.toStringTag, { value: 'Module' }));
const { advapi32: advapi32$9, LSA_UNICODE_STRING } = lsa;
function lsaError(status) {
 return status === 0 ? 0 : errorOfStatus(status, advapi32$9.LsaNtStatusToWinError);
}
function lsaString(text) {
 const bytes = encodeUtf16(text);
 return slot(LSA_UNICODE_STRING, { Length: 2 * text.length, MaximumLength: bytes.length, Buffer: bytes });
}
function lsaText(string) {
 return decodeUtf16(view(string.Buffer, string.Length));
}
async function withPolicy(host, access, work) {
 const [system, policy] = [host === undefined ? null : lsaString(host), slot("pointer")];
 checkStatus(lsaError(await offThread(advapi32$9.LsaOpenPolicy, system, slot(LSA_OBJECT_ATTRIBUTES), access, policy)));
 try {
  return await work(policy.value);
 }
 finally {
  await offThread(advapi32$9.LsaClose, policy.value);
 }
}
function accountDomain(host) {
 return withPolicy(host, POLICY_VIEW_LOCAL_INFORMATION, async (policy) => {
  const reply = slot("pointer");
  const infoClass = PolicyAccountDomainInformation;
  checkStatus(lsaError(await offThread(advapi32$9.LsaQueryInformationPolicy, policy, infoClass, reply)));
  try {
   return lsaText(readAt(POLICY_ACCOUNT_DOMAIN_INFO, reply.value).DomainName);
  }
  finally {
   advapi32$9.LsaFreeMemory(reply.value);
  }
 });
}
const { advapi32: advapi32$8 } = lsa;
const TYPES = {
 [SidTypeUser]: "user",
 [SidTypeGroup]: "globalGroup",
 [SidTypeAlias]: "localGroup",
 [SidTypeWellKnownGroup]: "wellKnownGroup",
 [SidTypeDomain]: "domain",
 [SidTypeComputer]: "computer",
 [SidTypeLabel]: "label",
 [SidTypeLogonSession]: "logonSession",
 [SidTypeDeletedAccount]: "deleted",
 [SidTypeInvalid]: "invalid",
};
function accountType(use) {
 return TYPES[use] ?? "unknown";
}
function nameBuffer() {
 return [new Uint8Array(2048), slot("u32", 1024)];
}
const NO_NAME = [ERROR_NONE_MAPPED, ERROR_TRUSTED_DOMAIN_FAILURE, ERROR_TRUSTED_RELATIONSHIP_FAILURE];
async function findBySid(sid, host, tolerated = NO_NAME) {
 const [name, domain, use] = [nameBuffer(), nameBuffer(), slot("i32")];
 const outcome = await offThread(advapi32$8.LookupAccountSidW, host ?? null, encodeSid(sid), ...name, ...domain, use);
 if (!outcome.value && tolerated.includes(outcome.error))
  return undefined;
 checkOutcome(outcome);
 return { sid, name: decodeUtf16(name[0]), domain: decodeUtf16(domain[0]), type: accountType(use.value) };
}
async function findByName(name, host) {
 const [sid, domain, use] = [new Uint8Array(SECURITY_MAX_SID_SIZE), nameBuffer(), slot("i32")];
 const size = slot("u32", sid.length);
 const outcome = await offThread(advapi32$8.LookupAccountNameW, host ?? null, name, sid, size, ...domain, use);
 if (!outcome.value && outcome.error === ERROR_NONE_MAPPED)
  return undefined;
 checkOutcome(outcome);
 const bare = name.slice(name.indexOf("\\\\") + 1);
 return { sid: decodeSid(sid), name: bare, domain: decodeUtf16(domain[0]), type: accountType(use.value) };
}
async function ownName(name, host) {
 const [, prefix, rest] = /^([^\\\\]+)\\\\([^\\\\]+)$/.exec(name) ?? [];
 const isOwn = prefix === "." || prefix && upperCase(prefix) === upperCase(await accountDomain(host));
 return isOwn ? rest : undefined;
}
async function findOwn(name, host) {
 const own = await ownName(name, host);
 if (own === undefined)
  return undefined;
 return await findByName(\`\${await accountDomain(host)}\\\\\${own}\`, host) ?? await findByName(\`BUILTIN\\\\\${own}\`, host);
}
const SCM_NAMES = [
 [/^(\\.\\\\)?LocalSystem$/i, WELL_KNOWN_SIDS.localSystem],
 [/^NT AUTHORITY\\\\LocalService$/i, WELL_KNOWN_SIDS.localService],
 [/^NT AUTHORITY\\\\NetworkService$/i, WELL_KNOWN_SIDS.networkService],
];
async function resolve(name, host) {
 const builtIn = SCM_NAMES.find(([pattern]) => pattern.test(name));
 if (builtIn)
  return await lookUp(builtIn[1], host);
 const account = (name.startsWith(".\\\\") ? undefined : await findByName(name, host)) ?? await findOwn(name, host);
 if (!account)
  throw securityError(ERROR_NONE_MAPPED);
 return account.type === "domain" && await findByName(\`\${name}\\\\\${name}\`, host) || account;
}
async function lookUp(nameOrSid, host) {
 const named = isSid(nameOrSid) ? undefined : await resolve(nameOrSid, host);
 const account = named
  ? await findBySid(named.sid, host) ?? named
  : await findBySid(checkSid(nameOrSid, "sid"), host, [ERROR_NONE_MAPPED]);
 if (!account)
  throw securityError(ERROR_NONE_MAPPED);
 return account;
}
async function sidOf(nameOrSid, host) {
 return isSid(nameOrSid) ? nameOrSid : (await resolve(nameOrSid, host)).sid;
}
function sidAt(address) {
 return decodeSid(view(address, SECURITY_MAX_SID_SIZE));
}
function luidText({ HighPart, LowPart }) {
 return formatLuid(BigInt(HighPart >>> 0) << 32n | BigInt(LowPart));
}
function luidFields(luid) {
 const value = parseLuid(luid);
 return { LowPart: Number(BigInt.asUintN(32, value)), HighPart: Number(BigInt.asIntN(32, value >> 32n)) };
}
const { advapi32: advapi32$7, LUID } = tokens;
const names = new Map();
function privilegeName(luid) {
 if (!names.has(luid)) {
  const name = nameBuffer();
  if (advapi32$7.LookupPrivilegeNameW(null, slot(LUID, luidFields(luid)), ...name).value) {
   names.set(luid, decodeUtf16(name[0]));
  }
 }
 return names.get(luid);
}
const UNKNOWN_PREFIX = "Privilege-";
function luidIn(nameOrLuid) {
 const text = nameOrLuid.startsWith(UNKNOWN_PREFIX) ? nameOrLuid.slice(UNKNOWN_PREFIX.length) : nameOrLuid;
 return isLuid(text) ? text.toLowerCase() : undefined;
}
function privilegeLuid(nameOrLuid) {
 const given = luidIn(nameOrLuid);
 if (given)
  return given;
 const luid = slot(LUID);
 checkOutcome(advapi32$7.LookupPrivilegeValueW(null, nameOrLuid, luid));
 return luidText(luid.value);
}
async function lookUpPrivilege(nameOrLuid, host, mapUnknown) {
 const given = luidIn(nameOrLuid);
 const [name, luid] = [nameBuffer(), slot(LUID, given ? luidFields(given) : {})];
 if (!given)
  checkOutcome(await offThread(advapi32$7.LookupPrivilegeValueW, host ?? null, nameOrLuid, luid));
 const outcome = await offThread(advapi32$7.LookupPrivilegeNameW, host ?? null, luid, ...name);
 const isUnknown = !outcome.value && outcome.error === ERROR_NO_SUCH_PRIVILEGE;
 if (isUnknown && given && (mapUnknown || nameOrLuid.startsWith(UNKNOWN_PREFIX))) {
  return { name: UNKNOWN_PREFIX + given, luid: given };
 }
 checkOutcome(outcome);
 return { name: decodeUtf16(name[0]), luid: luidText(luid.value) };
}
function privilegesIn(token) {
 return queryTokenList(token, TokenPrivileges, tokenPrivileges).Privileges.map(({ Luid, Attributes }) => ({
  luid: luidText(Luid),
  enabled: Boolean(Attributes & SE_PRIVILEGE_ENABLED),
  enabledByDefault: Boolean(Attributes & SE_PRIVILEGE_ENABLED_BY_DEFAULT),
  usedForAccess: Boolean(Attributes & SE_PRIVILEGE_USED_FOR_ACCESS),
 }));
}
function statesOf(token, privileges) {
 const held = new Map(privilegesIn(token).map(({ luid, enabled }) => [luid, enabled]));
 return privileges.map((given) => {
  const luid = privilegeLuid(given);
  return { given, luid, enabled: held.get(luid) };
 });
}
function notHeld(which) {
 const reason = \`the token does not hold \${which}; run elevated, or grant it to the account and log on again\`;
 return new SystemError("ACCESS_DENIED", reason, { nativeCode: ERROR_NOT_ALL_ASSIGNED });
}
function adjustPrivileges(token, privileges, enable) {
 const states = statesOf(token, privileges);
 const missing = states.filter(({ enabled }) => enable && enabled === undefined);
 if (missing.length > 0)
  throw notHeld(missing.map(({ given }) => given).join(", "));
 const changes = states.filter(({ enabled }) => enabled === !enable);
 if (changes.length === 0)
  return [];
 const Privileges = changes.map(({ luid }) => ({
  Luid: luidFields(luid),
  Attributes: enable ? SE_PRIVILEGE_ENABLED : 0,
 }));
 const request = slot(tokenPrivileges(changes.length), { PrivilegeCount: changes.length, Privileges });
 const outcome = advapi32$7.AdjustTokenPrivileges(token, false, request, 0, null, null);
 checkOutcome(outcome);
 if (outcome.error === ERROR_NOT_ALL_ASSIGNED)
  throw notHeld("them all");
 return changes.map(({ given }) => given);
}
function enabledPrivileges(token) {
 return privilegesIn(token).filter(({ enabled }) => enabled).map(({ luid }) => privilegeName(luid) ?? luid);
}
const PRIVILEGES = ["SeDebugPrivilege"];
const { TOKEN_QUERY: TOKEN_QUERY$1, TOKEN_ADJUST_PRIVILEGES } = ACCESS_RIGHTS;
let isHeld = true;
function withDebugPrivilege(open) {
 const outcome = open();
 if (outcome.value || outcome.error !== ERROR_ACCESS_DENIED || !isHeld || isImpersonating())
  return outcome;
 const [state] = withToken(undefined, TOKEN_QUERY$1, (token) => statesOf(token, PRIVILEGES));
 isHeld = state?.enabled !== undefined;
 if (state?.enabled !== false)
  return outcome;
 switchIdentity(() => {
  becomeSelf(SecurityImpersonation);
  withToken(undefined, TOKEN_QUERY$1 | TOKEN_ADJUST_PRIVILEGES, (token) => adjustPrivileges(token, PRIVILEGES, true));
 });
 try {
  return open();
 }
 finally {
  restore$1(undefined);
 }
}
function processTimes(process) {
 const [created, exited, kernel, user] = [slot("u64"), slot("u64"), slot("u64"), slot("u64")];
 if (!kernel32$2.GetProcessTimes(process, created, exited, kernel, user).value)
  return undefined;
 return { created: created.value, used: kernel.value + user.value };
}
function mismatch(process, { pid, startTime }) {
 if (startTime === undefined)
  return kernel32$2.GetProcessId(process) === pid ? undefined : "missing";
 const times = processTimes(process);
 if (!times)
  return "denied";
 return fileTimeToDate(times.created).getTime() === startTime ? undefined : "reused";
}
function tryOpenProcess(identity, access = 0) {
 const { value, error } = withDebugPrivilege(() => kernel32$2.OpenProcess(access | PROCESS_QUERY_LIMITED_INFORMATION, false, identity.pid));
 if (!value) {
  if (error === ERROR_INVALID_PARAMETER)
   return "missing";
  if (error === ERROR_ACCESS_DENIED)
   return "denied";
  throw windowsError(error);
 }
 const handle = new Handle(value);
 const failure = mismatch(value, identity);
 if (failure)
  handle.close();
 return failure ?? handle;
}
function withOpenProcess(identity, access, work) {
 const opened = tryOpenProcess(identity, access);
 if (opened instanceof Handle)
  return closing(opened, work);
 if (opened === "denied")
  throw windowsError(ERROR_ACCESS_DENIED);
 if (opened === "reused")
  throw new SystemError("NOT_FOUND", "the process has ended, and another has its pid");
 throw new SystemError("NOT_FOUND", "there is no such process", { nativeCode: ERROR_INVALID_PARAMETER });
}
function openThread(tid, access) {
 return withDebugPrivilege(() => kernel32$2.OpenThread(access, false, tid));
}
function processUsage(pid) {
 const opened = tryOpenProcess({ pid });
 if (typeof opened === "string")
  return {};
 return closing(opened, (process) => {
  const times = processTimes(process);
  const memory = slot(PROCESS_MEMORY_COUNTERS);
  const measured = kernel32$2.K32GetProcessMemoryInfo(process, memory, memory.length).value;
  return {
   startTime: times && fileTimeToDate(times.created),
   cpuTime: times && ticksToMilliseconds(times.used),
   memory: measured ? Number(memory.value.WorkingSetSize) : undefined,
  };
 });
}
const VERSION = "0.1.0";
const LONGEST_HOLD = 15_000;
const POLL_INTERVAL$4 = 100;
const HELD = ["EBUSY", "EPERM", "EACCES", "ENOTEMPTY"];
async function retryWhileHeld(change, limit = LONGEST_HOLD) {
 for (const end = performance.now() + limit;; await promises$1.setTimeout(POLL_INTERVAL$4)) {
  try {
   return await change();
  }
  catch (error) {
   const held = platform === "win32" && HELD.includes(error.code ?? "");
   if (!held || performance.now() >= end)
    throw error;
  }
 }
}
function folderFor(kind) {
 return node_path.join(process.env.ProgramW6432 ?? process.env.ProgramFiles ?? "C:\\\\Program Files", "daemonry", kind);
}
function fileNameFor(name) {
 const safe = name.toLowerCase().replace(/[^a-z0-9_-]/g, "_").slice(0, 60);
 return \`\${safe}-\${node_crypto.createHash("sha256").update(name.toLowerCase()).digest("hex").slice(0, 8)}\`;
}
const PIECES = /(\\\\*)"|\\\\+|[^\\\\" \\t]+|[ \\t]/g;
function splitCommandLine(line) {
 const [program = ""] = /^(?:"[^"]*"?|[^" \\t])*/.exec(line) ?? [];
 const args = [program.replaceAll('"', "")];
 let current;
 let quoted = false;
 let justClosed = false;
 for (const [piece, backslashes] of line.slice(program.length).matchAll(PIECES)) {
  const wasQuoted = quoted;
  if (backslashes !== undefined) {
   const escaped = backslashes.length % 2 === 1;
   const doubled = justClosed && backslashes === "";
   current = (current ?? "") + "\\\\".repeat(backslashes.length >> 1) + (escaped || doubled ? '"' : "");
   if (!escaped)
    quoted = !quoted;
  }
  else if (quoted || (piece !== " " && piece !== "\\t")) {
   current = (current ?? "") + piece;
  }
  else if (current !== undefined) {
   args.push(current);
   current = undefined;
  }
  justClosed = wasQuoted && !quoted;
 }
 return current === undefined ? args : [...args, current];
}
function quoteWhole(text) {
 return \`"\${text.replace(/(\\\\*)("|$|[^\\\\])/g, (whole, slashes, next) => next && next !== '"' ? whole : \`\${slashes}\${slashes}\${next && '\\\\"'}\`)}"\`;
}
function quoteArgument(text, expanded) {
 if (/^[^\\s"%]+$/.test(text))
  return text;
 if (!expanded || !text.includes("%"))
  return quoteWhole(text);
 return text.split("%").map((part) => part && quoteWhole(part)).join("%");
}
function quoteArguments(args) {
 return args.map((argument) => quoteArgument(argument, false)).join(" ");
}
function joinCommandLine([program = "", ...args], expanded) {
 return [\`"\${program}"\`, ...args.map((argument) => quoteArgument(argument, expanded))].join(" ");
}
const UNQUOTED_PROGRAM = /^[^"]*?\\.exe(?=\\s|$)/i;
const PROGRAM = /^(?:"[^"]*"?|[^" \\t])*/;
const ARGUMENT = /[ \\t]+(?:\\\\[\\\\"]|"(?:\\\\[\\\\"]|[^"])*"?|[^" \\t])+/gy;
function splitImagePath(line) {
 return splitCommandLine(line.trimStart().replace(UNQUOTED_PROGRAM, '"$&"'));
}
function partsOf(line) {
 const [program = ""] = UNQUOTED_PROGRAM.exec(line.trimStart()) ?? PROGRAM.exec(line.trimStart()) ?? [];
 return [program, ...line.trimStart().slice(program.length).match(ARGUMENT) ?? []];
}
function rewriteImagePath(command, parts, expand) {
 const unused = [...parts];
 let line = "";
 for (let at = 0; at < command.length;) {
  const split = (text) => at === 0 ? splitImagePath(text) : splitCommandLine(\`x\${text}\`).slice(1);
  const wordsMatched = (part) => {
   const swallows = split(\`\${part} x\`).length === split(part).length;
   if (/^[ \\t]/.test(part) === (at === 0) || (swallows && at < command.length - 1))
    return 0;
   const meanings = [split(part), split(expand(part))];
   return meanings.find((words) => words.every((word, i) => word === command[at + i]))?.length ?? 0;
  };
  const index = unused.findIndex(wordsMatched);
  const [part] = index < 0 ? [] : unused.splice(index, 1);
  line += part ?? (at === 0 ? \`"\${command[0]}"\` : \` \${quoteArgument(command[at] ?? "", true)}\`);
  at += part === undefined ? 1 : wordsMatched(part);
 }
 return { line, unused };
}
const EXECUTABLE = \`\${runtimeName}.exe\`;
const SCRIPT_FILE = "supervisor.js";
const exists = (path) => promises.stat(path).then(() => true, () => false);
async function writeCopy(folder, script, { folders, unpack }, atLogon) {
 await promises.mkdir(node_path.dirname(folder), { recursive: true });
 const staging = await promises.mkdtemp(\`\${folder}-\`);
 try {
  await promises.writeFile(node_path.join(staging, SCRIPT_FILE), script);
  await promises.writeFile(node_path.join(staging, "package.json"), '{ "type": "module" }\\n');
  const needed = (path) => !["vendor", "doc"].includes(node_path.basename(path));
  for (const [path, from] of Object.entries(folders)) {
   await promises.cp(from, node_path.join(staging, path), { recursive: true, dereference: true, filter: needed });
  }
  if (unpack || atLogon) {
   const executable = await promises.readFile(process.execPath);
   unpack?.(executable);
   if (atLogon)
    dropConsole(executable);
   await promises.writeFile(node_path.join(staging, EXECUTABLE), executable);
  }
  else
   await promises.copyFile(process.execPath, node_path.join(staging, EXECUTABLE));
  await retryWhileHeld(() => promises.rename(staging, folder));
 }
 finally {
  await retryWhileHeld(() => promises.rm(staging, { recursive: true, force: true }));
 }
}
async function supervisorScript$1() {
 return (await Promise.resolve().then(() => script_generated)).SCRIPT;
}
async function ownSupervisor({ root = folderFor("supervisors"), atLogon = false } = {}) {
 const runtime = relocation();
 if (!runtime)
  return undefined;
 const script = await supervisorScript$1();
 const size = runtime.unpack ? 0 : (await promises.stat(process.execPath)).size;
 const identity = JSON.stringify([script, process.versions, process.arch, size]);
 const folder = node_path.join(root, node_crypto.createHash("sha256").update(identity).digest("hex").slice(0, 16));
 const flags = atLogon && runtime.shortFlags || runtime.flags;
 const runtimeVersion = process.versions[runtimeName] ?? "";
 return {
  imagePath: joinCommandLine([node_path.join(folder, EXECUTABLE), ...flags, node_path.join(folder, SCRIPT_FILE)], true),
  build: { version: VERSION, packed: runtime.unpack !== undefined, runtime: runtimeName, runtimeVersion },
  deploy: async () => await exists(folder) ? undefined : writeCopy(folder, script, runtime, atLogon),
 };
}
function requireSupervisor(ours, remedy) {
 if (!ours)
  throw new SystemError("UNSUPPORTED", \`\${unusableExecutable()} cannot run a supervisor; \${remedy}\`);
 return ours;
}
const folderOf = (imagePath) => node_path.dirname(splitImagePath(imagePath)[0] ?? "");
const compareVersions = (a, b) => a.localeCompare(b, "en", { numeric: true });
function supersedes(ours, installed) {
 const [{ build }, old] = [ours, installed.build];
 if (!old)
  return true;
 const order = compareVersions(build.version, old.version);
 if (order !== 0 || build.runtime !== old.runtime)
  return order > 0;
 const runtimeOrder = compareVersions(build.runtimeVersion, old.runtimeVersion);
 if (runtimeOrder !== 0 || build.packed !== old.packed)
  return runtimeOrder > 0;
 return ours.imagePath !== installed.imagePath;
}
function describe({ imagePath, build }) {
 const origin = build ? \`daemonry \${build.version} on \${build.runtime} \${build.runtimeVersion}\` : "format 1";
 return \`supervisor \${node_path.basename(folderOf(imagePath))} (\${origin})\`;
}
async function renewalOf(installed, ours) {
 const present = await exists(folderOf(installed.imagePath));
 if (present && !supersedes(ours, installed))
  return undefined;
 return { from: present ? describe(installed) : "a missing supervisor", to: describe(ours), needsRestart: true };
}
async function copiesNotIn(imagePaths, root = folderFor("supervisors")) {
 const used = imagePaths.join("\\n").toLowerCase();
 const unused = (await promises.readdir(root).catch(() => [])).filter((copy) => !used.includes(\`\\\\\${copy.toLowerCase()}\\\\\`));
 return unused.map((copy) => node_path.join(root, copy));
}
async function removeCopy(folder) {
 try {
  for (const file of await promises.readdir(folder)) {
   if (/\\.exe$/i.test(file))
    await (await promises.open(node_path.join(folder, file), "r+")).close();
  }
  await retryWhileHeld(() => promises.rename(folder, \`\${folder}-old\`));
  await retryWhileHeld(() => promises.rm(\`\${folder}-old\`, { recursive: true, force: true }));
  return true;
 }
 catch {
  return false;
 }
}
const api$2 = kernel32$4;
const JOB_VARIABLE = "DAEMONRY_JOB";
function setLimits(job, more = 0) {
 const limits = slot(JOBOBJECT_EXTENDED_LIMIT_INFORMATION, {
  BasicLimitInformation: { LimitFlags: JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | more },
 });
 succeeded(api$2.SetInformationJobObject(job, JobObjectExtendedLimitInformation, limits, limits.length));
}
function createJob() {
 const name = \`daemonry-\${node_crypto.randomUUID()}\`;
 const job = new Handle(succeeded(api$2.CreateJobObjectW(null, name)));
 try {
  setLimits(job.value);
 }
 catch (error) {
  job.close();
  throw error;
 }
 return { job, variables: { [JOB_VARIABLE]: name } };
}
function processesIn(job) {
 for (let size = 4096;; size *= 4) {
  const reply = new Uint8Array(size);
  const outcome = api$2.QueryInformationJobObject(job.value, JobObjectBasicProcessIdList, reply, size, null);
  if (!outcome.value && outcome.error === ERROR_MORE_DATA)
   continue;
  succeeded(outcome);
  const ProcessIdList = array("u64", read$1(JOBOBJECT_BASIC_PROCESS_ID_LIST, reply).NumberOfProcessIdsInList);
  const whole = struct({ NumberOfAssignedProcesses: "u32", NumberOfProcessIdsInList: "u32", ProcessIdList });
  return read$1(whole, reply).ProcessIdList.map(Number);
 }
}
function allowingBreakaway(start) {
 const name = process.env[JOB_VARIABLE];
 const opened = name && api$2.OpenJobObjectW(JOB_OBJECT_SET_ATTRIBUTES, false, name);
 if (!opened)
  return start();
 return closing(new Handle(opened), (job) => {
  setLimits(job, JOB_OBJECT_LIMIT_BREAKAWAY_OK);
  try {
   return start();
  }
  finally {
   setLimits(job);
  }
 });
}
const FLAGS = DETACHED_PROCESS | CREATE_UNICODE_ENVIRONMENT | NORMAL_PRIORITY_CLASS |
 CREATE_DEFAULT_ERROR_MODE;
function allowAllProcessors(child) {
 const all = slot("u64");
 if (kernel32$4.GetProcessAffinityMask(child, slot("u64"), all)) {
  kernel32$4.SetProcessAffinityMask(child, all.value);
 }
}
function startDetached(line, environment) {
 const [startup, info] = [slot(STARTUPINFOW, { cb: STARTUPINFOW.size }), slot(PROCESS_INFORMATION)];
 const create = (flags) => kernel32$4.CreateProcessW(...[null, line, null, null, false, FLAGS | flags], ...[environment, process.env.SystemRoot ?? null, startup, info]);
 if (!allowingBreakaway(() => create(CREATE_BREAKAWAY_FROM_JOB)).value)
  succeeded(create(0));
 allowAllProcessors(info.value.hProcess);
 kernel32$3.CloseHandle(info.value.hThread);
 return new Handle(info.value.hProcess);
}
function duplicate(handle, how = {}) {
 const self = kernel32$3.GetCurrentProcess();
 const { from = self, to = self, access, inherit = false, closeSource } = how;
 const flags = (access === undefined ? DUPLICATE_SAME_ACCESS : 0) | (closeSource ? DUPLICATE_CLOSE_SOURCE : 0);
 const copy = slot("pointer");
 succeeded(kernel32$3.DuplicateHandle(from, handle, to, copy, access ?? 0, inherit, flags));
 return copy.value;
}
function withProcess(identity, work) {
 return withOpenProcess(identity, ACCESS_RIGHTS.PROCESS_DUP_HANDLE, work);
}
const { kernel32: kernel32$1 } = k32;
const groups = new Set();
function tryWait(object) {
 const { value, error } = kernel32$1.WaitForSingleObject(object, 0);
 if (value === WAIT_TIMEOUT)
  return undefined;
 if (value !== WAIT_FAILED)
  return value === WAIT_ABANDONED_0 ? "abandoned" : "signalled";
 return windowsError(error, error === ERROR_ACCESS_DENIED ? { remedy: "open it with the right SYNCHRONIZE" } : {});
}
function poll(waiter) {
 const outcome = tryWait(waiter.object);
 if (outcome)
  waiter.end(outcome === "signalled" && waiter.abandoned ? "abandoned" : outcome);
 return outcome !== undefined;
}
class WaitGroup {
 waiters = new Set();
 #wakeEvent = succeeded(kernel32$1.CreateEventW(null, false, false, null));
 #thread = new NativeThread({ background: true });
 #timeout = node_worker_threads.isMainThread ? INFINITE : 1000;
 #running = false;
 add(waiter) {
  this.waiters.add(waiter);
  if (this.#running)
   this.interrupt();
  else
   void this.#run();
 }
 interrupt() {
  if (this.#running)
   kernel32$1.SetEvent(this.#wakeEvent);
 }
 async #run() {
  this.#running = true;
  while (this.waiters.size > 0) {
   try {
    await this.#round();
   }
   catch (cause) {
    const error = asSystemError(cause) ?? new SystemError("OS_ERROR", \`the wait failed: \${cause}\`, { cause });
    for (const waiter of this.waiters)
     waiter.end(error);
   }
  }
  this.#running = false;
  if (groups.size === 1)
   return;
  groups.delete(this);
  this.#thread.release();
  kernel32$1.CloseHandle(this.#wakeEvent);
 }
 async #round() {
  const round = [...this.waiters];
  const objects = [this.#wakeEvent, ...round.map(({ object }) => object)];
  const list = lastingSlot(array("pointer", objects.length), objects);
  const { value, error } = await this.#thread
   .call(kernel32$1.WaitForMultipleObjects, objects.length, list, false, this.#timeout);
  if (value === WAIT_FAILED)
   throw windowsError(error);
  const abandoned = value >= WAIT_ABANDONED_0;
  const satisfied = round[value - (abandoned ? WAIT_ABANDONED_0 : WAIT_OBJECT_0) - 1];
  if (satisfied) {
   satisfied.abandoned ||= abandoned;
   if (!await this.#thread.call(kernel32$1.ReleaseMutex, satisfied.object))
    satisfied.end("signalled");
  }
  for (const waiter of this.waiters)
   waiter.stopped ? waiter.end(undefined) : poll(waiter);
 }
}
function groupWithRoom() {
 for (const group of groups)
  if (group.waiters.size < MAXIMUM_WAIT_OBJECTS - 1)
   return group;
 const group = new WaitGroup();
 if (groups.size === 0)
  process.on("exit", () => groups.forEach((each) => each.interrupt()));
 groups.add(group);
 return group;
}
function startWait(handle) {
 let group;
 let resolve;
 const ended = new Promise((settle) => resolve = settle);
 const waiter = {
  object: duplicate(handle),
  stopped: false,
  abandoned: false,
  end(outcome) {
   group?.waiters.delete(waiter);
   group = undefined;
   kernel32$1.CloseHandle(waiter.object);
   resolve(outcome);
  },
 };
 if (!poll(waiter))
  (group = groupWithRoom()).add(waiter);
 return {
  ended,
  stop() {
   waiter.stopped = true;
   group?.interrupt();
  },
 };
}
function hasEnded(process) {
 return kernel32$3.WaitForSingleObject(process.value, 0).value !== WAIT_TIMEOUT;
}
function whenSignalled(handle, ready) {
 const { ended, stop } = startWait(handle.value);
 const removeListener = onClose(handle, stop);
 let wanted = true;
 void ended.then((result) => {
  removeListener();
  if (wanted)
   ready(result ?? new SystemError("INVALID_STATE", "the handle was closed during the wait"));
 });
 return async () => {
  wanted = false;
  stop();
  const result = await ended;
  return typeof result === "string" ? result : undefined;
 };
}
async function waitForHandle(handle, operation) {
 let cancelWait;
 try {
  return await operation.race(new Promise((resolve, reject) => {
   cancelWait = whenSignalled(handle, (result) => typeof result === "string" ? resolve(result) : reject(result));
  }));
 }
 finally {
  cancelWait?.();
 }
}
const R = ACCESS_RIGHTS;
const FILE = { read: R.FILE_GENERIC_READ, write: R.FILE_GENERIC_WRITE, execute: R.FILE_GENERIC_EXECUTE };
const KINDS = {
 file: { names: /^FILE_/, ...FILE, all: R.FILE_ALL_ACCESS },
 pipe: { names: /^FILE_(?!APPEND)/, ...FILE, all: R.FILE_ALL_ACCESS },
 service: { names: /^SERVICE_/, read: 0x2008d, write: 0x20002, execute: 0x20170, all: R.SERVICE_ALL_ACCESS },
 serviceManager: { names: /^SC_/, read: 0x20014, write: 0x20022, execute: 0x20009, all: R.SC_MANAGER_ALL_ACCESS },
 registry: { names: /^KEY_/, read: R.KEY_READ, write: R.KEY_WRITE, execute: 0x20039, all: R.KEY_ALL_ACCESS },
 process: { names: /^PROCESS_/, read: 0x20410, write: 0x20bea, execute: 0x121001, all: R.PROCESS_ALL_ACCESS },
 thread: { names: /^THREAD_/, read: 0x20048, write: 0x20437, execute: 0x121800, all: R.THREAD_ALL_ACCESS },
 token: { names: /^TOKEN_/, read: 0x2001a, write: 0x201e0, execute: 0x20005, all: R.TOKEN_ALL_ACCESS },
 printer: { names: /^PRINTER_/, read: 0x20008, write: 0x20008, execute: 0x20008, all: R.PRINTER_ALL_ACCESS },
};
const isSingle = (name) => (R[name] & (R[name] - 1)) === 0;
const isCommon = (name) => isSingle(name) && R[name] > 0xffff;
function checkKind(value, what) {
 return checkChoice(value, what, namesOf(KINDS));
}
function checkMask(value, what) {
 return checkInteger(value, what, -(2 ** 31), LARGEST_U32) >>> 0;
}
function checkRight(value, what) {
 if (typeof value === "number")
  return checkMask(value, what);
 if (typeof value === "string" && Object.hasOwn(R, value))
  return R[value];
 throw new TypeError(\`\${what} must be a mask or the name of a right, such as "GENERIC_READ", not \${quote(value)}\`);
}
function checkRights(value, what) {
 if (!Array.isArray(value))
  return checkRight(value, what);
 return checkArray(value, what, checkRight).reduce((mask, right) => mask | right, 0) >>> 0;
}
function mapGeneric(mask, kind) {
 const { read, write, execute, all } = KINDS[kind];
 const generic = R.GENERIC_READ | R.GENERIC_WRITE | R.GENERIC_EXECUTE | R.GENERIC_ALL;
 return (mask & ~generic | (mask & R.GENERIC_READ ? read : 0) | (mask & R.GENERIC_WRITE ? write : 0) |
  (mask & R.GENERIC_EXECUTE ? execute : 0) | (mask & R.GENERIC_ALL ? all : 0)) >>> 0;
}
function namesInMask(mask, kind, combine) {
 const pattern = kind === "label" ? /^SYSTEM_MANDATORY_/ : kind && KINDS[kind].names;
 const own = namesOf(R).filter((name) => pattern?.test(name) && !isCommon(name) && (combine || isSingle(name)));
 const names = [];
 let rest = mask;
 for (const name of [...own, ...namesOf(R).filter(isCommon)]) {
  if (R[name] & ~mask || !(R[name] & rest))
   continue;
  names.push(name);
  rest &= ~R[name];
 }
 return rest ? [...names, rest >>> 0] : names;
}
function accessMask(rights) {
 return checkRights(rights, "rights");
}
function rightNames(mask, kind, options = {}) {
 const { combine = false } = checkObject(options, "options", ["combine"]);
 return namesInMask(checkMask(mask, "mask"), checkKind(kind, "kind"), checkBoolean(combine, "options.combine"));
}
const ACE_TYPES = {
 allow: 0,
 deny: 1,
 audit: 2,
 alarm: 3,
 allowObject: 5,
 denyObject: 6,
 auditObject: 7,
 alarmObject: 8,
 label: 0x11,
};
const ACE_FLAGS = {
 objectInherit: 0x1,
 containerInherit: 0x2,
 noPropagate: 0x4,
 inheritOnly: 0x8,
 inherited: 0x10,
 critical: 0x20,
 auditSuccess: 0x40,
 auditFailure: 0x80,
};
const GUID_FIELDS = { objectType: 0x1, inheritedObjectType: 0x2 };
const TYPES_BY_CODE = new Map(namesOf(ACE_TYPES).map((type) => [ACE_TYPES[type], type]));
const OPAQUE_KINDS = {
 0x9: "allow",
 0xa: "deny",
 0xb: "allowObject",
 0xc: "denyObject",
 0xd: "audit",
 0xe: "alarm",
 0xf: "auditObject",
 0x10: "alarmObject",
 0x12: "resourceAttribute",
 0x13: "scopedPolicy",
 0x14: "trustLabel",
 0x15: "accessFilter",
};
const OPTION_KEYS = [...namesOf(ACE_FLAGS), ...namesOf(GUID_FIELDS)];
const KNOWN_KEYS = ["type", "sid", "mask", ...OPTION_KEYS];
const OPAQUE_KEYS = ["type", "typeCode", "data", ...namesOf(ACE_FLAGS)];
function knownType(typeCode) {
 return TYPES_BY_CODE.get(typeCode);
}
function typeCodeOf(ace) {
 return ace.type === "opaque" ? ace.typeCode : ACE_TYPES[ace.type];
}
function kindOf(typeCode) {
 return knownType(typeCode) ?? OPAQUE_KINDS[typeCode];
}
function baseType(ace) {
 return kindOf(typeCodeOf(ace));
}
function trailerOf(typeCode) {
 const kind = OPAQUE_KINDS[typeCode];
 if (kind === "resourceAttribute")
  return "attribute";
 return kind && (kind in ACE_TYPES || kind === "accessFilter") ? "condition" : undefined;
}
function effectOf(ace) {
 return ["allow", "deny"].find((effect) => baseType(ace)?.startsWith(effect));
}
function isObjectType(type) {
 return type?.endsWith("Object") ?? false;
}
function isGuid(value) {
 return typeof value === "string" && /^[\\da-f]{8}(?:-[\\da-f]{4}){3}-[\\da-f]{12}$/i.test(value);
}
function checkOpaque(value, what) {
 const ace = checkObject(value, what, OPAQUE_KEYS);
 const typeCode = checkInteger(ace.typeCode, \`\${what}.typeCode\`, 0, 0xff);
 const known = knownType(typeCode);
 if (known)
  throw new RangeError(\`\${what}.typeCode must not be \${typeCode}, which is the type "\${known}"\`);
 if (typeof ace.data !== "string" || ace.data.length % 8 !== 0 || /[^\\da-f]/i.test(ace.data)) {
  throw new TypeError(\`\${what}.data must be a multiple of 4 bytes in hexadecimal, not \${quote(ace.data)}\`);
 }
 const flags = toFlags(ACE_FLAGS, toBits(ACE_FLAGS, ace, what));
 return Object.freeze({ type: "opaque", typeCode, data: ace.data.toLowerCase(), ...flags });
}
function checkKnown(value, what) {
 const type = checkChoice(checkObject(value, what).type, \`\${what}.type\`, namesOf(ACE_TYPES));
 const ace = checkObject(value, what, KNOWN_KEYS);
 const guids = {};
 for (const field of namesOf(GUID_FIELDS)) {
  const guid = ace[field];
  if (guid === undefined)
   continue;
  if (!isObjectType(type))
   throw new TypeError(\`\${what}.\${field} needs an object ACE, and the type is "\${type}"\`);
  if (!isGuid(guid))
   throw new TypeError(\`\${what}.\${field} must be a GUID without braces, not \${quote(guid)}\`);
  guids[field] = guid.toLowerCase();
 }
 const [sid, mask] = [checkSid(ace.sid, \`\${what}.sid\`), checkMask(ace.mask, \`\${what}.mask\`)];
 return Object.freeze({ type, sid, mask, ...toFlags(ACE_FLAGS, toBits(ACE_FLAGS, ace, what)), ...guids });
}
function checkAce(value, what) {
 return checkObject(value, what).type === "opaque" ? checkOpaque(value, what) : checkKnown(value, what);
}
function createAce(type, sid, rights, options = {}) {
 checkObject(options, "options", OPTION_KEYS);
 return checkKnown({ ...options, type, sid, mask: checkRights(rights, "rights") }, "ace");
}
const ACL_HEADER_SIZE = 8;
const ACE_HEADER_SIZE = 4;
const LARGEST_ACL = 0xffff;
const COMPOUND_ACE = 4;
function aceSize(ace) {
 if (ace.type === "opaque")
  return ACE_HEADER_SIZE + ace.data.length / 2;
 const objectFields = isObjectType(ace.type) ? 4 + (ace.objectType ? 16 : 0) + (ace.inheritedObjectType ? 16 : 0) : 0;
 return ACE_HEADER_SIZE + 4 + objectFields + sidSize(ace.sid);
}
function sizeGuard(what) {
 let size = ACL_HEADER_SIZE;
 return (ace) => {
  size += aceSize(ace);
  if (size > LARGEST_ACL) {
   throw new RangeError(\`\${what} is larger than the \${LARGEST_ACL} bytes that an ACL can hold\`);
  }
  return ace;
 };
}
function checkAcl(value, what) {
 const checkSize = sizeGuard(what);
 return checkArray(value, what, (ace, label) => checkSize(checkAce(ace, label)));
}
function rank(ace) {
 return ace.inherited ? 2 : effectOf(ace) === "deny" ? 0 : 1;
}
function revisionOf(aces) {
 if (aces.some((ace) => isObjectType(baseType(ace))))
  return 4;
 return aces.some((ace) => ace.type === "opaque" && ace.typeCode === COMPOUND_ACE) ? 3 : 2;
}
function sortAces(aces) {
 return Object.freeze(checkAcl(aces, "aces").sort((a, b) => rank(a) - rank(b)));
}
function aclRevision(aces) {
 return revisionOf(checkAcl(aces, "aces"));
}
const CONTROL_FLAGS = {
 daclAutoInheritRequired: 0x100,
 saclAutoInheritRequired: 0x200,
 daclAutoInherited: 0x400,
 saclAutoInherited: 0x800,
 daclProtected: 0x1000,
 saclProtected: 0x2000,
};
const ACL_PRESENT = { dacl: 0x4, sacl: 0x10 };
const OTHER_CONTROL = 0xeb;
const RESOURCE_MANAGER_CONTROL_VALID = 0x4000;
const SELF_RELATIVE = 0x8000;
const DESCRIPTOR_REVISION = 1;
const DESCRIPTOR_HEADER_SIZE = 20;
const KEYS = ["owner", "group", "dacl", "sacl", ...namesOf(CONTROL_FLAGS), "otherControl", "resourceManagerControl"];
function completeDescriptor(parts, control) {
 const descriptor = { ...parts, ...toFlags(CONTROL_FLAGS, control) };
 for (const acl of namesOf(ACL_PRESENT)) {
  if (Object.freeze(descriptor[acl]) !== undefined)
   descriptor[\`\${acl}Protected\`] ??= false;
 }
 return Object.freeze(descriptor);
}
function checkDescriptor(value, what = "descriptor") {
 const given = checkObject(value, what, KEYS);
 const descriptor = toFlags(CONTROL_FLAGS, toBits(CONTROL_FLAGS, given, what));
 for (const part of ["owner", "group"]) {
  if (given[part] !== undefined)
   descriptor[part] = checkSid(given[part], \`\${what}.\${part}\`);
 }
 for (const acl of namesOf(ACL_PRESENT)) {
  if (given[\`\${acl}Protected\`] === false)
   descriptor[\`\${acl}Protected\`] = false;
  if (given[acl] === undefined)
   continue;
  descriptor[acl] = given[acl] === null ? null : Object.freeze(checkAcl(given[acl], \`\${what}.\${acl}\`));
 }
 for (const byte of ["otherControl", "resourceManagerControl"]) {
  if (given[byte] !== undefined)
   descriptor[byte] = checkInteger(given[byte], \`\${what}.\${byte}\`, 0, 0xff);
 }
 if ((descriptor.otherControl ?? 0) & ~OTHER_CONTROL) {
  throw new RangeError(\`\${what}.otherControl must not have the bits that say whether an ACL is present\`);
 }
 return Object.freeze(descriptor);
}
function objectFields(ace) {
 let present = 0;
 const guids = [];
 for (const field of namesOf(GUID_FIELDS)) {
  const guid = ace[field];
  if (guid === undefined)
   continue;
  present |= GUID_FIELDS[field];
  guids.push(...swapGuid(fromHex(guid.replaceAll("-", ""))));
 }
 return [...littleEndian(present, 4), ...guids];
}
function fieldBytes(ace) {
 return [...littleEndian(ace.mask, 4), ...isObjectType(ace.type) ? objectFields(ace) : [], ...encodeSid(ace.sid)];
}
function aceBytes(ace) {
 const body = ace.type === "opaque" ? fromHex(ace.data) : fieldBytes(ace);
 return [typeCodeOf(ace), toBits(ACE_FLAGS, ace), ...littleEndian(ACE_HEADER_SIZE + body.length, 2), ...body];
}
function encodeAcl(aces) {
 const body = aces.flatMap(aceBytes);
 const fields = [revisionOf(aces), ACL_HEADER_SIZE + body.length, aces.length, 0];
 return new Uint8Array(fields.flatMap((field) => littleEndian(field, 2)).concat(body));
}
function controlOf(descriptor) {
 const present = { dacl: descriptor.dacl !== undefined, sacl: descriptor.sacl !== undefined };
 return SELF_RELATIVE | toBits(CONTROL_FLAGS, descriptor) | toBits(ACL_PRESENT, present) |
  (descriptor.otherControl ?? 0) |
  (descriptor.resourceManagerControl === undefined ? 0 : RESOURCE_MANAGER_CONTROL_VALID);
}
function encodeSecurityDescriptor(descriptor) {
 const checked = checkDescriptor(descriptor);
 const placed = [];
 let size = DESCRIPTOR_HEADER_SIZE;
 const place = (value) => {
  if (!value)
   return littleEndian(0, 4);
  const [offset, part] = [size, typeof value === "string" ? encodeSid(value) : encodeAcl(value)];
  placed.push({ offset, part });
  size += part.length;
  return littleEndian(offset, 4);
 };
 const acls = [checked.sacl, checked.dacl].flatMap(place);
 const sids = [checked.owner, checked.group].flatMap(place);
 const bytes = new Uint8Array(size);
 const control = littleEndian(controlOf(checked), 2);
 bytes.set([DESCRIPTOR_REVISION, checked.resourceManagerControl ?? 0, ...control, ...sids, ...acls]);
 for (const { offset, part } of placed)
  bytes.set(part, offset);
 return bytes;
}
const DEEPEST_CONDITION = 1024;
const ATTRIBUTE_SOURCES = { local: 0xf8, user: 0xf9, resource: 0xfa, device: 0xfb };
const PREFIX_OPERATORS = {
 Exists: 0x87,
 Not_Exists: 0x8d,
 Member_of: 0x89,
 Device_Member_of: 0x8a,
 Member_of_any: 0x8b,
 Device_Member_of_any: 0x8c,
 Not_Member_of: 0x90,
 Not_Device_Member_of: 0x91,
 Not_Member_of_any: 0x92,
 Not_Device_Member_of_any: 0x93,
};
const COMPARISONS = {
 "==": 0x80,
 "!=": 0x81,
 "<": 0x82,
 "<=": 0x83,
 ">": 0x84,
 ">=": 0x85,
 Contains: 0x86,
 Any_of: 0x88,
 Not_Contains: 0x8e,
 Not_Any_of: 0x8f,
};
const LOGICAL_OPERATORS = { "&&": 0xa0, "||": 0xa1 };
function depthAbove(...operands) {
 return 1 + Math.max(...operands.map((operand) => "depth" in operand ? operand.depth : 1));
}
function decimal(value) {
 return { kind: "integer", value, sign: value < 0n ? "-" : "", base: 10 };
}
const SIGNATURE = "61727478";
const PADDING = 0;
const INT64 = 0x04;
const LIST = 0x50;
const NOT = 0xa2;
const COUNTED_VALUES = { string: 0x10, octets: 0x18, sid: 0x51 };
const SIGNS = ["+", "-", ""];
const BASES = [8, 10, 16];
function contentBytes({ kind, value }) {
 return kind === "string" ? utf16Bytes(value) : kind === "sid" ? encodeSid(value) : fromHex(value);
}
function operandBytes(operand) {
 switch (operand.kind) {
  case "integer":
   return [INT64, ...bigintBytes(operand.value), SIGNS.indexOf(operand.sign) + 1, BASES.indexOf(operand.base) + 1];
  case "attribute":
   return [ATTRIBUTE_SOURCES[operand.source], ...counted(utf16Bytes(operand.name))];
  case "list":
   return [LIST, ...counted(operand.values.flatMap(operandBytes))];
  default:
   return [COUNTED_VALUES[operand.kind], ...counted(contentBytes(operand))];
 }
}
function encodeCondition(condition) {
 const tokens = [fromHex(SIGNATURE)];
 const write = (node) => {
  if (node.kind === "attribute")
   tokens.push(operandBytes(node));
  else if (node.kind === "prefix")
   tokens.push(operandBytes(node.operand), PREFIX_OPERATORS[node.operator]);
  else if (node.kind === "comparison") {
   tokens.push(operandBytes(node.left), operandBytes(node.right), COMPARISONS[node.operator]);
  }
  else {
   for (const operand of node.kind === "not" ? [node.operand] : [node.left, node.right])
    write(operand);
   tokens.push(node.kind === "not" ? NOT : LOGICAL_OPERATORS[node.operator]);
  }
 };
 write(condition);
 return tokens.flat();
}
function readText$1(reader) {
 let text = "";
 while (reader.remaining > 0)
  text += String.fromCharCode(reader.integer(2));
 return text;
}
function readContent(reader, kind) {
 const content = reader.counted();
 const value = kind === "string" ? readText$1(content) : kind === "sid" ? readSid(content) : toHex(content.rest());
 if (content.remaining > 0)
  throw reader.malformed("a SID is shorter than its length says");
 return { kind, value };
}
function readValue$1(reader, token) {
 const kind = nameOf(COUNTED_VALUES, token);
 if (kind)
  return readContent(reader, kind);
 if (token === PADDING || token > INT64)
  throw reader.malformed(\`it has the unexpected token \${token}\`);
 const value = BigInt.asIntN(64, reader.bigint());
 const [sign, base] = [SIGNS[reader.integer(1) - 1], BASES[reader.integer(1) - 1]];
 if (sign === undefined || !base)
  throw reader.malformed("an integer has an unknown sign or base");
 return { kind: "integer", value, sign, base };
}
function readOperand(reader, token) {
 const source = nameOf(ATTRIBUTE_SOURCES, token);
 if (source)
  return { kind: "attribute", source, name: readText$1(reader.counted()) };
 if (token !== LIST)
  return readValue$1(reader, token);
 const [items, values] = [reader.counted(), []];
 while (items.remaining > 0)
  values.push(readValue$1(items, items.integer(1)));
 return { kind: "list", values };
}
const isOperand = (node) => !("operand" in node || "operator" in node);
const isCondition = (node) => node.kind === "attribute" || !isOperand(node);
const isAttribute = (node) => node.kind === "attribute";
const isRightSide = (node) => isOperand(node) && !(node.kind === "attribute" && node.source === "local");
function decodeCondition(bytes) {
 const reader = new Reader(bytes, "The condition");
 if (toHex(reader.take(4)) !== SIGNATURE)
  throw reader.malformed("it has no signature");
 const stack = [];
 const pop = (fits) => {
  const node = stack.pop();
  if (!node || !fits(node))
   throw reader.malformed("an operand is missing or of the wrong kind");
  return node;
 };
 const read = (token) => {
  const prefix = nameOf(PREFIX_OPERATORS, token);
  if (prefix) {
   return { kind: "prefix", operator: prefix, operand: pop(prefix.endsWith("Exists") ? isAttribute : isRightSide) };
  }
  const comparison = nameOf(COMPARISONS, token);
  if (comparison) {
   return { kind: "comparison", operator: comparison, right: pop(isRightSide), left: pop(isAttribute) };
  }
  const operator = nameOf(LOGICAL_OPERATORS, token);
  if (!operator && token !== NOT)
   return readOperand(reader, token);
  const right = pop(isCondition);
  if (!operator)
   return { kind: "not", operand: right, depth: depthAbove(right) };
  const left = pop(isCondition);
  return { kind: "logical", operator, left, right, depth: depthAbove(left, right) };
 };
 while (reader.remaining > 0) {
  const token = reader.integer(1);
  if (token === PADDING)
   break;
  const node = read(token);
  if ("depth" in node && node.depth > DEEPEST_CONDITION) {
   throw reader.malformed(\`it has more than \${DEEPEST_CONDITION} levels\`);
  }
  stack.push(node);
 }
 const condition = pop(isCondition);
 if (stack.length > 0 || reader.rest().some((byte) => byte !== PADDING)) {
  throw reader.malformed("it has tokens left over");
 }
 return condition;
}
const ATTRIBUTE_TYPES = { TI: 0x1, TU: 0x2, TS: 0x3, TD: 0x5, TB: 0x6, TX: 0x10 };
const HEADER_SIZE = 16;
const WHAT = "The resource attribute";
function valueBytes(value) {
 if (value.kind === "integer")
  return bigintBytes(value.value);
 return value.kind === "string" ? utf16Bytes(\`\${value.value}\\0\`) : counted(contentBytes(value));
}
function encodeAttribute({ name, type, flags, values }) {
 const parts = [utf16Bytes(\`\${name}\\0\`), ...values.map(valueBytes)];
 let end = HEADER_SIZE + 4 * values.length;
 const [nameOffset = 0, ...offsets] = parts.map(({ length }) => (end += length) - length);
 const header = [nameOffset, ATTRIBUTE_TYPES[type], flags, values.length, ...offsets];
 return header.flatMap((field) => littleEndian(field, 4)).concat(parts.flat());
}
function readTerminated(reader) {
 let text = "";
 for (let unit; (unit = reader.integer(2)) !== 0;)
  text += String.fromCharCode(unit);
 return text;
}
function readValue(reader, type) {
 if (type === "TS")
  return { kind: "string", value: readTerminated(reader) };
 if (type === "TD" || type === "TX")
  return readContent(reader, type === "TD" ? "sid" : "octets");
 const value = reader.bigint();
 if (type === "TB" && value > 1n)
  throw reader.malformed(\`a boolean has the value \${value}\`);
 return decimal(type === "TI" ? BigInt.asIntN(64, value) : value);
}
function decodeAttribute(bytes) {
 const header = new Reader(bytes, WHAT);
 let unread = bytes.length;
 const readAt = (offset, read) => {
  const reader = new Reader(bytes.subarray(offset), WHAT);
  const before = reader.remaining;
  const result = read(reader);
  if ((unread -= before - reader.remaining) < 0)
   throw header.malformed("its values overlap");
  return result;
 };
 const name = readAt(header.integer(4), readTerminated);
 const [code, flags, count] = [header.integer(4) & 0xffff, header.integer(4), header.integer(4)];
 const type = nameOf(ATTRIBUTE_TYPES, code);
 if (!type)
  throw header.malformed(\`it has the unknown type \${code}\`);
 const values = [];
 while (values.length < count)
  values.push(readAt(header.integer(4), (reader) => readValue(reader, type)));
 return { name, type, flags, values };
}
const NAME = /[^\\0- !"&()<=>|\\x7f]*/y;
const BASE_PREFIXES = { 8: "0", 10: "", 16: "0x" };
function escapeUnit(unit) {
 return \`%\${unit.charCodeAt(0).toString(16).padStart(4, "0")}\`;
}
function escapeName(name) {
 if (name === "" || name.includes("\\0"))
  throw new RangeError(\`SDDL cannot express the name \${quote(name)}\`);
 return name.replace(/[^#$'*-;?-{}~]/g, escapeUnit);
}
function unescapeName(scanner, text) {
 if (text === "")
  throw scanner.expected("the name of an attribute");
 return text.replace(/%([\\da-f]{4})?|\\0/gi, (_, digits = "0") => {
  const code = parseInt(digits, 16);
  if (code === 0)
   throw scanner.error('a name cannot have a NUL, or a "%" without four hexadecimal digits');
  return String.fromCharCode(code);
 });
}
function parseString(scanner) {
 scanner.expect('"');
 const text = scanner.take(/[^"\\0]*/y);
 if (!scanner.skip('"'))
  throw scanner.expected("a closing quote");
 return text;
}
function parseInteger(scanner, least, most) {
 scanner.skipSpace();
 const text = scanner.take(/[+-]?\\w*/y);
 const [, written, digits] = /^([+-]?)(0x[\\da-f]+|0[0-7]*|[1-9]\\d*)$/i.exec(text) ?? [];
 if (!digits)
  throw text ? scanner.error(\`\${quote(text)} is not a value\`) : scanner.expected("a value");
 const sign = written === "+" || written === "-" ? written : "";
 const base = /^0x/i.test(digits) ? 16 : digits.startsWith("0") ? 8 : 10;
 const significant = digits.replace(/^0x?0*/i, "").slice(0, 23);
 const magnitude = BigInt(\`\${base === 8 ? "0o" : BASE_PREFIXES[base]}0\${significant}\`);
 const value = sign === "-" ? -magnitude : magnitude;
 if (value < least || value > most)
  throw scanner.error(\`\${quote(text)} is not from \${least} to \${most}\`);
 return { kind: "integer", value, sign, base };
}
function parseOctets(scanner) {
 const digits = scanner.take(/[#\\da-f]*/iy).replace(/^#/, "").replaceAll("#", "0").toLowerCase();
 return digits.length % 2 === 0 ? digits : \`0\${digits}\`;
}
function parseSidLiteral(scanner) {
 if (!scanner.take(/SID\\(/iy))
  return undefined;
 scanner.skipSpace();
 const sid = scanner.sid(scanner.take(/[\\w-]*/y));
 scanner.expect(")");
 return sid;
}
function formatInteger({ value, sign, base }) {
 const magnitude = BigInt.asUintN(64, sign === "-" ? -value : value);
 return sign + (base === 8 && magnitude === 0n ? "" : BASE_PREFIXES[base]) + magnitude.toString(base);
}
function formatValue(value, sidText) {
 if (value.kind === "integer")
  return formatInteger(value);
 if (value.kind === "sid")
  return \`SID(\${sidText(value.value)})\`;
 if (value.kind === "octets")
  return \`#\${value.value}\`;
 if (/["\\0\\r\\n]/.test(value.value))
  throw new RangeError(\`SDDL cannot express the string \${quote(value.value)}\`);
 return \`"\${value.value}"\`;
}
const VALUE_PARSERS = {
 TI: (scanner) => parseInteger(scanner, -(2n ** 63n), 2n ** 63n - 1n),
 TU: (scanner) => parseInteger(scanner, 0n, 2n ** 64n - 1n),
 TB: (scanner) => parseInteger(scanner, 0n, 1n),
 TS: (scanner) => ({ kind: "string", value: parseString(scanner) }),
 TD: (scanner) => ({ kind: "sid", value: parseSidLiteral(scanner) ?? scanner.sid(scanner.take(/[\\w-]*/y)) }),
 TX(scanner) {
  if (!scanner.peek(/[#\\da-f]/iy))
   throw scanner.expected("hexadecimal digits");
  return { kind: "octets", value: parseOctets(scanner) };
 },
};
function parseAttribute(scanner) {
 scanner.expect("(");
 const name = unescapeName(scanner, parseString(scanner));
 scanner.expect(",");
 scanner.skipSpace();
 const word = scanner.peek(/\\w*/y).toUpperCase();
 const type = namesOf(ATTRIBUTE_TYPES).find((type) => type === word);
 if (!type)
  throw scanner.expected(\`one of the types \${namesOf(ATTRIBUTE_TYPES).join(", ")}\`);
 scanner.advance(type.length);
 scanner.expect(",");
 const flags = Number(parseInteger(scanner, 0n, BigInt(LARGEST_U32)).value);
 const values = [];
 while (scanner.accept(",")) {
  scanner.countOperand();
  scanner.skipSpace();
  values.push(VALUE_PARSERS[type](scanner));
 }
 scanner.expect(")");
 return { name, type, flags, values };
}
function formatAttribute({ name, type, flags, values }, sidText) {
 const valueText = (value) => value.kind === "sid" ? sidText(value.value) : value.kind === "octets" && value.value || formatValue(value, sidText);
 return \`(\${[\`"\${escapeName(name)}"\`, type, \`0x\${flags.toString(16)}\`, ...values.map(valueText)].join(",")})\`;
}
function operatorFinder(table) {
 const names = namesOf(table).sort((a, b) => b.length - a.length);
 const pattern = new RegExp(names.join("|"), "iy");
 return (scanner, offset = 0) => {
  const text = scanner.peek(pattern, offset).toLowerCase();
  if (!text)
   return undefined;
  const end = offset + text.length;
  const isPartOfName = /\\w$/.test(text) && scanner.peek(/[\\w:./]/y, end) && !scanner.beginsLine(end);
  return isPartOfName ? undefined : names.find((name) => name.toLowerCase() === text);
 };
}
const findPrefixOperator = operatorFinder(PREFIX_OPERATORS);
const findComparison = operatorFinder(COMPARISONS);
function attribute(scanner) {
 scanner.countOperand();
 scanner.skipSpace();
 const prefix = scanner.take(/@(?:user|device|resource)\\./iy).slice(1, -1).toLowerCase();
 const source = prefix === "user" || prefix === "device" || prefix === "resource" ? prefix : "local";
 if (source === "local" && scanner.peek(/@/y))
  throw scanner.expected('"@User.", "@Device." or "@Resource."');
 const { length } = scanner.peek(NAME);
 let end = Math.min(1, length);
 while (end < length && !(scanner.beginsLine(end) && findComparison(scanner, end)))
  end++;
 return { kind: "attribute", source, name: unescapeName(scanner, scanner.advance(end)) };
}
function value(scanner) {
 scanner.countOperand();
 scanner.skipSpace();
 if (scanner.peek(/"/y))
  return { kind: "string", value: parseString(scanner) };
 if (scanner.peek(/#/y))
  return { kind: "octets", value: parseOctets(scanner) };
 const sid = parseSidLiteral(scanner);
 return sid ? { kind: "sid", value: sid } : parseInteger(scanner, 1n - 2n ** 64n, 2n ** 64n - 1n);
}
function list(scanner) {
 const values = [];
 if (scanner.accept("}"))
  return { kind: "list", values };
 do
  values.push(value(scanner));
 while (scanner.accept(","));
 scanner.expect("}");
 return { kind: "list", values };
}
function operand(scanner, isAttribute) {
 let parentheses = 0;
 while (scanner.accept("("))
  parentheses++;
 const result = isAttribute || scanner.peek(/@/y)
  ? attribute(scanner)
  : scanner.skip("{")
   ? list(scanner)
   : value(scanner);
 while (parentheses-- > 0)
  scanner.expect(")");
 return result;
}
function checkDepth(scanner, depth) {
 if (depth > DEEPEST_CONDITION)
  throw scanner.error(\`a condition must have at most \${DEEPEST_CONDITION} levels\`);
 return depth;
}
function test(scanner) {
 const prefix = findPrefixOperator(scanner);
 if (prefix) {
  scanner.advance(prefix.length);
  return { kind: "prefix", operator: prefix, operand: operand(scanner, prefix.endsWith("Exists")) };
 }
 const left = attribute(scanner);
 scanner.skipSpace();
 const operator = findComparison(scanner);
 if (!operator)
  return left;
 scanner.advance(operator.length);
 return { kind: "comparison", operator, left, right: operand(scanner, false) };
}
function term(scanner, nesting) {
 const isNegated = scanner.accept("!");
 const inner = scanner.accept("(") ? group(scanner, nesting + 1) : test(scanner);
 return isNegated ? { kind: "not", operand: inner, depth: checkDepth(scanner, depthAbove(inner)) } : inner;
}
function group(scanner, nesting) {
 checkDepth(scanner, nesting);
 const join = (left, operator, right) => left ? { kind: "logical", operator, left, right, depth: checkDepth(scanner, depthAbove(left, right)) } : right;
 let any;
 do {
  let all;
  do
   all = join(all, "&&", term(scanner, nesting));
  while (scanner.accept("&&"));
  any = join(any, "||", all);
 } while (scanner.accept("||"));
 scanner.expect(")");
 return any;
}
function parseCondition(scanner) {
 scanner.expect("(");
 return group(scanner, 1);
}
const FIXED = {
 AA: WELL_KNOWN_SIDS.accessControlAssistanceOperators,
 AC: WELL_KNOWN_SIDS.allApplicationPackages,
 AN: WELL_KNOWN_SIDS.anonymous,
 AO: WELL_KNOWN_SIDS.accountOperators,
 AS: WELL_KNOWN_SIDS.assertedByAuthority,
 AU: WELL_KNOWN_SIDS.authenticatedUsers,
 BA: WELL_KNOWN_SIDS.administrators,
 BG: WELL_KNOWN_SIDS.guests,
 BO: WELL_KNOWN_SIDS.backupOperators,
 BU: WELL_KNOWN_SIDS.users,
 CD: WELL_KNOWN_SIDS.certificateServiceAccess,
 CG: WELL_KNOWN_SIDS.creatorGroup,
 CO: WELL_KNOWN_SIDS.creatorOwner,
 CU: WELL_KNOWN_SIDS.cuaUsers,
 CY: WELL_KNOWN_SIDS.cryptographicOperators,
 ED: WELL_KNOWN_SIDS.enterpriseDomainControllers,
 ER: WELL_KNOWN_SIDS.eventLogReaders,
 ES: WELL_KNOWN_SIDS.endpointServers,
 HA: WELL_KNOWN_SIDS.hypervisorAdministrators,
 HI: WELL_KNOWN_SIDS.highIntegrity,
 HO: WELL_KNOWN_SIDS.userModeHardwareOperators,
 IS: WELL_KNOWN_SIDS.iisUsers,
 IU: WELL_KNOWN_SIDS.interactive,
 LS: WELL_KNOWN_SIDS.localService,
 LU: WELL_KNOWN_SIDS.performanceLogUsers,
 LW: WELL_KNOWN_SIDS.lowIntegrity,
 ME: WELL_KNOWN_SIDS.mediumIntegrity,
 MP: WELL_KNOWN_SIDS.mediumPlusIntegrity,
 MS: WELL_KNOWN_SIDS.managementServers,
 MU: WELL_KNOWN_SIDS.performanceMonitorUsers,
 NO: WELL_KNOWN_SIDS.networkConfigurationOperators,
 NS: WELL_KNOWN_SIDS.networkService,
 NU: WELL_KNOWN_SIDS.network,
 OW: WELL_KNOWN_SIDS.ownerRights,
 PO: WELL_KNOWN_SIDS.printOperators,
 PS: WELL_KNOWN_SIDS.principalSelf,
 PU: WELL_KNOWN_SIDS.powerUsers,
 RA: WELL_KNOWN_SIDS.remoteAccessServers,
 RC: WELL_KNOWN_SIDS.restrictedCode,
 RD: WELL_KNOWN_SIDS.remoteDesktopUsers,
 RE: WELL_KNOWN_SIDS.replicator,
 RM: WELL_KNOWN_SIDS.remoteManagementUsers,
 RU: WELL_KNOWN_SIDS.legacyCompatibleAccess,
 SH: WELL_KNOWN_SIDS.opensshUsers,
 SI: WELL_KNOWN_SIDS.systemIntegrity,
 SO: WELL_KNOWN_SIDS.serverOperators,
 SS: WELL_KNOWN_SIDS.assertedByService,
 SU: WELL_KNOWN_SIDS.service,
 SY: WELL_KNOWN_SIDS.localSystem,
 UD: WELL_KNOWN_SIDS.userModeDrivers,
 WD: WELL_KNOWN_SIDS.everyone,
 WR: WELL_KNOWN_SIDS.writeRestrictedCode,
};
const RELATIVE = {
 domainSid: { DA: 512, DU: 513, DG: 514, DC: 515, DD: 516, CA: 517, PA: 520, CN: 522, AP: 525, KA: 526, RS: 553 },
 rootDomainSid: { RO: 498, SA: 518, EA: 519, EK: 527 },
 machineSid: { LA: 500, LG: 501 },
};
function aliasesFor(options) {
 checkObject(options, "options", namesOf(RELATIVE));
 const relative = namesOf(RELATIVE).flatMap((option) => {
  const given = options[option] ?? options.domainSid;
  const base = given === undefined ? undefined : checkSid(given, \`options.\${option}\`);
  return Object.entries(RELATIVE[option]).map(([alias, id]) => [
   alias,
   base && checkSid(\`\${base}-\${id}\`, \`options.\${option} with a relative id\`),
  ]);
 });
 return [...relative, ...Object.entries(FIXED)];
}
function aliasFormatter(options) {
 const aliases = new Map(aliasesFor(options).map(([alias, sid]) => [sid, alias]));
 return (sid) => aliases.get(sid) ?? sid;
}
const MOST_OPERANDS = 2 * LARGEST_ACL / 5;
function unwrap(source) {
 const lines = [...source.matchAll(/(?:^\\ufeff+)?([^\\r\\n]*)/g)].filter(([, line]) => line);
 const margin = lines.slice(1).map(([line]) => line.search(/[^ ]/)).filter((spaces) => spaces >= 0)
  .reduce((least, spaces) => Math.min(least, spaces), Infinity);
 const indent = margin > 1 ? margin : 0;
 const origins = new Map();
 let text = "";
 for (const [number, { 0: whole, 1: line = "", index }] of lines.entries()) {
  const kept = number === 0 ? line : line.slice(indent);
  origins.set(text.length, index + whole.length - kept.length);
  text += kept;
 }
 return { text, origins };
}
class Scanner {
 #text;
 #origins;
 #aliases;
 #position = 0;
 #start = 0;
 #operands = 0;
 constructor(source, options) {
  ({ text: this.#text, origins: this.#origins } = unwrap(source));
  this.#aliases = new Map(aliasesFor(options));
 }
 get atEnd() {
  return this.#position >= this.#text.length;
 }
 peek(pattern, offset = 0) {
  pattern.lastIndex = this.#position + offset;
  return pattern.exec(this.#text)?.[0] ?? "";
 }
 beginsLine(offset) {
  return this.#origins.has(this.#position + offset);
 }
 advance(length) {
  this.#start = this.#position;
  return this.#text.slice(this.#start, this.#position += length);
 }
 take(pattern) {
  return this.advance(this.peek(pattern).length);
 }
 skipSpace() {
  this.take(/[ \\t\\v\\f]*/y);
 }
 skip(mark) {
  const found = this.#text.startsWith(mark, this.#position);
  if (found)
   this.#position += mark.length;
  return found;
 }
 accept(mark) {
  this.skipSpace();
  return this.skip(mark);
 }
 expect(mark) {
  if (!this.accept(mark))
   throw this.expected(quote(mark));
 }
 countOperand() {
  if (++this.#operands <= MOST_OPERANDS)
   return;
  throw new RangeError(\`The SDDL has more names and values than fit in the \${LARGEST_ACL} bytes that an ACL can hold\`);
 }
 sid(text) {
  if (isSid(text))
   return checkSid(text, "sid");
  const alias = text.trimEnd().toUpperCase();
  const sid = this.#aliases.get(alias);
  if (sid)
   return sid;
  if (this.#aliases.has(alias))
   throw this.error(\`the alias "\${alias}" needs options.domainSid\`);
  throw this.error(\`\${quote(text)} is not a SID or an alias\`);
 }
 expected(what) {
  const found = this.#text.slice(this.#start = this.#position, this.#position + 20);
  return this.error(\`expected \${what}, found \${found ? quote(found) : "the end"}\`);
 }
 error(reason) {
  const [line, origin] = [...this.#origins].findLast(([line]) => line <= this.#start) ?? [0, 0];
  return new SyntaxError(\`Invalid SDDL at index \${origin + this.#start - line}: \${reason}\`);
 }
}
const NULL_ACL = "NO_ACCESS_CONTROL";
const TYPE_WORDS = {
 A: ACE_TYPES.allow,
 D: ACE_TYPES.deny,
 AU: ACE_TYPES.audit,
 AL: ACE_TYPES.alarm,
 OA: ACE_TYPES.allowObject,
 OD: ACE_TYPES.denyObject,
 OU: ACE_TYPES.auditObject,
 OL: ACE_TYPES.alarmObject,
 ML: ACE_TYPES.label,
 XA: 0x9,
 XD: 0xa,
 ZA: 0xb,
 XU: 0xd,
 RA: 0x12,
 SP: 0x13,
 TL: 0x14,
 FL: 0x15,
};
const INHERITANCE_WORDS = {
 OI: ACE_FLAGS.objectInherit,
 CI: ACE_FLAGS.containerInherit,
 NP: ACE_FLAGS.noPropagate,
 IO: ACE_FLAGS.inheritOnly,
 ID: ACE_FLAGS.inherited,
 CR: ACE_FLAGS.critical,
};
function flagWords(kind) {
 const { auditSuccess, auditFailure } = ACE_FLAGS;
 return { ...INHERITANCE_WORDS, [kind === "accessFilter" ? "TP" : "SA"]: auditSuccess, FA: auditFailure };
}
const RIGHT_WORDS = {
 CC: 0x1,
 DC: 0x2,
 LC: 0x4,
 SW: 0x8,
 RP: 0x10,
 WP: 0x20,
 DT: 0x40,
 LO: 0x80,
 CR: 0x100,
 SD: ACCESS_RIGHTS.DELETE,
 RC: ACCESS_RIGHTS.READ_CONTROL,
 WD: ACCESS_RIGHTS.WRITE_DAC,
 WO: ACCESS_RIGHTS.WRITE_OWNER,
 GA: ACCESS_RIGHTS.GENERIC_ALL,
 GX: ACCESS_RIGHTS.GENERIC_EXECUTE,
 GW: ACCESS_RIGHTS.GENERIC_WRITE,
 GR: ACCESS_RIGHTS.GENERIC_READ,
};
const MASK_WORDS = {
 FA: ACCESS_RIGHTS.FILE_ALL_ACCESS,
 FR: ACCESS_RIGHTS.FILE_GENERIC_READ,
 FW: ACCESS_RIGHTS.FILE_GENERIC_WRITE,
 FX: ACCESS_RIGHTS.FILE_GENERIC_EXECUTE,
 KA: ACCESS_RIGHTS.KEY_ALL_ACCESS,
 KR: ACCESS_RIGHTS.KEY_READ,
 KW: ACCESS_RIGHTS.KEY_WRITE,
 KX: ACCESS_RIGHTS.KEY_EXECUTE,
};
const LABEL_WORDS = {
 NW: ACCESS_RIGHTS.SYSTEM_MANDATORY_LABEL_NO_WRITE_UP,
 NR: ACCESS_RIGHTS.SYSTEM_MANDATORY_LABEL_NO_READ_UP,
 NX: ACCESS_RIGHTS.SYSTEM_MANDATORY_LABEL_NO_EXECUTE_UP,
};
function controlWords(acl) {
 return {
  P: CONTROL_FLAGS[\`\${acl}Protected\`],
  AR: CONTROL_FLAGS[\`\${acl}AutoInheritRequired\`],
  AI: CONTROL_FLAGS[\`\${acl}AutoInherited\`],
 };
}
const LONGEST_SDDL = 1024 * 1024;
const PARTS$2 = { O: "owner", G: "group", D: "dacl", S: "sacl" };
const ALL_RIGHTS = { ...RIGHT_WORDS, ...MASK_WORDS, ...LABEL_WORDS };
class Parser {
 #scanner;
 #control = 0;
 constructor(scanner) {
  this.#scanner = scanner;
 }
 descriptor() {
  const parts = {};
  for (this.#scanner.skipSpace(); !this.#scanner.atEnd; this.#scanner.skipSpace()) {
   const tag = this.#scanner.take(/[OGDS]:/y);
   const part = Object.entries(PARTS$2).find(([letter]) => letter === tag[0])?.[1];
   if (!part)
    throw this.#scanner.expected('"O:", "G:", "D:" or "S:"');
   if (part in parts)
    throw this.#scanner.error(\`"\${tag}" appears twice\`);
   this.#scanner.skipSpace();
   if (part === "owner" || part === "group") {
    parts[part] = this.#scanner.sid(this.#scanner.take(/[\\w-]{1,400}(?!:)/y));
   }
   else
    parts[part] = this.#acl(part);
  }
  return completeDescriptor(parts, this.#control);
 }
 #acl(name) {
  const flags = controlWords(name);
  let isNull = false;
  for (let word; (word = this.#scanner.take(/P|AR|AI|NO_ACCESS_CONTROL/y)); this.#scanner.skipSpace()) {
   this.#control |= flags[word] ?? 0;
   isNull ||= word === NULL_ACL;
  }
  const checkSize = sizeGuard(\`The \${name.toUpperCase()}\`);
  const aces = [];
  for (; this.#scanner.take(/\\(/y); this.#scanner.skipSpace()) {
   if (isNull)
    throw this.#scanner.error(\`\${NULL_ACL} cannot have ACEs\`);
   aces.push(checkSize(Object.freeze(this.#ace())));
  }
  return isNull ? null : aces;
 }
 #ace() {
  const word = this.#field(";").trim();
  const typeCode = TYPE_WORDS[word.toUpperCase()] ?? -1;
  const type = kindOf(typeCode);
  if (!type)
   throw this.#scanner.error(\`\${quote(word)} is not an ACE type\`);
  const flags = toFlags(ACE_FLAGS, this.#bits(this.#field(";"), flagWords(type), "an ACE flag"));
  const mask = this.#mask(this.#field(";"));
  const guids = { ...this.#guid("objectType", type), ...this.#guid("inheritedObjectType", type) };
  const trailer = trailerOf(typeCode);
  const sid = this.#scanner.sid(this.#field(trailer ? ";" : ")").trimStart());
  const known = typeCode === ACE_TYPES.allowObject && Object.keys(guids).length === 0 ? "allow" : knownType(typeCode);
  if (known)
   return { type: known, sid, mask, ...flags, ...guids };
  const data = fieldBytes({ type, sid, mask, ...guids }).concat(trailer ? this.#trailer(trailer) : []);
  while (data.length % 4 !== 0)
   data.push(0);
  return { type: "opaque", typeCode, data: toHex(data), ...flags };
 }
 #trailer(kind) {
  const bytes = kind === "condition"
   ? encodeCondition(parseCondition(this.#scanner))
   : encodeAttribute(parseAttribute(this.#scanner));
  this.#scanner.expect(")");
  return bytes;
 }
 #mask(text) {
  const digits = /^ *(0x[\\da-f]+|0[0-7]*|[1-9]\\d*)$/i.exec(text)?.[1];
  if (digits === undefined)
   return this.#bits(text, ALL_RIGHTS, "an access right");
  const mask = /^0\\d/.test(digits) ? parseInt(digits, 8) : Number(digits);
  if (mask > LARGEST_U32)
   throw this.#scanner.error(\`the mask \${quote(digits)} has more than 32 bits\`);
  return mask;
 }
 #bits(text, table, what) {
  let bits = 0;
  for (let at = 0; at < text.length; at += 2) {
   const first = at === 0;
   while (text[at] === " ")
    at++;
   if (first && at === text.length)
    break;
   const word = text.slice(at, at + 2);
   const bit = table[word.toUpperCase()];
   if (bit === undefined)
    throw this.#scanner.error(\`\${quote(word || " ")} is not \${what}\`);
   bits |= bit;
  }
  return bits >>> 0;
 }
 #guid(field, type) {
  const text = this.#field(";");
  if (/^ *$/.test(text))
   return {};
  if (!isGuid(text))
   throw this.#scanner.error(\`\${quote(text)} is not a GUID\`);
  if (!isObjectType(type))
   throw this.#scanner.error("only an object ACE can have a GUID");
  return { [field]: text.toLowerCase() };
 }
 #field(end) {
  const text = this.#scanner.take(/[ -'*-:<-~]*/y);
  if (!this.#scanner.skip(end))
   throw this.#scanner.expected(\`"\${end}"\`);
  return text;
 }
}
function parseSddl(text, options = {}) {
 if (typeof text !== "string")
  throw new TypeError(\`The SDDL must be a string, not \${quote(text)}\`);
 if (text.length > LONGEST_SDDL) {
  throw new RangeError(\`The SDDL must have at most \${LONGEST_SDDL} characters, not \${text.length}\`);
 }
 return new Parser(new Scanner(text, options)).descriptor();
}
const PARTS$1 = ["buffer", "buffer", "buffer", "buffer"];
const advapi32$6 = library("advapi32.dll", {
 GetNamedSecurityInfoW: { parameters: ["utf16", "i32", "u32", ...PARTS$1, "buffer"], result: "u32" },
 GetSecurityInfo: { parameters: ["pointer", "i32", "u32", ...PARTS$1, "buffer"], result: "u32" },
 SetNamedSecurityInfoW: { parameters: ["utf16", "i32", "u32", ...PARTS$1], result: "u32" },
 SetSecurityInfo: { parameters: ["pointer", "i32", "u32", ...PARTS$1], result: "u32" },
 GetFileSecurityW: { parameters: ["utf16", "u32", "buffer", "u32", "buffer"], result: "bool" },
 SetFileSecurityW: { parameters: ["utf16", "u32", "buffer"], result: "bool" },
 GetSecurityDescriptorLength: { parameters: ["pointer"], result: "u32" },
});
const SE_FILE_OBJECT = 1;
const SE_SERVICE = 2;
const SE_PRINTER = 3;
const SE_REGISTRY_KEY = 4;
const SE_LMSHARE = 5;
const SE_KERNEL_OBJECT = 6;
const OWNER_SECURITY_INFORMATION = 0x1;
const GROUP_SECURITY_INFORMATION = 0x2;
const DACL_SECURITY_INFORMATION = 0x4;
const SACL_SECURITY_INFORMATION = 0x8;
const LABEL_SECURITY_INFORMATION = 0x10;
const ATTRIBUTE_SECURITY_INFORMATION = 0x20;
const SCOPE_SECURITY_INFORMATION = 0x40;
const UNPROTECTED_SACL_SECURITY_INFORMATION = 0x10000000;
const UNPROTECTED_DACL_SECURITY_INFORMATION = 0x20000000;
const PROTECTED_SACL_SECURITY_INFORMATION = 0x40000000;
const PROTECTED_DACL_SECURITY_INFORMATION = 0x80000000;
const SYSTEM_RESOURCE_ATTRIBUTE_ACE_TYPE = 0x12;
const SYSTEM_SCOPED_POLICY_ID_ACE_TYPE = 0x13;
const security = /*#__PURE__*/Object.freeze(/*#__PURE__*/Object.defineProperty({
 __proto__: null,
 ATTRIBUTE_SECURITY_INFORMATION,
 DACL_SECURITY_INFORMATION,
 GROUP_SECURITY_INFORMATION,
 LABEL_SECURITY_INFORMATION,
 OWNER_SECURITY_INFORMATION,
 PROTECTED_DACL_SECURITY_INFORMATION,
 PROTECTED_SACL_SECURITY_INFORMATION,
 SACL_SECURITY_INFORMATION,
 SCOPE_SECURITY_INFORMATION,
 SE_FILE_OBJECT,
 SE_KERNEL_OBJECT,
 SE_LMSHARE,
 SE_PRINTER,
 SE_REGISTRY_KEY,
 SE_SERVICE,
 SYSTEM_RESOURCE_ATTRIBUTE_ACE_TYPE,
 SYSTEM_SCOPED_POLICY_ID_ACE_TYPE,
 UNPROTECTED_DACL_SECURITY_INFORMATION,
 UNPROTECTED_SACL_SECURITY_INFORMATION,
 advapi32: advapi32$6
}, Symbol.toStringTag, { value: 'Module' }));
const kernel32 = library("kernel32.dll", {
 CreateDirectoryW: { parameters: ["utf16", "buffer"], result: "bool", lastError: true },
 CreateFileW: {
  parameters: ["utf16", "u32", "u32", "buffer", "u32", "u32", "pointer"],
  result: "pointer",
  lastError: true,
 },
 GetFinalPathNameByHandleW: { parameters: ["pointer", "buffer", "u32", "u32"], result: "u32", lastError: true },
});
const SECURITY_ATTRIBUTES = struct({ nLength: "u32", lpSecurityDescriptor: "buffer", bInheritHandle: "bool" });
const MAX_PATH = 260;
const FILE_NAME_OPENED = 0x8;
const FILE_WRITE_DATA = 0x2;
const FILE_SHARE_READ = 0x1;
const FILE_SHARE_WRITE = 0x2;
const FILE_SHARE_DELETE = 0x4;
const CREATE_NEW = 1;
const CREATE_ALWAYS = 2;
const OPEN_EXISTING = 3;
const OPEN_ALWAYS = 4;
const TRUNCATE_EXISTING = 5;
const FILE_ATTRIBUTE_READONLY = 0x1;
const FILE_ATTRIBUTE_HIDDEN = 0x2;
const FILE_ATTRIBUTE_SYSTEM = 0x4;
const FILE_ATTRIBUTE_ARCHIVE = 0x20;
const FILE_ATTRIBUTE_TEMPORARY = 0x100;
const FILE_ATTRIBUTE_OFFLINE = 0x1000;
const FILE_ATTRIBUTE_ENCRYPTED = 0x4000;
const FILE_FLAG_OPEN_NO_RECALL = 0x100000;
const FILE_FLAG_OPEN_REPARSE_POINT = 0x200000;
const FILE_FLAG_POSIX_SEMANTICS = 0x1000000;
const FILE_FLAG_BACKUP_SEMANTICS = 0x2000000;
const FILE_FLAG_DELETE_ON_CLOSE = 0x4000000;
const FILE_FLAG_SEQUENTIAL_SCAN = 0x8000000;
const FILE_FLAG_RANDOM_ACCESS = 0x10000000;
const FILE_FLAG_NO_BUFFERING = 0x20000000;
const FILE_FLAG_OVERLAPPED = 0x40000000;
const FILE_FLAG_WRITE_THROUGH = 0x80000000;
const LARGEST_DESCRIPTOR$1 = 66 * 1024;
function makeLogFolder({ log, logAccess }) {
 const folder = node_path.dirname(log);
 if (fs.existsSync(folder))
  return;
 if (!fs.existsSync(node_path.dirname(folder)))
  fs.mkdirSync(node_path.dirname(folder), { recursive: true });
 const attributes = slot(SECURITY_ATTRIBUTES, {
  nLength: SECURITY_ATTRIBUTES.size,
  lpSecurityDescriptor: logAccess ? encodeSecurityDescriptor(parseSddl(logAccess)) : null,
 });
 const outcome = kernel32.CreateDirectoryW(node_path.toNamespacedPath(folder), attributes);
 if (outcome.error !== ERROR_ALREADY_EXISTS)
  succeeded(outcome);
}
function copyPermissions(from, to) {
 const { advapi32, DACL_SECURITY_INFORMATION, GROUP_SECURITY_INFORMATION, OWNER_SECURITY_INFORMATION } = security;
 const parts = OWNER_SECURITY_INFORMATION | GROUP_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION;
 const descriptor = new Uint8Array(LARGEST_DESCRIPTOR$1);
 if (!advapi32.GetFileSecurityW(node_path.toNamespacedPath(from), parts, descriptor, descriptor.length, slot("u32")))
  return;
 if (advapi32.SetFileSecurityW(node_path.toNamespacedPath(to), parts, descriptor))
  return;
 advapi32.SetFileSecurityW(node_path.toNamespacedPath(to), DACL_SECURITY_INFORMATION, descriptor);
}
const LARGEST_DESCRIPTOR = 256 * 1024;
function readFields(type, flags, body) {
 const mask = body.integer(4);
 const present = isObjectType(type) ? body.integer(4) : 0;
 const guids = namesOf(toFlags(GUID_FIELDS, present)).map((field) => [field, formatGuid(body.take(16))]);
 return { type, sid: readSid(body), mask, ...toFlags(ACE_FLAGS, flags), ...Object.fromEntries(guids) };
}
function readAce(acl, what) {
 const [typeCode, flags, size] = [acl.integer(1), acl.integer(1), acl.integer(2)];
 if (size < ACE_HEADER_SIZE || size % 4 !== 0)
  throw acl.malformed(\`an ACE has the size \${size}\`);
 const body = acl.take(size - ACE_HEADER_SIZE);
 const type = knownType(typeCode);
 if (type)
  return readFields(type, flags, new Reader(body, what));
 return { type: "opaque", typeCode, data: toHex(body), ...toFlags(ACE_FLAGS, flags) };
}
function decodeAcl(bytes, name) {
 const header = new Reader(bytes, \`The \${name}\`);
 const [revision, size, count] = [header.integer(2) & 0xff, header.integer(2), header.integer(2)];
 if (revision < 2 || revision > 4)
  throw header.malformed(\`it has the unknown revision \${revision}\`);
 const acl = new Reader(new Reader(bytes, \`The \${name}\`).take(size), \`The \${name}\`);
 acl.take(ACL_HEADER_SIZE);
 return Array.from({ length: count }, (_, index) => Object.freeze(readAce(acl, \`ACE \${index} of the \${name}\`)));
}
function splitAce(ace) {
 if (ace.type !== "opaque")
  return { ...ace, trailer: new Uint8Array() };
 const type = baseType(ace);
 const body = new Reader(new Uint8Array(fromHex(ace.data)), \`An ACE of type \${ace.typeCode}\`);
 return type && { ...readFields(type, toBits(ACE_FLAGS, ace), body), trailer: body.rest() };
}
function decodeSecurityDescriptor(bytes) {
 const all = checkBytes(bytes, "bytes");
 if (all.length > LARGEST_DESCRIPTOR) {
  throw new RangeError(\`A security descriptor must have at most \${LARGEST_DESCRIPTOR} bytes, not \${all.length}\`);
 }
 const header = new Reader(all, "The security descriptor");
 const [revision, resourceManagerControl, control] = [header.integer(1), header.integer(1), header.integer(2)];
 if (revision !== DESCRIPTOR_REVISION)
  throw header.malformed(\`it has the unknown revision \${revision}\`);
 if (!(control & SELF_RELATIVE))
  throw header.malformed("it is not self-relative");
 const offsets = {
  owner: header.integer(4),
  group: header.integer(4),
  sacl: header.integer(4),
  dacl: header.integer(4),
 };
 const locate = (part) => {
  if (offsets[part] < DESCRIPTOR_HEADER_SIZE)
   throw header.malformed(\`its \${part} lies inside its header\`);
  return all.subarray(offsets[part]);
 };
 const parts = {};
 for (const part of ["owner", "group"]) {
  if (offsets[part])
   parts[part] = readSid(new Reader(locate(part), \`The \${part}\`));
 }
 for (const acl of namesOf(toFlags(ACL_PRESENT, control))) {
  parts[acl] = offsets[acl] ? decodeAcl(locate(acl), acl.toUpperCase()) : null;
 }
 if (control & OTHER_CONTROL)
  parts.otherControl = control & OTHER_CONTROL;
 if (control & RESOURCE_MANAGER_CONTROL_VALID)
  parts.resourceManagerControl = resourceManagerControl;
 return completeDescriptor(parts, control);
}
const { advapi32: advapi32$5 } = security;
const RESOURCE_TYPES = {
 file: SE_FILE_OBJECT,
 service: SE_SERVICE,
 printer: SE_PRINTER,
 registry: SE_REGISTRY_KEY,
 share: SE_LMSHARE,
 kernel: SE_KERNEL_OBJECT,
};
const PARTS = {
 owner: OWNER_SECURITY_INFORMATION,
 group: GROUP_SECURITY_INFORMATION,
 dacl: DACL_SECURITY_INFORMATION,
 sacl: SACL_SECURITY_INFORMATION,
 label: LABEL_SECURITY_INFORMATION,
 attributes: ATTRIBUTE_SECURITY_INFORMATION,
 scope: SCOPE_SECURITY_INFORMATION,
};
const PROTECTION = {
 dacl: { on: PROTECTED_DACL_SECURITY_INFORMATION, off: UNPROTECTED_DACL_SECURITY_INFORMATION },
 sacl: { on: PROTECTED_SACL_SECURITY_INFORMATION, off: UNPROTECTED_SACL_SECURITY_INFORMATION },
};
function fieldOf(part) {
 return part === "owner" || part === "group" || part === "dacl" ? part : "sacl";
}
function partOf(ace) {
 if (effectOf(ace))
  return "dacl";
 if (ace.type !== "opaque")
  return ace.type === "label" ? "label" : "sacl";
 if (ace.typeCode === SYSTEM_RESOURCE_ATTRIBUTE_ACE_TYPE)
  return "attributes";
 return ace.typeCode === SYSTEM_SCOPED_POLICY_ID_ACE_TYPE ? "scope" : "sacl";
}
function bitsOf(parts) {
 return parts.reduce((bits, part) => bits | PARTS[part], 0);
}
function checkResult(error) {
 if (error === ERROR_PRIVILEGE_NOT_HELD) {
  throw windowsError(error, { remedy: 'for a SACL, first call enablePrivileges("SeSecurityPrivilege")' });
 }
 checkStatus(error);
}
async function readDescriptor({ type, object }, parts) {
 const reply = slot("pointer");
 const request = [RESOURCE_TYPES[type], bitsOf(parts), null, null, null, null, reply];
 checkResult(typeof object === "string"
  ? await offThread(advapi32$5.GetNamedSecurityInfoW, object, ...request)
  : await offThread(advapi32$5.GetSecurityInfo, object, ...request));
 if (!reply.value && type === "share")
  return {};
 if (!reply.value)
  throw new SystemError("UNSUPPORTED", "the system gives no security descriptor for it");
 try {
  return decodeSecurityDescriptor(view(reply.value, advapi32$5.GetSecurityDescriptorLength(reply.value)));
 }
 finally {
  kernel32$3.LocalFree(reply.value);
 }
}
async function readSecurity(resource, parts) {
 const whole = await readDescriptor(resource, parts);
 const fields = parts.map(fieldOf).filter((field) => field !== "sacl" || parts.includes("sacl") || whole.sacl?.length);
 const kept = Object.entries(whole).filter(([key]) => fields.some((field) => key.startsWith(field)));
 return Object.freeze({
  ...parts.includes("dacl") && { dacl: null, daclProtected: false },
  ...Object.fromEntries(kept),
 });
}
async function protectionBits(resource, descriptor, acl) {
 let isProtected = descriptor[\`\${acl}Protected\`];
 if (resource.type === "file" || resource.type === "registry") {
  isProtected ??= (await readDescriptor(resource, [acl]))[\`\${acl}Protected\`] ?? false;
 }
 return isProtected === undefined ? 0 : PROTECTION[acl][isProtected ? "on" : "off"];
}
async function writeSecurity(resource, descriptor, parts, operation) {
 let bits = bitsOf(parts);
 for (const acl of ["dacl", "sacl"]) {
  if (parts.includes(acl))
   bits |= await protectionBits(resource, descriptor, acl);
 }
 const bytesOf = (field) => {
  const value = parts.some((part) => fieldOf(part) === field) && descriptor[field];
  return !value ? null : typeof value === "string" ? encodeSid(value) : encodeAcl(value);
 };
 const { type, object } = resource;
 const request = [
  RESOURCE_TYPES[type],
  bits,
  bytesOf("owner"),
  bytesOf("group"),
  bytesOf("dacl"),
  bytesOf("sacl"),
 ];
 operation.check();
 checkResult(typeof object === "string"
  ? await offThread(advapi32$5.SetNamedSecurityInfoW, object, ...request)
  : await offThread(advapi32$5.SetSecurityInfo, object, ...request));
}
const virtualAccount = (name) => \`NT SERVICE\\\\\${name}\`;
function serviceSid(name) {
 const hash = node_crypto.createHash("sha1").update(node_buffer.Buffer.from(upperCase(name), "utf16le")).digest();
 return \`S-1-5-80-\${[0, 4, 8, 12, 16].map((at) => hash.readUInt32LE(at)).join("-")}\`;
}
async function accountSid(account) {
 const [, service] = /^NT SERVICE\\\\(.+)/i.exec(account) ?? [];
 return service === undefined ? await sidOf(account, undefined) : serviceSid(service);
}
const filesOf = ({ grantsAccess, environmentFiles = [] } = {}) => grantsAccess ? environmentFiles : [];
function grantedFiles(name) {
 try {
  return filesOf(readRecord(name));
 }
 catch (error) {
  if (hasCode(error, "INVALID_STATE", "UNSUPPORTED"))
   return [];
  throw error;
 }
}
function withReader(now, name, reads) {
 const ours = { type: "allow", sid: serviceSid(name), mask: ACCESS_RIGHTS.FILE_GENERIC_READ };
 if (!now.dacl)
  return undefined;
 const others = now.dacl.filter((ace) => ace.type !== "allow" || ace.inherited || ace.sid !== ours.sid || ace.mask !== ours.mask);
 const isReader = others.length < now.dacl.length;
 if (reads === isReader)
  return undefined;
 const inherited = others.findIndex((ace) => ace.inherited);
 return { ...now, dacl: reads ? others.toSpliced(inherited < 0 ? others.length : inherited, 0, ours) : others };
}
async function leadsElsewhere(path) {
 const real = await promises.realpath(path);
 for (let at = path; at !== node_path.dirname(at); at = node_path.dirname(at)) {
  if (!(await promises.lstat(at)).isSymbolicLink())
   continue;
  const folder = await promises.realpath(node_path.dirname(at));
  if (folder === node_path.dirname(folder) || !real.toLowerCase().startsWith(\`\${folder}\${node_path.sep}\`.toLowerCase()))
   return true;
 }
 return (await promises.lstat(real)).nlink > 1;
}
async function setReader(path, name, reads, operation, beforeWrite) {
 const file = { type: "file", object: path };
 const now = await readSecurity(file, ["dacl"]).catch((error) => {
  if (!hasCode(error, "NOT_FOUND"))
   throw error;
 });
 const wanted = now && withReader(now, name, reads);
 if (!now || !wanted)
  return;
 if (reads && await leadsElsewhere(path)) {
  const remedy = "name the file by its real path, or give the account access yourself";
  return operation.warn(\`\${quote(name)} is given no right to read \${quote(path)}, which is behind a link; \${remedy}\`);
 }
 await beforeWrite?.(now);
 await writeSecurity(file, wanted, ["dacl"], operation);
}
const { advapi32: advapi32$4 } = lsa;
const NO_RECORD = ERROR_FILE_NOT_FOUND;
function changeRight(access, call) {
 return async (account, right, host, operation) => {
  const sid = encodeSid(await sidOf(account, host));
  await withPolicy(host, access, async (policy) => {
   operation?.check();
   checkStatus(await call(policy, sid, lsaString(right)));
  });
 };
}
const grantAccountRight = changeRight(POLICY_LOOKUP_NAMES | POLICY_CREATE_ACCOUNT, async (policy, sid, right) => lsaError(await offThread(advapi32$4.LsaAddAccountRights, policy, sid, right, 1)));
const revokeAccountRight = changeRight(POLICY_LOOKUP_NAMES, async (policy, sid, right) => {
 const error = lsaError(await offThread(advapi32$4.LsaRemoveAccountRights, policy, sid, 0, right, 1));
 return error === NO_RECORD ? 0 : error;
});
async function listAccountRights(account, host) {
 const sid = encodeSid(await sidOf(account, host));
 return await withPolicy(host, POLICY_LOOKUP_NAMES, async (policy) => {
  const [reply, count] = [slot("pointer"), slot("u32")];
  const error = lsaError(await offThread(advapi32$4.LsaEnumerateAccountRights, policy, sid, reply, count));
  if (error === NO_RECORD)
   return [];
  checkStatus(error);
  try {
   return readAt(array(LSA_UNICODE_STRING$1, count.value), reply.value).map(lsaText).sort();
  }
  finally {
   advapi32$4.LsaFreeMemory(reply.value);
  }
 });
}
async function sidWithRights(name, host) {
 try {
  const account = await findByName(\`\${await accountDomain(host)}\\\\\${name}\`, host);
  return account && (await listAccountRights(account.sid, host)).length > 0 ? account.sid : undefined;
 }
 catch (error) {
  if (asSystemError(error)?.code === "ACCESS_DENIED")
   return undefined;
  throw error;
 }
}
async function deleteWithRights(name, context, remove) {
 const { host, operation } = context;
 const sid = await sidWithRights(name, host);
 operation.check();
 await remove();
 if (!sid)
  return;
 try {
  await withPolicy(host, POLICY_LOOKUP_NAMES, async (policy) => {
   const error = lsaError(await offThread(advapi32$4.LsaRemoveAccountRights, policy, encodeSid(sid), 1, null, 0));
   if (error !== NO_RECORD)
    checkStatus(error);
  });
 }
 catch (error) {
  const reason = asSystemError(error);
  if (!reason)
   throw error;
  throw new SystemError(reason.code, \`it is deleted, but the rights of \${sid} remain: \${reason.message}\`, reason);
 }
}
const { advapi32: advapi32$3 } = tokens;
const tokenOfHandle = new Map();
function actsAsProcess({ caller, credentials }) {
 return !caller && !credentials;
}
function withThreadAs(token, work) {
 if (!token)
  return withPooledThread(work);
 return withPooledThread(async (thread) => {
  succeeded(await thread.call(advapi32$3.ImpersonateLoggedOnUser, token.value));
  try {
   return await work(thread);
  }
  finally {
   if (!(await thread.call(advapi32$3.SetThreadToken, null, NULL)).value)
    thread.close();
  }
 });
}
function callScm(native, ...inputs) {
 return withThreadAs(tokenOfHandle.get(inputs[0]), (thread) => thread.call(native, ...inputs));
}
async function logOnForHost({ caller, credentials }) {
 if (!credentials)
  return undefined;
 const { user, domain = user.includes("@") ? null : ".", password } = credentials;
 const token = slot("pointer");
 const how = [LOGON32_LOGON_NEW_CREDENTIALS, LOGON32_PROVIDER_WINNT50];
 succeeded(await withThreadAs(caller, (thread) => thread.call(advapi32$3.LogonUserW, user, domain, password.reveal(), ...how, token)));
 return new Handle(token.value);
}
const TIME_SLICE = 5;
let slice;
async function yieldToEventLoop() {
 while (slice && performance.now() - slice.start >= TIME_SLICE)
  await slice.end;
 slice ??= {
  start: performance.now(),
  end: new Promise((resolve) => node_timers.setImmediate(() => resolve(slice = undefined))),
 };
}
async function mapPaced(items, limit, map) {
 const results = new Array(items.length);
 const queue = items.entries();
 let failed = false;
 const work = async () => {
  try {
   for (const [index, item] of queue) {
    await yieldToEventLoop();
    if (failed)
     return;
    results[index] = await map(item);
   }
  }
  catch (error) {
   failed = true;
   throw error;
  }
 };
 await Promise.all(Array.from({ length: Math.min(limit, items.length) }, work));
 return results;
}
function limiter(limit) {
 const waiting = [];
 let free = limit;
 return async (work) => {
  if (free-- <= 0)
   await new Promise((resolve) => waiting.push(resolve));
  try {
   return await work();
  }
  finally {
   free++;
   waiting.shift()?.();
  }
 };
}
const LONGEST_SERVICE_NAME = 256;
const NO_SUCH_NAME = [ERROR_SERVICE_DOES_NOT_EXIST, ERROR_INVALID_NAME];
const REFUSALS = [ERROR_ACCESS_DENIED, ERROR_LOGON_FAILURE];
let localManager;
const inTurn = limiter(1);
function serviceHandle(value, token, logon) {
 if (token)
  tokenOfHandle.set(value, token);
 return new Handle(value, () => {
  tokenOfHandle.delete(value);
  return offThread(advapi32$j.CloseServiceHandle, value).finally(() => logon?.close());
 });
}
async function openManager(target, access) {
 const { host = null, database = null, caller } = target;
 const logon = await logOnForHost(target);
 try {
  const token = logon ?? caller;
  const open = () => withThreadAs(token, (thread) => thread.call(advapi32$j.OpenSCManagerW, host, database, access));
  const { value, error } = await (host === null ? inTurn(open) : open());
  if (value)
   return serviceHandle(value, token, logon);
  if (!REFUSALS.includes(error))
   throw windowsError(error, { code: "UNAVAILABLE" });
  throw windowsError(error, {
   code: "ACCESS_DENIED",
   ...logon && { remedy: "check the credentials, and their rights" },
  });
 }
 catch (error) {
  logon?.close();
  throw error;
 }
}
async function withManager(target, access, work) {
 if (access !== SC_MANAGER_CONNECT || target.host !== undefined || target.database !== undefined || target.caller) {
  return await useOnce(await openManager(target, access), work);
 }
 const manager = await (localManager ??= openManager(target, access).catch((error) => {
  localManager = undefined;
  throw error;
 }));
 return await work(manager.value);
}
async function otherName(lookUp, scm, name) {
 if (name.length > LONGEST_SERVICE_NAME)
  return undefined;
 const text = new Uint8Array(4096);
 const outcome = await callScm(lookUp, scm, name, text, slot("u32", text.length / 2));
 if (!outcome.value && NO_SUCH_NAME.includes(outcome.error))
  return undefined;
 succeeded(outcome);
 return decodeUtf16(text);
}
function keyNameOf(scm, displayName) {
 return otherName(advapi32$j.GetServiceKeyNameW, scm, displayName);
}
function displayNameOf(scm, name) {
 return otherName(advapi32$j.GetServiceDisplayNameW, scm, name);
}
async function openByKey(scm, name, access) {
 if (name.length > LONGEST_SERVICE_NAME)
  return undefined;
 const outcome = await callScm(advapi32$j.OpenServiceW, scm, name, access);
 return !outcome.value && NO_SUCH_NAME.includes(outcome.error)
  ? undefined
  : serviceHandle(succeeded(outcome), tokenOfHandle.get(scm));
}
async function openService(scm, name, access) {
 let handle = await openByKey(scm, name, access);
 const key = handle ? name : await keyNameOf(scm, name);
 if (key === undefined)
  return undefined;
 handle ??= await openByKey(scm, key, access);
 return handle && { handle, key };
}
function withService(target, name, access, work) {
 return withManager(target, SC_MANAGER_CONNECT, async (scm) => {
  const opened = await openService(scm, name, access);
  if (!opened)
   throw noSuchService(name, ERROR_SERVICE_DOES_NOT_EXIST);
  return await useOnce(opened.handle, (service) => work({ scm, service, key: opened.key }));
 });
}
async function withShutdownPrivilege(needed, work) {
 if (!needed)
  return await work();
 await useOnce(tokenOfProcess(ACCESS_RIGHTS.TOKEN_ADJUST_PRIVILEGES | ACCESS_RIGHTS.TOKEN_QUERY), async (token) => {
  const enabled = adjustPrivileges(token, ["SeShutdownPrivilege"], true);
  await work().finally(() => adjustPrivileges(token, enabled, false));
 });
}
const { advapi32: advapi32$2 } = svc;
async function queryBuffer(query) {
 for (const needed = slot("u32", 2048);;) {
  const buffer = new Uint8Array(needed.value);
  const outcome = await query(buffer, needed);
  const tooSmall = !outcome.value && outcome.error === ERROR_INSUFFICIENT_BUFFER && needed.value > buffer.length;
  if (!tooSmall && succeeded(outcome))
   return buffer;
 }
}
async function querySetting(service, level) {
 try {
  return await queryBuffer((buffer, needed) => callScm(advapi32$2.QueryServiceConfig2W, service, level, buffer, buffer.length, needed));
 }
 catch (error) {
  if (hasCode(error, "UNAVAILABLE", "ACCESS_DENIED"))
   throw error;
  debug(\`setting \${level} of a service is left out: \${error}\`);
  return undefined;
 }
}
async function changeSetting(service, level, type, value) {
 succeeded(await callScm(advapi32$2.ChangeServiceConfig2W, service, level, slot(type, value)));
}
async function queryConfig(service) {
 const reply = await queryBuffer((buffer, needed) => callScm(advapi32$2.QueryServiceConfigW, service, buffer, buffer.length, needed));
 return read$1(QUERY_SERVICE_CONFIGW, reply);
}
async function readDescription(service) {
 const reply = await querySetting(service, SERVICE_CONFIG_DESCRIPTION);
 return reply && (read$1(SERVICE_DESCRIPTIONW, reply).lpDescription ?? "");
}
async function readDelayed(service) {
 const reply = await querySetting(service, SERVICE_CONFIG_DELAYED_AUTO_START_INFO);
 return reply && read$1(SERVICE_DELAYED_AUTO_START_INFO, reply).fDelayedAutostart;
}
async function readPreshutdownTimeout(service) {
 const reply = await querySetting(service, SERVICE_CONFIG_PRESHUTDOWN_INFO);
 return reply && read$1(SERVICE_PRESHUTDOWN_INFO, reply).dwPreshutdownTimeout;
}
async function readSidType(service) {
 const reply = await querySetting(service, SERVICE_CONFIG_SERVICE_SID_INFO);
 return reply && read$1(SERVICE_SID_INFO, reply).dwServiceSidType;
}
async function readOnErrorExit(service) {
 const reply = await querySetting(service, SERVICE_CONFIG_FAILURE_ACTIONS_FLAG);
 return reply && read$1(SERVICE_FAILURE_ACTIONS_FLAG, reply).fFailureActionsOnNonCrashFailures;
}
async function readFailureActions(service) {
 const reply = await querySetting(service, SERVICE_CONFIG_FAILURE_ACTIONS);
 if (!reply)
  return undefined;
 const { dwResetPeriod, lpRebootMsg, lpCommand, cActions, lpsaActions } = read$1(SERVICE_FAILURE_ACTIONSW, reply);
 return {
  actions: cActions ? read$1(array(SC_ACTION, cActions), reply, Number(lpsaActions - addressOf(reply))) : [],
  resetPeriod: cActions ? dwResetPeriod : 0,
  command: lpCommand ?? "",
  rebootMessage: lpRebootMsg ?? "",
 };
}
async function readSettings({ service, key }, local) {
 const config = await queryConfig(service);
 const stored = (value) => local ? readText$2(key, value) : undefined;
 return {
  type: config.dwServiceType,
  startType: config.dwStartType,
  errorControl: config.dwErrorControl,
  imagePath: stored("ImagePath") ?? config.lpBinaryPathName ?? "",
  loadOrderGroup: config.lpLoadOrderGroup ?? "",
  dependencies: config.lpDependencies ?? [],
  account: config.lpServiceStartName ?? "",
  displayName: stored("DisplayName") ?? config.lpDisplayName ?? "",
  description: stored("Description") ?? await readDescription(service),
  delayed: await readDelayed(service),
  preshutdownTimeout: await readPreshutdownTimeout(service),
  failureActions: await readFailureActions(service),
  onErrorExit: await readOnErrorExit(service),
  sidType: await readSidType(service),
  ...local && { environment: readEnvironmentLines(key), record: stored(RECORD) ?? "" },
 };
}
function accessFor({ failureActions }) {
 const restarts = failureActions?.actions.some(({ Type }) => Type === SC_ACTION_RESTART);
 return SERVICE_CHANGE_CONFIG | SERVICE_QUERY_CONFIG | (restarts ? SERVICE_START : 0);
}
function writeFailureActions(service, wanted) {
 const { actions } = wanted;
 return withShutdownPrivilege(actions.some(({ Type }) => Type === SC_ACTION_REBOOT), () => changeSetting(service, SERVICE_CONFIG_FAILURE_ACTIONS, SERVICE_FAILURE_ACTIONSW, {
  dwResetPeriod: wanted.resetPeriod,
  lpRebootMsg: wanted.rebootMessage,
  lpCommand: wanted.command,
  cActions: actions.length,
  lpsaActions: slot(array(SC_ACTION, Math.max(actions.length, 1)), actions),
 }));
}
function ignoreUnknownLevel(error) {
 if (error.nativeCode !== ERROR_INVALID_LEVEL)
  throw error;
}
async function writeOnErrorExit(service, fFailureActionsOnNonCrashFailures) {
 const level = SERVICE_CONFIG_FAILURE_ACTIONS_FLAG;
 await changeSetting(service, level, SERVICE_FAILURE_ACTIONS_FLAG, { fFailureActionsOnNonCrashFailures })
  .catch(ignoreUnknownLevel);
}
async function writeOtherSettings({ service, key }, settings) {
 const { record, environment, description, preshutdownTimeout, failureActions, onErrorExit, delayed } = settings;
 if (record !== undefined)
  writeRecord(key, record);
 if (environment)
  writeEnvironmentLines(key, environment);
 if (description !== undefined) {
  await changeSetting(service, SERVICE_CONFIG_DESCRIPTION, SERVICE_DESCRIPTIONW, {
   lpDescription: description,
  });
 }
 if (preshutdownTimeout !== undefined) {
  const level = SERVICE_CONFIG_PRESHUTDOWN_INFO;
  await changeSetting(service, level, SERVICE_PRESHUTDOWN_INFO, { dwPreshutdownTimeout: preshutdownTimeout });
 }
 if (failureActions)
  await writeFailureActions(service, failureActions);
 if (onErrorExit !== undefined)
  await writeOnErrorExit(service, onErrorExit);
 if (settings.sidType !== undefined) {
  const level = SERVICE_CONFIG_SERVICE_SID_INFO;
  await changeSetting(service, level, SERVICE_SID_INFO, { dwServiceSidType: settings.sidType })
   .catch(ignoreUnknownLevel);
 }
 if (delayed && settings.loadOrderGroup === "")
  await writeMainSettings(service, { loadOrderGroup: "" }, null);
 if (delayed !== undefined) {
  const level = SERVICE_CONFIG_DELAYED_AUTO_START_INFO;
  await changeSetting(service, level, SERVICE_DELAYED_AUTO_START_INFO, { fDelayedAutostart: delayed });
 }
}
async function writeMainSettings(service, settings, password) {
 const same = SERVICE_NO_CHANGE;
 const { type = same, startType = same, errorControl = same, imagePath = null, loadOrderGroup = null } = settings;
 const { dependencies, account = null, displayName = null } = settings;
 succeeded(await callScm(advapi32$2.ChangeServiceConfigW, ...[service, type, startType, errorControl, imagePath, loadOrderGroup, null], ...[dependencies ? encodeUtf16List(dependencies) : null, account, password, displayName]));
}
function filterSettings(settings, test) {
 const entries = Object.entries(settings);
 return Object.fromEntries(entries.filter(([name, value]) => value !== undefined && test(name)));
}
function differs(a, b, name) {
 return JSON.stringify(a[name]) !== JSON.stringify(b[name]);
}
const CAPABILITIES = {
 userScope: { what: "user services", managers: ["windows", "systemd", "systemctl", "launchd"] },
 remoteHost: { what: "other hosts", managers: ["windows", "systemd", "systemctl"] },
 database: { what: "choosing a database", managers: ["windows"] },
 serviceTypes: { what: "Windows service types", managers: ["windows"] },
 pause: { what: "pausing a service", managers: ["windows", "systemd", "systemctl"] },
 startArguments: { what: "arguments for one start", managers: ["windows"] },
 delayedStart: { what: 'the start type "delayed"', managers: ["windows"] },
 password: { what: "a password for a service's account", managers: ["windows"] },
 foreignLogs: {
  what: "reading the logs of a service that daemonry did not install",
  managers: ["systemd", "systemctl"],
 },
 events: { what: "events", managers: ["windows", "systemd", "openrc"] },
 dependencies: {
  what: "dependencies between services",
  managers: ["windows", "systemd", "systemctl", "openrc", "sysv"],
 },
};
const WINDOWS_USER_SCOPE = ["userScope", "startArguments"];
const isWindowsUser = ({ manager, scope }) => manager === "windows" && scope === "user";
function has(place, capability) {
 if (isWindowsUser(place))
  return WINDOWS_USER_SCOPE.includes(capability);
 return CAPABILITIES[capability].managers.includes(place.manager);
}
function capabilitiesOf(place) {
 const entries = Object.keys(CAPABILITIES).map((key) => [key, has(place, key)]);
 return Object.fromEntries(entries);
}
function unsupported(place, capability) {
 const who = isWindowsUser(place) ? "the user scope of windows" : place.manager;
 return new SystemError("UNSUPPORTED", \`\${who} does not support \${CAPABILITIES[capability].what}\`);
}
function requireCapability(place, capability) {
 if (!has(place, capability))
  throw unsupported(place, capability);
}
function requireLocal({ host }, what) {
 if (host !== undefined) {
  throw new SystemError("UNSUPPORTED", \`\${what} needs the machine's own files; run this on that host\`);
 }
}
const SERVICE_STATES = [
 "RUNNING",
 "STOPPED",
 "START_PENDING",
 "STOP_PENDING",
 "CONTINUE_PENDING",
 "PAUSE_PENDING",
 "PAUSED",
 "UNKNOWN",
];
const WINDOWS_SERVICE_TYPES = [
 "ownProcess",
 "shareProcess",
 "kernelDriver",
 "fileSystemDriver",
 "adapter",
 "recognizerDriver",
];
function fields(checks, ...required) {
 return (value, what) => {
  const given = checkObject(value, what, Object.keys(checks));
  const entries = Object.entries(checks).map(([key, check]) => {
   const absent = given[key] === undefined && !required.includes(key);
   return [key, absent ? undefined : check(given[key], \`\${what}.\${key}\`)];
  });
  return Object.fromEntries(entries.filter(([, checked]) => checked !== undefined));
 };
}
function unless(usual, check) {
 return (value, what) => {
  const checked = check(value, what);
  return JSON.stringify(checked) === JSON.stringify(usual) ? undefined : checked;
 };
}
const oneOf = (...choices) => (value, what) => checkChoice(value, what, choices);
const milliseconds = (least) => (value, what) => checkInteger(value, what, least, LONGEST_TIMER);
function text(value, what) {
 if (typeof value !== "string")
  throw new TypeError(\`\${what} must be a string, but its type is \${typeof value}\`);
 if (/\\p{Surrogate}/u.test(value))
  throw new TypeError(\`\${what} must be valid Unicode, but has half a surrogate pair\`);
 return checkString(value, what);
}
function line(value, what) {
 if (/[\\n\\r]/.test(text(value, what)))
  throw new TypeError(\`\${what} must be a single line\`);
 return text(value, what);
}
const name = (value, what) => line(checkName(value, what), what);
function command(value, what) {
 if (!Array.isArray(value))
  throw new TypeError(\`\${what} must be an array of the program and its arguments\`);
 if (!value[0])
  throw new TypeError(\`\${what} must begin with a program\`);
 return checkArray(value, what, text);
}
function password(value, what) {
 const concealed = typeof value === "object" && value && "reveal" in value && typeof value.reveal === "function";
 return concealed ? value : text(value, what);
}
function dictionary(key, check) {
 return (value, what) => {
  if (typeof value !== "object" || !value || Symbol.iterator in value) {
   throw new TypeError(\`\${what} must be a plain object\`);
  }
  const given = checkObject(value, what);
  return Object.fromEntries(Object.keys(given).sort().map((name) => {
   const shown = quote(name.replace(/=[^]*/, "=…"));
   if (!key.test(name))
    throw new TypeError(\`\${what} cannot have the name \${shown}\`);
   return [name, check(given[name], \`\${what}.\${name}\`)];
  }));
 };
}
const integer = (least, most) => (value, what) => checkInteger(value, what, least, most);
const restartPolicy = fields({
 on: oneOf("failure", "always", "never"),
 delay: milliseconds(0),
 maxDelay: milliseconds(0),
 limit: integer(0, 1_000_000),
}, "on");
function restart(value, what) {
 const { on, delay = DEFAULT_RESTART_DELAY, maxDelay = delay, limit } = restartPolicy(value, what);
 if (maxDelay < delay) {
  throw new RangeError(\`\${what}.maxDelay must be at least the delay of \${delay}, not \${maxDelay}\`);
 }
 if (on === "never")
  return undefined;
 return { on, delay, ...maxDelay > delay && { maxDelay }, ...limit !== undefined && { limit } };
}
const SIGNALS$1 = "TERM INT QUIT HUP USR1 USR2 WINCH ABRT KILL BREAK".split(" ")
 .map((name) => \`SIG\${name}\`);
const signal = oneOf(...SIGNALS$1);
const log = fields({ file: line, maxSize: integer(1024, 2 ** 40), keep: integer(0, 1000) });
function filledLine(value, what) {
 if (line(value, what) === "")
  throw new TypeError(\`\${what} must not be empty\`);
 return line(value, what);
}
function host(value, what) {
 if (/^[\\w.:%-]+$/.test(name(value, what)))
  return name(value, what);
 throw new TypeError(\`\${what} must be a host name or an address, not \${quote(value)}\`);
}
function url(value, what) {
 const given = line(value, what);
 if (!/^https?:\\/\\//i.test(given) || !URL.canParse(given))
  throw new TypeError(\`\${what} must be an http or https URL\`);
 const { username, password } = new URL(given);
 if (username || password) {
  throw new TypeError(\`\${what} must not have a user or a password, since any user can read it\`);
 }
 return given;
}
const readyFields = fields({
 port: integer(1, 65_535),
 host,
 url,
 log: filledLine,
});
function ready(value, what) {
 const check = readyFields(value, what);
 if (["port", "port,host", "url", "log"].includes(Object.keys(check).join()))
  return check;
 throw new TypeError(\`\${what} must have just one of port, url and log, and host goes only with port\`);
}
function wholeSeconds(value, what) {
 const period = checkInteger(value, what, 0, 1000 * (2 ** 32 - 2));
 if (period % 1000 !== 0)
  throw new RangeError(\`\${what} must be whole seconds, in milliseconds, not \${period}\`);
 return period;
}
const failureAction = fields({
 action: oneOf("none", "restart", "reboot", "run"),
 delay: unless(0, (value, what) => checkInteger(value, what, 0, 2 ** 32 - 1)),
}, "action");
const failureActions = fields({
 actions: (value, what) => checkArray(value, what, failureAction),
 resetPeriod: wholeSeconds,
 command: unless("", text),
 rebootMessage: unless("", text),
 onErrorExit: unless(false, checkBoolean),
}, "actions");
const windows = fields({
 type: unless("ownProcess", oneOf(...WINDOWS_SERVICE_TYPES)),
 interactive: unless(false, checkBoolean),
 driverStart: oneOf("boot", "system"),
 errorControl: unless("normal", oneOf("ignore", "normal", "severe", "critical")),
 loadOrderGroup: unless("", line),
 failureActions: unless({ actions: [] }, failureActions),
});
function directiveValues(value, what) {
 const values = checkArray([value].flat(), what, line).map((item) => item.trim());
 if (values.length === 0)
  throw new TypeError(\`\${what} must have a value\`);
 return values.length === 1 ? values[0] ?? "" : values;
}
const section = unless({}, dictionary(/^[A-Za-z][\\w-]*$/, directiveValues));
const systemd = fields({
 watchdog: milliseconds(1),
 directives: unless({}, fields({ Unit: section, Service: section, Install: section })),
});
const spec = fields({
 name,
 command,
 displayName: unless("", line),
 description: unless("", text),
 startType: oneOf("auto", "delayed", "manual", "disabled"),
 account: name,
 password,
 createAccount: unless(false, checkBoolean),
 workingDirectory: text,
 environment: unless({}, dictionary(/^[^=\\p{Cc}\\p{Surrogate}]+$/u, text)),
 environmentFiles: unless([], (value, what) => checkArray(value, what, filledLine)),
 dependencies: unless([], (value, what) => [...new Set(checkArray(value, what, name))]),
 waitForNetwork: unless(false, checkBoolean),
 ready,
 revision: unless("", text),
 maxOpenFiles: integer(16, 2 ** 30),
 restart,
 stopTimeout: milliseconds(1),
 stopSignal: unless("SIGTERM", signal),
 stopCommand: command,
 reloadSignal: signal,
 log: unless({}, log),
 hosted: unless(false, checkBoolean),
 windows: unless({}, windows),
 systemd: unless({}, systemd),
}, "name", "command");
function checkSpec(value, what = "spec") {
 const checked = spec(value, what);
 const size = JSON.stringify({ ...checked, password: undefined, startType: undefined }).length;
 if (size > LARGEST_SPEC) {
  throw new RangeError(\`\${what} must be at most \${LARGEST_SPEC} characters as JSON, not \${size}\`);
 }
 if (checked.password !== undefined && checked.account === undefined) {
  throw new TypeError(\`\${what}.password needs \${what}.account\`);
 }
 if (checked.password !== undefined && checked.createAccount) {
  throw new TypeError(\`\${what}.createAccount makes an account that has no password, so leave out \${what}.password\`);
 }
 if (checked.dependencies?.includes(checked.name)) {
  throw new TypeError(\`\${what}.dependencies must not name the service itself\`);
 }
 if (checked.reloadSignal && checked.hosted) {
  throw new TypeError(\`\${what}.reloadSignal is for a program that is not hosted; runService reloads by itself\`);
 }
 if (checked.displayName === checked.name)
  delete checked.displayName;
 return { ...checked, startType: checked.startType ?? "auto" };
}
const BATCH_FILE = /\\.(bat|cmd)[. ]*$/i;
const POWERSHELL_SCRIPT = /\\.ps1$/i;
const LONGEST_COMMAND_LINE = 32_766;
const LONGEST_BATCH_LINE = 8191;
const BATCH_LIMITS = [
 [/["%!^\\p{Cc}]/u, 'has ", %, !, ^ or a control character'],
 [/^(?=.*[^\\w#$*+./:?@\\\\-]).*\\\\$/s, "needs quotes and ends in a backslash"],
];
const POWERSHELL_LIMITS = [
 [/["\\p{Cc}]/u, 'has " or a control character'],
 [/^[-\\u2013-\\u2015].*:/s, "begins with a dash and has a colon"],
 [/^(-|--|--%)$/, "is -, -- or --%"],
];
const isScript = (path) => BATCH_FILE.test(path) || POWERSHELL_SCRIPT.test(path);
const systemProgram = (path) => node_path.win32.join(process.env.SystemRoot ?? "C:\\\\Windows", "System32", path);
function checkArguments(args, limits, what, kind) {
 for (const [index, argument] of args.entries()) {
  const [, fault] = limits.find(([pattern]) => pattern.test(argument)) ?? [];
  if (!fault)
   continue;
  throw new TypeError(\`\${what}[\${index + 1}] \${fault}, so \${kind} would not get it as text; pass it in a variable\`);
 }
}
function batchLaunch([script = "", ...args], what) {
 if (script.includes("%"))
  throw new TypeError(\`\${what}[0] is a batch file, whose path cannot have % in it\`);
 checkArguments(args, BATCH_LIMITS, what, "a batch file");
 const words = args.map((argument) => /^[\\w#$*+./:?@\\\\-]+$/.test(argument) ? argument : \`"\${argument}"\`);
 const cmd = systemProgram("cmd.exe");
 return [cmd, \`"\${cmd}" /d /e:on /v:off /s /c "\${[\`"\${node_path.win32.normalize(script)}"\`, ...words].join(" ")}"\`];
}
function withPowerShell(command, what) {
 checkArguments(command.slice(1), POWERSHELL_LIMITS, what, "PowerShell");
 const flags = ["-NoLogo", "-NoProfile", "-NonInteractive", "-ExecutionPolicy", "Bypass", "-File"];
 return [systemProgram("WindowsPowerShell\\\\v1.0\\\\powershell.exe"), ...flags, ...command];
}
function launchOf(command, what = "command") {
 const isBatch = BATCH_FILE.test(command[0] ?? "");
 const words = POWERSHELL_SCRIPT.test(command[0] ?? "") ? withPowerShell(command, what) : command;
 const [program, line] = isBatch ? batchLaunch(command, what) : [words[0] ?? "", joinCommandLine(words, false)];
 const longest = isBatch ? LONGEST_BATCH_LINE : LONGEST_COMMAND_LINE;
 if (line.length > longest)
  throw new RangeError(\`\${what} must fit Windows' command line of \${longest} characters\`);
 return [program, line];
}
const START_TYPES = {
 boot: SERVICE_BOOT_START,
 system: SERVICE_SYSTEM_START,
 auto: SERVICE_AUTO_START,
 manual: SERVICE_DEMAND_START,
 disabled: SERVICE_DISABLED,
};
const FAILURE_ACTIONS = {
 none: SC_ACTION_NONE,
 restart: SC_ACTION_RESTART,
 reboot: SC_ACTION_REBOOT,
 run: SC_ACTION_RUN_COMMAND,
};
const NEVER = 0xffffffff;
const ERROR_CONTROLS = {
 ignore: SERVICE_ERROR_IGNORE,
 normal: SERVICE_ERROR_NORMAL,
 severe: SERVICE_ERROR_SEVERE,
 critical: SERVICE_ERROR_CRITICAL,
};
const NETWORK = ["Tcpip", "Afd"];
const PASSWORDLESS = /^NT (AUTHORITY|SERVICE)\\\\|\\$$/i;
const SIGNALS = [
 ["stopSignal", ["SIGINT", "SIGBREAK", "SIGKILL"]],
 ["reloadSignal", ["SIGINT", "SIGBREAK"]],
];
function isDriver({ windows }) {
 return windows?.type !== undefined && windows.type !== "ownProcess" && windows.type !== "shareProcess";
}
function isDriverMask(mask) {
 return isDriver({ windows: { type: namesIn(SERVICE_TYPES, mask)[0] } });
}
function isSupervised(spec) {
 return !spec.hosted && !isDriver(spec);
}
function typeMask({ windows = {} }, old = 0) {
 const { type = "ownProcess", interactive } = windows;
 const kinds = Object.values(SERVICE_TYPES).reduce((all, bit) => all | bit);
 const mask = namesIn(SERVICE_TYPES, old)[0] === type ? old : old & ~kinds | SERVICE_TYPES[type];
 return interactive ? mask | SERVICE_INTERACTIVE_PROCESS : mask & ~SERVICE_INTERACTIVE_PROCESS;
}
function startValue({ startType = "auto", windows }) {
 return START_TYPES[windows?.driverStart ?? (startType === "delayed" ? "auto" : startType)];
}
function passwordFor({ account, password }) {
 if (account === undefined || /^NT AUTHORITY\\\\/i.test(account))
  return "";
 if (PASSWORDLESS.test(account))
  return null;
 return typeof password === "object" ? password.reveal() : password ?? null;
}
function hasPassword(account) {
 const name = accountName(account);
 return name !== undefined && !PASSWORDLESS.test(name) && !name.startsWith("\\\\");
}
function needsLogonRight(spec) {
 return spec.account !== undefined && !isDriver(spec) && !/^NT (AUTHORITY|SERVICE)\\\\/i.test(spec.account);
}
function missingForNetwork(dependencies = []) {
 return NETWORK.filter((needed) => !dependencies.some((name) => name.toLowerCase() === needed.toLowerCase()));
}
function allDependencies({ dependencies = [], waitForNetwork }) {
 return waitForNetwork ? [...dependencies, ...missingForNetwork(dependencies)] : dependencies;
}
function impliedFailureActions({ restart, hosted }) {
 return restart && { actions: [{ action: "restart", delay: restart.delay }], onErrorExit: hosted };
}
function accountName(account) {
 if (!account || /^(\\.\\\\)?LocalSystem$|^NT AUTHORITY\\\\SYSTEM$/i.test(account))
  return undefined;
 const builtIn = /^(?:NT AUTHORITY\\\\)?(?:(Local)|Network) ?Service$/i.exec(account);
 if (builtIn)
  return \`NT AUTHORITY\\\\\${builtIn[1] ? "Local" : "Network"}Service\`;
 return /[\\\\@]/.test(account) ? account : \`.\\\\\${account}\`;
}
function createdAccount({ name, account = "" }) {
 const virtual = virtualAccount(name);
 if (/^(\\.\\\\)?[^\\\\@]*$/.test(account) || account.toLowerCase() === virtual.toLowerCase())
  return virtual;
 throw new TypeError(\`createAccount gives the service the account \${quote(virtual)}, and not \${quote(account)}\`);
}
function checkCommands(spec) {
 for (const field of ["command", "stopCommand"]) {
  const command = spec[field];
  if (command?.[0]?.includes('"'))
   throw new TypeError("A program's path cannot have a quote in it");
  if (command)
   launchOf(command, field);
 }
}
function checkCombination(spec) {
 const { windows = {}, account, password, command, startType } = spec;
 const driver = isDriver(spec);
 const [, mistake] = [
  [driver && command.length > 1, "A driver's command is the path of its file, with no arguments"],
  [driver && (windows.interactive || startType === "delayed"), "A driver cannot be interactive or delayed"],
  [
   windows.driverStart && !(driver && startType === "auto"),
   'windows.driverStart needs a driver whose start type is "auto"',
  ],
  [startType === "delayed" && windows.loadOrderGroup, "A delayed service cannot be in a load order group"],
  [
   !isSupervised(spec) && isScript(command[0] ?? ""),
   "Windows starts a hosted service itself, so its program must be an executable, and not a script",
  ],
  [windows.interactive && account !== undefined, "windows.interactive needs the LocalSystem account"],
  [windows.type === "shareProcess" && !spec.hosted, "A service that shares a process must be hosted"],
  [
   spec.hosted && spec.restart && windows.failureActions,
   "A hosted service takes restart or windows.failureActions, not both",
  ],
  [
   windows.failureActions?.resetPeriod !== undefined && windows.failureActions.actions.length === 0,
   "resetPeriod needs actions",
  ],
  [password && account && PASSWORDLESS.test(account), \`The account \${quote(account)} takes no password\`],
 ].find(([wrong]) => wrong) ?? [];
 if (mistake)
  throw new TypeError(mistake);
 checkCommands(spec);
 if (joinCommandLine(command, true).length > LONGEST_COMMAND_LINE) {
  throw new RangeError(\`command must fit Windows' command line of \${LONGEST_COMMAND_LINE} characters\`);
 }
}
function supervisorField(spec) {
 const inRestart = ["maxDelay", "limit"].find((field) => spec.restart?.[field] !== undefined);
 return SUPERVISOR_FIELDS.find((field) => spec[field] !== undefined) ?? (inRestart && \`restart.\${inRestart}\`);
}
function needsFormat2(spec) {
 return supervisorField(spec) !== undefined || spec.environmentFiles !== undefined ||
  isScript(spec.command[0] ?? "") || Object.entries(spec.environment ?? {}).some(extendsPath);
}
function checkSupervision(spec) {
 const field = supervisorField(spec) ?? (spec.ready && "log" in spec.ready ? "ready.log" : undefined);
 if (field && !isSupervised(spec)) {
  const kind = isDriver(spec) ? "a driver" : "a hosted service";
  throw new SystemError("UNSUPPORTED", \`on Windows, \${kind} cannot have \${field}, which takes daemonry's supervisor\`);
 }
 checkSignals(spec);
}
function checkSignals(spec) {
 for (const [field, allowed] of SIGNALS) {
  const signal = spec[field];
  if (signal === undefined || allowed.includes(signal))
   continue;
  throw new SystemError("UNSUPPORTED", \`Windows cannot use \${signal} as a \${field}; it has \${allowed.join(", ")}\`);
 }
}
function checkNames(given) {
 for (const name of [given.name, given.displayName ?? ""]) {
  if (name.length > LONGEST_SERVICE_NAME) {
   throw new RangeError(\`Windows allows \${LONGEST_SERVICE_NAME} characters in a name, not \${name.length}\`);
  }
 }
 if (/[/\\\\]/.test(given.name)) {
  throw new TypeError(\`Windows cannot have a service named \${quote(given.name)}: it has a slash\`);
 }
}
function adaptSpec(given, current, target) {
 checkNames(given);
 const driver = isDriver(given);
 const named = driver ? given.account : given.createAccount ? createdAccount(given) : accountName(given.account);
 const account = named?.toLowerCase() === current?.account?.toLowerCase() ? current?.account : named;
 const spec = checkSpec({ ...given, account, hosted: driver ? undefined : given.hosted });
 checkCombination(spec);
 checkSupervision(spec);
 const stored = ["environment", ...COMMON_FIELDS].find((field) => spec[field] !== undefined);
 if (driver && stored)
  throw new SystemError("UNSUPPORTED", \`a driver cannot have \${stored}\`);
 if (isSupervised(spec))
  requireLocal(target, "a program that is not hosted");
 if (stored)
  requireLocal(target, stored);
 return spec;
}
const LOGON_RIGHT = "SeServiceLogonRight";
const prefixOf = ({ host = "" }) => \`\${fileNameFor(host)}.\`;
const pathOf$1 = (target, name) => node_path.join(folderFor("changes"), \`\${prefixOf(target)}\${fileNameFor(name)}.json\`);
async function saveEntry(target, entry) {
 const path = pathOf$1(target, entry.name);
 try {
  await promises.writeFile(\`\${path}.new\`, JSON.stringify({ ...entry, format: FORMAT_VERSION }), { flush: true });
  await retryWhileHeld(() => promises.rename(\`\${path}.new\`, path));
 }
 catch (error) {
  await promises.unlink(\`\${path}.new\`).catch(() => { });
  throw error;
 }
}
function removeEntry(target, name) {
 return retryWhileHeld(() => promises.rm(pathOf$1(target, name), { force: true }));
}
async function entryFiles(target) {
 const files = await promises.readdir(folderFor("changes")).catch(() => []);
 return files.filter((file) => file.startsWith(prefixOf(target)) && file.endsWith(".json"))
  .map((file) => node_path.join(folderFor("changes"), file));
}
function isIrreversible({ before, after }) {
 return after?.account !== undefined && hasPassword(before?.account ?? "");
}
function missingSettings({ before, after = {} }, now) {
 const sorted = (names = []) => names.map((name) => name.toLowerCase()).sort().join("/");
 const respelled = (name) => name === "account" || (name === "imagePath" && isDriverMask(now.type ?? 0)) ||
  (["description", "displayName"].includes(name) && String(after[name]).startsWith("@"));
 return filterSettings(after, (name) => {
  if (now[name] === undefined || !differs(now, after, name))
   return false;
  if (name === "dependencies")
   return sorted(now.dependencies) !== sorted(after.dependencies);
  return !respelled(name) || (before !== undefined && !differs(now, before, name));
 });
}
function currentSettings(target, name) {
 return withService(target, name, SERVICE_QUERY_CONFIG, (open) => readSettings(open, !target.host))
  .catch((error) => hasCode(error, "NOT_FOUND") ? undefined : Promise.reject(error));
}
async function deleteService(service) {
 const outcome = await callScm(advapi32$j.DeleteService, service);
 if (outcome.value || outcome.error !== ERROR_SERVICE_MARKED_FOR_DELETE)
  succeeded(outcome);
}
async function restore(target, name, old, driver) {
 if (Object.keys(old).length === 0)
  return;
 const password = old.account === undefined || driver
  ? null
  : passwordFor({ account: accountName(old.account) });
 await withService(target, name, accessFor(old), async (open) => {
  await writeOtherSettings(open, old);
  await writeMainSettings(open.service, old, password);
 });
}
async function undoEntry(target, entry, interrupted) {
 const { name, before, after } = entry;
 const now = await currentSettings(target, name);
 if (now) {
  const missing = missingSettings(entry, now);
  const reachedEnd = before ? differs(now, before, "account") : now.startType !== SERVICE_DISABLED;
  if (interrupted && (reachedEnd || (after && Object.keys(missing).length === 0)))
   return false;
  if (reachedEnd && isIrreversible(entry))
   return false;
  if (before) {
   const ours = (key) => after?.[key] !== undefined && !(interrupted && key in missing);
   const old = filterSettings(before, (key) => ours(key) && differs(now, before, key));
   await restore(target, name, old, isDriverMask(before.type ?? 0));
  }
  else {
   await withService(target, name, DELETE, ({ service }) => deleteService(service));
  }
 }
 if (entry.grantedTo)
  await revokeAccountRight(entry.grantedTo, LOGON_RIGHT, target.host);
 for (const { sddl, ...resource } of entry.permissions) {
  await writeSecurity(resource, parseSddl(sddl), ["dacl"], new Operation())
   .catch((error) => hasCode(error, "NOT_FOUND") || Promise.reject(error));
 }
 if (entry.makesStateKey)
  deleteSupervisorState(name);
 for (const folder of entry.folders)
  await promises.rmdir(folder).catch(() => { });
 return true;
}
async function repairInterrupted(target, operation) {
 for (const file of await entryFiles(target)) {
  try {
   const entry = JSON.parse(await promises.readFile(file, "utf8"));
   requireKnownFormat(entry.format);
   if (entry.format > 1 && await undoEntry(target, entry, true)) {
    operation.warn(\`An interrupted change of \${quote(entry.name)} has been undone\`);
   }
   await promises.rm(file);
  }
  catch (error) {
   operation.warn(\`The interrupted change in \${file} could not be undone: \${error}\`);
  }
 }
}
const SHARING = { read: FILE_SHARE_READ, write: FILE_SHARE_WRITE, delete: FILE_SHARE_DELETE };
const DISPOSITIONS = {
 createNew: CREATE_NEW,
 createAlways: CREATE_ALWAYS,
 openExisting: OPEN_EXISTING,
 openAlways: OPEN_ALWAYS,
 truncateExisting: TRUNCATE_EXISTING,
};
const FILE_FLAGS = {
 readOnly: FILE_ATTRIBUTE_READONLY,
 hidden: FILE_ATTRIBUTE_HIDDEN,
 system: FILE_ATTRIBUTE_SYSTEM,
 archive: FILE_ATTRIBUTE_ARCHIVE,
 temporary: FILE_ATTRIBUTE_TEMPORARY,
 offline: FILE_ATTRIBUTE_OFFLINE,
 encrypted: FILE_ATTRIBUTE_ENCRYPTED,
 openNoRecall: FILE_FLAG_OPEN_NO_RECALL,
 openReparsePoint: FILE_FLAG_OPEN_REPARSE_POINT,
 posixSemantics: FILE_FLAG_POSIX_SEMANTICS,
 backupSemantics: FILE_FLAG_BACKUP_SEMANTICS,
 deleteOnClose: FILE_FLAG_DELETE_ON_CLOSE,
 sequentialScan: FILE_FLAG_SEQUENTIAL_SCAN,
 randomAccess: FILE_FLAG_RANDOM_ACCESS,
 noBuffering: FILE_FLAG_NO_BUFFERING,
 overlapped: FILE_FLAG_OVERLAPPED,
 writeThrough: FILE_FLAG_WRITE_THROUGH,
};
function withLongPathPrefix(path) {
 return path.length < MAX_PATH || /^\\\\\\\\[.?]\\\\/.test(path) ? path : node_path.win32.toNamespacedPath(path);
}
async function createFile(request, operation) {
 const { path, access, share, disposition, flags, template } = request;
 const attributes = slot(SECURITY_ATTRIBUTES, {
  nLength: SECURITY_ATTRIBUTES.size,
  lpSecurityDescriptor: request.descriptor,
  bInheritHandle: request.inherit,
 });
 const open = (model) => offThread(kernel32.CreateFileW, withLongPathPrefix(path), access, share, attributes, disposition, flags, model);
 const { value, error } = await (template ? template.use(open) : open(NULL));
 if (value !== INVALID_HANDLE_VALUE)
  return unlessCancelled(new Handle(value), operation);
 const remedy = 'check its permissions, and note that a folder needs the flag "backupSemantics"';
 throw windowsError(error, error === ERROR_ACCESS_DENIED ? { remedy } : {});
}
const POLL_INTERVAL$3 = 25;
const ADMINISTRATORS_ONLY = "D:P(A;;FA;;;SY)(A;;FA;;;BA)";
async function tryLockFile(path, sddl, operation) {
 await promises.mkdir(node_path.dirname(path), { recursive: true });
 try {
  return await createFile({
   path,
   access: FILE_WRITE_DATA,
   share: 0,
   disposition: DISPOSITIONS.openAlways,
   descriptor: sddl ? encodeSecurityDescriptor(parseSddl(sddl)) : null,
   flags: 0,
   inherit: false,
   template: undefined,
  }, operation);
 }
 catch (error) {
  if (asSystemError(error)?.nativeCode !== ERROR_SHARING_VIOLATION)
   throw error;
  return undefined;
 }
}
function tryLock({ host = "" }, operation) {
 return tryLockFile(node_path.join(folderFor("changes"), \`\${fileNameFor(host)}.lock\`), ADMINISTRATORS_ONLY, operation);
}
async function waitForLock(attempt, operation) {
 const { waitingFor } = operation;
 for (;; await operation.sleep(POLL_INTERVAL$3)) {
  const lock = await attempt();
  operation.waitingFor = lock ? waitingFor : "another change of a service to finish";
  if (lock)
   return lock;
 }
}
async function takeLock(target, operation) {
 try {
  return await waitForLock(() => tryLock(target, operation), operation);
 }
 catch (error) {
  if (asSystemError(error)?.code !== "ACCESS_DENIED")
   throw error;
  return undefined;
 }
}
const { advapi32: advapi32$1 } = svc;
const PAGE_SIZE = 256 * 1024;
async function queryStatus(service) {
 const record = slot(SERVICE_STATUS_PROCESS);
 const level = SC_STATUS_PROCESS_INFO;
 succeeded(await callScm(advapi32$1.QueryServiceStatusEx, service, level, record, record.length, slot("u32")));
 return record.value;
}
async function queryByKey(scm, name) {
 if (name.length > LONGEST_SERVICE_NAME)
  return undefined;
 const record = slot(SERVICE_STATUS_PROCESS);
 const [opened, queried] = await withThreadAs(tokenOfHandle.get(scm), (thread) => thread.chain([advapi32$1.OpenServiceW, scm, name, SERVICE_QUERY_STATUS], [advapi32$1.QueryServiceStatusEx, NULL, SC_STATUS_PROCESS_INFO, record, record.length, slot("u32")], [advapi32$1.CloseServiceHandle, NULL]));
 if (!queried && NO_SUCH_NAME.includes(opened.error))
  return undefined;
 succeeded(queried ?? opened);
 return record.value;
}
async function queryByName(scm, name) {
 const record = await queryByKey(scm, name);
 const key = record ? undefined : await keyNameOf(scm, name);
 return key === undefined ? record : await queryByKey(scm, key);
}
async function enumerate(scm, types, operation) {
 const page = new Uint8Array(PAGE_SIZE);
 const [needed, count, position] = [slot("u32"), slot("u32"), slot("u32")];
 const entries = [];
 for (let more = true; more;) {
  operation.check();
  const outcome = await callScm(advapi32$1.EnumServicesStatusExW, ...[scm, SC_ENUM_PROCESS_INFO, types, SERVICE_STATE_ALL], ...[page, page.length, needed, count, position, null]);
  more = !outcome.value && outcome.error === ERROR_MORE_DATA && count.value > 0;
  if (!more)
   succeeded(outcome);
  for (const row of read$1(array(ENUM_SERVICE_STATUS_PROCESSW, count.value), page)) {
   entries.push(entryOf(row.lpServiceName ?? "", row.lpDisplayName, row.ServiceStatusProcess));
  }
 }
 return entries;
}
async function enumerateDependents(scm, service) {
 const [needed, count] = [slot("u32"), slot("u32")];
 let rows = new Uint8Array(4096);
 for (;;) {
  const state = SERVICE_STATE_ALL;
  const outcome = await callScm(advapi32$1.EnumDependentServicesW, service, state, rows, rows.length, needed, count);
  const tooSmall = !outcome.value && outcome.error === ERROR_MORE_DATA && needed.value > rows.length;
  if (!tooSmall && succeeded(outcome))
   break;
  rows = new Uint8Array(needed.value);
 }
 return await Promise.all(read$1(array(ENUM_SERVICE_STATUSW, count.value), rows).map(async (row) => {
  const name = row.lpServiceName ?? "";
  const full = await queryByName(scm, name).catch((error) => {
   if (!hasCode(error, "ACCESS_DENIED"))
    throw error;
  });
  return entryOf(name, row.lpDisplayName, full ?? { ...row.ServiceStatus, dwProcessId: 0, dwServiceFlags: 0 });
 }));
}
const POLL_INTERVAL$2 = 100;
async function ifAllowed(work) {
 try {
  if (hasFullAccess())
   await work();
 }
 catch (error) {
  if (!asSystemError(error))
   throw error;
  debug(\`maintenance is left for another time: \${error}\`);
 }
}
async function ifUnlocked(target, work) {
 const lock = await tryLock(target, new Operation());
 if (lock)
  await useOnce(lock, work);
}
function repairIfNeeded(target, operation) {
 return ifAllowed(async () => {
  if (target.caller)
   return;
  if ((await entryFiles(target)).length > 0)
   await ifUnlocked(target, () => repairInterrupted(target, operation));
 });
}
async function serviceNames(target, operation) {
 const types = SERVICE_WIN32_OWN_PROCESS | SERVICE_WIN32_SHARE_PROCESS;
 const services = await withManager(target, SC_MANAGER_ENUMERATE_SERVICE, (scm) => enumerate(scm, types, operation));
 return services.map(({ name }) => name);
}
function removeUnusedCopies(target, patience = 0) {
 return ifAllowed(async () => {
  if (target.host !== undefined || target.caller || (await copiesNotIn([])).length === 0)
   return;
  const names = await serviceNames(target, new Operation());
  const end = performance.now() + patience;
  for (const copy of await copiesNotIn(names.map((name) => readText$2(name, "ImagePath") ?? ""))) {
   while (!await removeCopy(copy) && performance.now() < end)
    await promises$1.setTimeout(POLL_INTERVAL$2);
  }
 });
}
async function beforeStart(target, name, operation) {
 await repairIfNeeded(target, operation);
 await ifAllowed(() => {
  const supervised = target.host === undefined ? readRecord(name)?.supervised : undefined;
  if (supervised?.build)
   makeLogFolder(supervised);
 });
 await ifAllowed(async () => {
  for (const path of target.host === undefined ? grantedFiles(name) : []) {
   await setReader(path, name, true, operation);
  }
 });
}
function afterStart(target, name) {
 return ifAllowed(async () => {
  if (target.host !== undefined || !readRecord(name)?.supervised)
   return;
  const others = await copiesNotIn([readText$2(name, "ImagePath") ?? ""]);
  if (others.length > 0)
   await ifUnlocked(target, () => removeUnusedCopies(target));
 });
}
const RESTART_VARIABLE = "DAEMONRY_RESTART";
async function launchFor(target, name) {
 const { args, variables = {} } = evaluation(await supervisorScript$1()) ?? {};
 if (args)
  return { line: joinCommandLine([process.execPath, ...args], false), variables };
 if (target.host !== undefined)
  return undefined;
 const supervised = readRecord(name)?.supervised;
 if (supervised?.build)
  return { line: supervised.imagePath };
 const ours = await ownSupervisor();
 if (ours)
  await ifUnlocked(target, ours.deploy);
 return ours && { line: ours.imagePath };
}
function start({ line, variables }, task) {
 const own = { NODE_OPTIONS: "", BUN_OPTIONS: "", [RESTART_VARIABLE]: JSON.stringify(task) };
 const environment = environmentBlock(Object.entries({ ...variables, ...own }));
 const helper = startDetached(line, environment);
 return () => void closing(helper, (process) => kernel32$2.TerminateProcess(process, 0));
}
async function startHelper(target, restart) {
 try {
  const launch = hasFullAccess() && await launchFor(target, restart.name);
  if (!launch)
   return void debug("there is no runtime for the helper of a restart");
  const caller = { pid: process.pid, startTime: processUsage(process.pid).startTime?.getTime() };
  return start(launch, { target, restart, caller });
 }
 catch (error) {
  if (!asSystemError(error))
   throw error;
  return void debug(\`the helper of a restart did not start: \${error}\`);
 }
}
async function waitForCaller(caller) {
 const opened = tryOpenProcess(caller, ACCESS_RIGHTS.SYNCHRONIZE);
 if (typeof opened !== "string")
  await waitForHandle(opened, new Operation());
}
const USER_SERVICE_VARIABLE = "DAEMONRY_USER_SERVICE";
const NEWLINE = 0x0a;
const WRITE_DELAY = 20;
const RETRY_INTERVAL = 250;
const ROTATION_TIMEOUT = 500;
const CLOSE_TIMEOUT = 2000;
const LARGEST_BACKLOG = 16 * 1024 * 1024;
const LONGEST_OVERRUN = 64 * 1024;
const UNWRITTEN = ".unwritten";
const timestamp = () => \`\${new Date().toISOString()} \`;
function endsInMidLine(file, size) {
 const last = node_buffer.Buffer.alloc(1);
 return size > 0 && fs__namespace.readSync(file, last, 0, 1, size - 1) === 1 && last[0] !== NEWLINE;
}
class LogWriter {
 #path;
 #options;
 #backlog = [];
 #backlogSize = 0;
 #dropped = 0;
 #midLine = false;
 #writtenMidLine = false;
 #lineIsOver = false;
 #failing = false;
 #rotationDue;
 #timer;
 constructor(path, options = {}) {
  this.#path = path;
  this.#options = options;
  try {
   const unwritten = fs__namespace.readFileSync(path + UNWRITTEN);
   fs__namespace.rmSync(path + UNWRITTEN);
   this.#queue(unwritten);
   this.endLine();
  }
  catch {
  }
 }
 write(bytes) {
  if (bytes.length === 0)
   return;
  if (this.#dropped > 0 || this.#backlogSize > LARGEST_BACKLOG)
   return void (this.#dropped += bytes.length);
  const time = timestamp();
  const start = !this.#midLine ? time : this.#lineIsOver ? \`\\n\${time}\` : "";
  this.#lineIsOver = false;
  const text = bytes.toString("latin1");
  this.#queue(node_buffer.Buffer.from(start + text.slice(0, -1).replaceAll("\\n", \`\\n\${time}\`) + text.slice(-1), "latin1"));
 }
 endLine() {
  this.#lineIsOver = true;
 }
 note(message) {
  this.endLine();
  this.write(node_buffer.Buffer.from(\`\${message}\\n\`));
 }
 flush() {
  clearTimeout(this.#timer);
  this.#timer = undefined;
  try {
   while (this.#backlog.length > 0) {
    if (this.#writeToOneFile())
     continue;
    this.#timer = setTimeout(() => this.flush(), WRITE_DELAY);
    return false;
   }
  }
  catch (error) {
   if (!this.#failing)
    this.#options.onError?.(error);
   this.#failing = true;
   this.#timer = setTimeout(() => this.flush(), RETRY_INTERVAL);
   return false;
  }
  this.#failing = false;
  const dropped = this.#dropped;
  this.#dropped = 0;
  if (dropped > 0)
   this.note(\`daemonry: \${dropped} bytes of output were lost while the log could not be written\`);
  return dropped === 0 || this.flush();
 }
 async close() {
  for (const end = performance.now() + CLOSE_TIMEOUT; performance.now() < end; await promises$1.setTimeout(RETRY_INTERVAL)) {
   if (this.flush())
    return;
  }
  clearTimeout(this.#timer);
  try {
   const start = node_buffer.Buffer.from(this.#writtenMidLine && this.#backlog.length > 0 ? timestamp() : "");
   fs__namespace.appendFileSync(this.#path + UNWRITTEN, node_buffer.Buffer.concat([start, ...this.#backlog]));
  }
  catch (error) {
   this.#options.onError?.(error);
  }
 }
 #queue(bytes) {
  if (bytes.length === 0)
   return;
  this.#backlog.push(bytes);
  this.#backlogSize += bytes.length;
  this.#midLine = bytes.at(-1) !== NEWLINE;
  this.#timer ??= setTimeout(() => this.flush(), WRITE_DELAY);
 }
 #writeToOneFile() {
  const { maxSize = DEFAULT_LOG_SIZE, makeFolder } = this.#options;
  makeFolder?.();
  let size = fs__namespace.statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0;
  if (size >= maxSize + (this.#writtenMidLine ? LONGEST_OVERRUN : 0)) {
   if (this.#rotate())
    size = 0;
   else if (performance.now() - (this.#rotationDue ??= performance.now()) < ROTATION_TIMEOUT)
    return false;
   else
    size = -Infinity;
  }
  if (size >= 0)
   this.#rotationDue = undefined;
  const room = maxSize - size;
  const file = fs__namespace.openSync(this.#path, "a+");
  try {
   const midLine = endsInMidLine(file, fs__namespace.fstatSync(file).size);
   if (midLine !== this.#writtenMidLine)
    fs__namespace.writeSync(file, midLine ? "\\n" : timestamp());
   const [first] = this.#backlog;
   const bytes = first?.length === this.#backlogSize ? first : node_buffer.Buffer.concat(this.#backlog);
   this.#backlog = [bytes];
   const lineEnd = room < bytes.length ? bytes.indexOf(NEWLINE, Math.max(room - 1, 0)) + 1 : 0;
   const written = fs__namespace.writeSync(file, bytes, 0, Math.min(lineEnd || bytes.length, room + LONGEST_OVERRUN));
   if (written === 0)
    throw new Error("the disk is full");
   this.#writtenMidLine = bytes[written - 1] !== NEWLINE;
   this.#backlogSize -= written;
   this.#backlog = written < bytes.length ? [bytes.subarray(written)] : [];
   return true;
  }
  finally {
   fs__namespace.closeSync(file);
  }
 }
 #rotate() {
  const { keep = DEFAULT_LOG_KEEP } = this.#options;
  const numbered = (number) => number === 0 ? this.#path : \`\${this.#path}.\${number}\`;
  try {
   if (keep === 0) {
    fs__namespace.truncateSync(this.#path);
    return true;
   }
   let last = 1;
   while (last < keep && fs__namespace.existsSync(numbered(last)))
    last++;
   for (; last > 0; last--)
    fs__namespace.renameSync(numbered(last - 1), numbered(last));
   fs__namespace.appendFileSync(this.#path, "");
   this.#options.copyPermissions?.(numbered(1), this.#path);
   return true;
  }
  catch {
   return false;
  }
 }
}
const user32 = library("user32.dll", {
 EnumWindows: { parameters: ["pointer", "i64"], result: "bool" },
 FindWindowExW: { parameters: ["pointer", "pointer", "utf16", "utf16"], result: "pointer" },
 GetClassNameW: { parameters: ["pointer", "buffer", "i32"], result: "i32" },
 GetWindowThreadProcessId: { parameters: ["pointer", "buffer"], result: "u32" },
 PostMessageW: { parameters: ["pointer", "u32", "u64", "i64"], result: "bool", lastError: true },
});
const WM_CLOSE = 0x10;
const HWND_MESSAGE = BigInt.asUintN(64, -3n);
const SYSTEM_CLASSES = ["OleMainThreadWndClass", "CicMarshalWndClass", "UserAdapterWindowClass"];
function ownerOf(window) {
 const pid = slot("u32");
 return user32.GetWindowThreadProcessId(window, pid) ? pid.value : undefined;
}
function topLevelWindows() {
 const windows = [];
 const collect = callback({ parameters: ["pointer", "i64"], result: "bool" }, (window) => windows.push(window) > 0);
 try {
  user32.EnumWindows(collect.address, 0n);
 }
 finally {
  collect.close();
 }
 return windows;
}
function classOf(window) {
 const name = slot(characters(257));
 user32.GetClassNameW(window, name, name.length / 2);
 return name.value;
}
function messageOnlyWindows() {
 const windows = new Set();
 for (let at = NULL; (at = user32.FindWindowExW(HWND_MESSAGE, at, null, null)) && !windows.has(at);)
  windows.add(at);
 return [...windows].filter((window) => !SYSTEM_CLASSES.includes(classOf(window)));
}
function windowsByProcess(kind = "topLevel") {
 const windows = new Map();
 for (const window of kind === "topLevel" ? topLevelWindows() : messageOnlyWindows()) {
  const pid = ownerOf(window);
  windows.get(pid)?.push(window) ?? windows.set(pid, [window]);
 }
 return windows;
}
function windowsOfThread(tid) {
 return topLevelWindows().filter((window) => user32.GetWindowThreadProcessId(window, null) === tid);
}
function closeWindows(pid, windows) {
 const posts = windows.flatMap((window) => ownerOf(window) === pid ? user32.PostMessageW(window, WM_CLOSE, 0n, 0n) : []);
 if (posts.some(({ value }) => value))
  return true;
 if (posts.some(({ error }) => error === ERROR_ACCESS_DENIED))
  throw windowsError(ERROR_ACCESS_DENIED);
 return false;
}
const api$1 = kernel32$4;
const BREAK_TIMEOUT = 2000;
let breakHandler;
let onBreak;
let queue = Promise.resolve();
async function sendBreak() {
 breakHandler ??= blockingCallback({ parameters: ["u32"], result: "u32" }, () => (onBreak?.(), 1)).address;
 const handled = new Promise((resolve) => onBreak = resolve);
 api$1.SetConsoleCtrlHandler(breakHandler, true);
 if (api$1.GenerateConsoleCtrlEvent(CTRL_BREAK_EVENT, 0))
  await Promise.race([handled, promises$1.setTimeout(BREAK_TIMEOUT)]);
}
function sendInterrupt() {
 api$1.SetConsoleCtrlHandler(NULL, true);
 api$1.GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0);
}
async function sendToEachConsole(pids, signal) {
 const reached = new Set();
 api$1.FreeConsole();
 for (const pid of pids) {
  if (reached.has(pid) || !api$1.AttachConsole(pid))
   continue;
  const attached = new Uint32Array(pids.length + 1024);
  const count = api$1.GetConsoleProcessList(attached, attached.length);
  for (const other of attached.subarray(0, count))
   reached.add(other);
  if (signal === "SIGBREAK")
   await sendBreak();
  else
   sendInterrupt();
  api$1.FreeConsole();
 }
}
function signalConsoles(pids, signal) {
 const sent = queue.then(() => sendToEachConsole(pids, signal));
 queue = sent.catch(() => { });
 return sent;
}
function closeWindowsOf(pids) {
 const windows = windowsByProcess();
 for (const pid of pids) {
  try {
   closeWindows(pid, windows.get(pid) ?? []);
  }
  catch (error) {
   if (!hasCode(error, "ACCESS_DENIED"))
    throw error;
  }
 }
}
const api = kernel32$4;
const NOT_RESUMED = 0xffffffff;
const PIPE_SIZE = 64 * 1024;
const POLL_INTERVAL$1 = 20;
const KILL_TIMEOUT = 2000;
function createPipe() {
 const ends = [slot("pointer"), slot("pointer")];
 succeeded(api.CreatePipe(...ends, null, PIPE_SIZE));
 return [new Handle(ends[0].value), new Handle(ends[1].value)];
}
async function drain(pipe, output) {
 const [thread, chunk, count] = [new NativeThread(), node_buffer.Buffer.alloc(PIPE_SIZE), slot("u32")];
 try {
  while (await thread.call(api.ReadFile, pipe.value, chunk, chunk.length, count, null)) {
   output(chunk.subarray(0, count.value));
  }
 }
 finally {
  thread.release();
  pipe.close();
 }
}
function startInJob({ command, environment, workingDirectory }, job, output) {
 const info = slot(PROCESS_INFORMATION);
 const [input, unused] = createPipe();
 try {
  for (const end of [input, output]) {
   succeeded(kernel32$3.SetHandleInformation(end.value, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT));
  }
  const startup = slot(STARTUPINFOW, {
   cb: STARTUPINFOW.size,
   dwFlags: STARTF_USESTDHANDLES,
   hStdInput: input.value,
   hStdOutput: output.value,
   hStdError: output.value,
  });
  api.SetConsoleCtrlHandler(NULL, false);
  const flags = CREATE_SUSPENDED | CREATE_UNICODE_ENVIRONMENT | CREATE_NO_WINDOW;
  succeeded(api.CreateProcessW(...[...launchOf(command), null, null, true, flags], ...[environmentBlock(environment), workingDirectory ?? null, startup, info]));
  const assigned = api.AssignProcessToJobObject(job.value, info.value.hProcess);
  if (!assigned.value)
   kernel32$2.TerminateProcess(info.value.hProcess, 1);
  succeeded(assigned);
  const resumed = api.ResumeThread(info.value.hThread);
  if (resumed.value === NOT_RESUMED)
   throw windowsError(resumed.error);
  return [new Handle(info.value.hProcess), info.value.dwProcessId];
 }
 catch (error) {
  if (info.value.hProcess)
   kernel32$3.CloseHandle(info.value.hProcess);
  throw error;
 }
 finally {
  for (const handle of [input, unused])
   handle.close();
  if (info.value.hThread)
   kernel32$3.CloseHandle(info.value.hThread);
 }
}
async function exitCodeOf(main) {
 await waitForHandle(main, new Operation());
 const code = slot("u32");
 succeeded(kernel32$2.GetExitCodeProcess(main.value, code));
 main.close();
 return code.value;
}
async function within(milliseconds, promise) {
 let timer;
 try {
  return await Promise.race([
   promise,
   new Promise((resolve) => timer = setTimeout(() => resolve(undefined), milliseconds)),
  ]);
 }
 finally {
  clearTimeout(timer);
 }
}
class ProcessTree {
 pid;
 exited;
 #main;
 #job;
 #drained;
 constructor(program, output) {
  const { job, variables } = createJob();
  let pipe, writer;
  try {
   [pipe, writer] = createPipe();
   [this.#main, this.pid] = startInJob({ ...program, environment: [...program.environment, ...Object.entries(variables)] }, job, writer);
  }
  catch (error) {
   for (const handle of [job, pipe])
    handle?.close();
   throw error;
  }
  finally {
   writer?.close();
  }
  this.#job = job;
  this.#drained = drain(pipe, output);
  this.exited = exitCodeOf(this.#main);
 }
 get running() {
  return !this.#main.closed && !hasEnded(this.#main);
 }
 async stop(signal, timeout) {
  const pids = signal === "SIGKILL" ? [] : processesIn(this.#job);
  if (pids.length > 0) {
   closeWindowsOf(pids);
   await signalConsoles(pids, signal);
   await this.#waitUntilEmpty(timeout);
  }
  await this.kill();
 }
 async kill() {
  api.TerminateJobObject(this.#job.value, 1);
  await Promise.all([this.#waitUntilEmpty(KILL_TIMEOUT), within(KILL_TIMEOUT, this.#drained)]);
  this.#job.close();
 }
 async #waitUntilEmpty(timeout) {
  const end = performance.now() + timeout;
  while (processesIn(this.#job).length > 0 && performance.now() < end)
   await promises$1.setTimeout(POLL_INTERVAL$1);
 }
}
function whenSettled(started) {
 const timer = setTimeout(started, WINDOWS_SETTLE_TIME);
 return () => clearTimeout(timer);
}
class Supervisor {
 started;
 finished;
 #service;
 #host;
 #record;
 #program;
 #log;
 #state;
 #secrets = [];
 #markStarted;
 constructor(service, host) {
  const { name, signal } = service;
  const { record } = host, program = record?.supervised;
  if (!record || !program)
   throw new SystemError("INVALID_STATE", "the service has no program to supervise");
  this.#service = service;
  this.#host = host;
  this.#record = record;
  this.#program = program;
  this.#state = { supervisorPid: process.pid, pid: 0, restarts: 0, stopTime: stopTime(record) };
  this.#log = new LogWriter(program.log, {
   ...record.log,
   makeFolder: () => makeLogFolder(program),
   copyPermissions,
   onError: (error) => void logServiceFailure(name, \`The log \${program.log} cannot be written: \${error}\`),
  });
  this.started = new Promise((resolve) => this.#markStarted = resolve);
  signal.addEventListener("abort", this.#markStarted);
  this.finished = this.#supervise().finally(() => this.#log.close());
  this.finished.catch(() => service.stop(1));
 }
 get canReload() {
  return this.#record.reloadSignal !== undefined;
 }
 reload() {
  const [{ reloadSignal }, { pid }] = [this.#record, this.#state];
  if (!reloadSignal || pid === 0)
   return;
  signalConsoles([pid], reloadSignal).catch((error) => this.#log.note(\`The reload failed: \${error.message}\`));
 }
 async #supervise() {
  const { signal } = this.#service;
  const { stopSignal = "SIGINT", stopTimeout = DEFAULT_STOP_TIMEOUT, restart } = this.#record;
  const { on = "never", delay = DEFAULT_RESTART_DELAY, maxDelay = delay, limit = Infinity } = restart ?? {};
  for (let inARow = 0; !signal.aborted; inARow++) {
   const start = performance.now();
   const { tree, exitCode } = await this.#run();
   if (exitCode === undefined)
    await this.#runStopCommand(stopTimeout);
   else
    this.#update({ pid: 0 });
   const stopped = Promise.resolve(tree?.stop(stopSignal, stopTimeout));
   if (exitCode !== undefined) {
    if (performance.now() - start >= STABLE_TIME)
     inARow = 0;
    await within(LAST_OUTPUT_TIME, stopped);
    this.#log.flush();
    this.#update({ exitCode });
    if (on === "never" || (on === "failure" && exitCode === 0))
     this.#service.stop(exitCode);
    else if (inARow >= limit)
     this.#service.stop(exitCode || 1);
    else
     await this.#reportUnlessStopping("RESTART_PENDING", exitCode);
   }
   await stopped;
   this.#log.endLine();
   const wait = Math.max(delay, Math.min(Math.max(delay, 1) * 2 ** inARow, maxDelay));
   await promises$1.setTimeout(wait, undefined, { signal }).then(() => this.#state.restarts++, () => { });
  }
 }
 async #run() {
  const { signal, args } = this.#service;
  const { hosted } = this.#host;
  let tree;
  try {
   this.#secrets = loadEnvironmentFiles(this.#record.environmentFiles);
   tree = this.#launch([...this.#program.command, ...hosted ? [] : args], hosted?.variables);
  }
  catch (error) {
   if (!(error instanceof SystemError || error instanceof TypeError || error instanceof RangeError))
    throw error;
   this.#log.note(\`The program could not be run: \${error.message}\`);
   return { exitCode: error instanceof SystemError && typeof error.nativeCode === "number" ? error.nativeCode : 1 };
  }
  const stopWaiting = (hosted?.whenStarted ?? whenSettled)(() => {
   if (!tree.running)
    return;
   this.#markStarted();
   if (this.#state.restarts > 0)
    void this.#reportUnlessStopping("RUNNING", 0);
  });
  this.#update({ pid: tree.pid });
  let onStop;
  const stopping = new Promise((resolve) => onStop = () => resolve(undefined));
  signal.addEventListener("abort", onStop);
  try {
   return { tree, exitCode: await Promise.race([tree.exited, stopping]) };
  }
  finally {
   stopWaiting();
   signal.removeEventListener("abort", onStop);
  }
 }
 #launch(command, variables = {}) {
  const environment = [
   ...Object.entries(userVariables()),
   ...withOwnPath(this.#program.environment, process.env.PATH ?? ""),
   ...this.#secrets,
   ...Object.entries(variables),
  ];
  const { workingDirectory } = this.#record;
  return new ProcessTree({ command, environment, workingDirectory }, (bytes) => this.#log.write(bytes));
 }
 async #runStopCommand(timeout) {
  const { stopCommand } = this.#record;
  if (!stopCommand)
   return;
  try {
   const tree = this.#launch(stopCommand, { MAINPID: String(this.#state.pid) });
   const exitCode = await within(timeout, tree.exited);
   await tree.kill();
   if (exitCode === undefined)
    this.#log.note(\`The stop command was killed after \${timeout} ms\`);
   else if (exitCode !== 0)
    this.#log.note(\`The stop command ended with exit code \${exitCode}\`);
  }
  catch (error) {
   if (!(error instanceof SystemError))
    throw error;
   this.#log.note(\`The stop command could not be run: \${error.message}\`);
  }
 }
 async #reportUnlessStopping(...report) {
  if (this.#service.signal.aborted)
   return;
  await this.#host.report(...report).catch((error) => this.#log.note(\`The status was not reported: \${error.message}\`));
 }
 #update(changes) {
  try {
   this.#host.saveState(Object.assign(this.#state, changes));
  }
  catch (error) {
   this.#log.note(\`The program's state was not recorded: \${error}\`);
  }
 }
}
const userenv = library("userenv.dll", {
 CreateEnvironmentBlock: { parameters: ["buffer", "pointer", "bool"], result: "bool", lastError: true },
 DestroyEnvironmentBlock: { parameters: ["pointer"], result: "bool" },
 GetUserProfileDirectoryW: { parameters: ["pointer", "buffer", "buffer"], result: "bool", lastError: true },
});
const IMPERSONATION_LEVELS = {
 anonymous: SecurityAnonymous,
 identification: SecurityIdentification,
 impersonation: SecurityImpersonation,
 delegation: SecurityDelegation,
};
const INTEGRITY_LEVELS = ["protected", "system", "high", "mediumPlus", "medium", "low"];
const ELEVATION_TYPES = {
 [TokenElevationTypeFull]: "full",
 [TokenElevationTypeLimited]: "limited",
};
const LAST_REAL_YEAR = 2900;
function pointerIn(token, infoClass) {
 return read$1("pointer", queryToken(token, infoClass));
}
function groupsIn(token) {
 return queryTokenList(token, TokenGroups, tokenGroups).Groups.map(({ Sid, Attributes }) => ({
  sid: sidAt(Sid),
  enabled: Boolean(Attributes & SE_GROUP_ENABLED),
  enabledByDefault: Boolean(Attributes & SE_GROUP_ENABLED_BY_DEFAULT),
  mandatory: Boolean(Attributes & SE_GROUP_MANDATORY),
  owner: Boolean(Attributes & SE_GROUP_OWNER),
  denyOnly: Boolean(Attributes & SE_GROUP_USE_FOR_DENY_ONLY),
  integrity: Boolean(Attributes & SE_GROUP_INTEGRITY),
  logonId: Boolean(Attributes & SE_GROUP_LOGON_ID),
  resource: Boolean(Attributes & SE_GROUP_RESOURCE),
 }));
}
function defaultDaclIn(token) {
 const address = pointerIn(token, TokenDefaultDacl);
 return address ? decodeAcl(view(address, LARGEST_ACL), "default DACL") : null;
}
function integrityLevelIn(token) {
 const rank = integrityRank(sidAt(pointerIn(token, TokenIntegrityLevel))) ?? 0;
 return INTEGRITY_LEVELS.find((level) => rank >= (integrityRank(WELL_KNOWN_SIDS[\`\${level}Integrity\`]) ?? 0)) ??
  "untrusted";
}
function parseSourceName(bytes) {
 return String.fromCharCode(...bytes).replace(/ *(\\0.*)?$/s, "");
}
function sourceIn(token) {
 const source = slot(TOKEN_SOURCE);
 if (!advapi32$d.GetTokenInformation(token, TokenSource, source, source.length, slot("u32")).value) {
  return undefined;
 }
 const { SourceName, SourceIdentifier } = source.value;
 return { name: parseSourceName(SourceName), id: luidText(SourceIdentifier) };
}
function tokenInfo(token) {
 const statistics = queryTokenValue(token, TokenStatistics, TOKEN_STATISTICS);
 const primary = statistics.TokenType === TokenPrimary;
 const level = nameFor(IMPERSONATION_LEVELS, statistics.ImpersonationLevel);
 const expires = fileTimeToDate(statistics.ExpirationTime);
 return {
  user: sidAt(pointerIn(token, TokenUser)),
  groups: groupsIn(token),
  privileges: privilegesIn(token).map((privilege) => ({ name: privilegeName(privilege.luid), ...privilege })),
  owner: sidAt(pointerIn(token, TokenOwner)),
  primaryGroup: sidAt(pointerIn(token, TokenPrimaryGroup)),
  defaultDacl: defaultDaclIn(token),
  type: primary ? "primary" : "impersonation",
  impersonationLevel: primary ? undefined : level,
  elevated: queryTokenValue(token, TokenElevation, "bool"),
  elevationType: ELEVATION_TYPES[queryTokenValue(token, TokenElevationType, "i32")] ?? "default",
  integrityLevel: integrityLevelIn(token),
  sessionId: queryTokenValue(token, TokenSessionId, "u32"),
  source: sourceIn(token),
  statistics: {
   tokenId: luidText(statistics.TokenId),
   authenticationId: luidText(statistics.AuthenticationId),
   modifiedId: luidText(statistics.ModifiedId),
   expires: expires.getTime() > 0 && expires.getUTCFullYear() <= LAST_REAL_YEAR ? expires : undefined,
   dynamicCharged: statistics.DynamicCharged,
   dynamicAvailable: statistics.DynamicAvailable,
  },
 };
}
const { TOKEN_QUERY, TOKEN_DUPLICATE } = ACCESS_RIGHTS;
const LONGEST_PATH = 32_768;
let profile;
function profileFolder() {
 return profile ??= closing(tokenOfProcess(TOKEN_QUERY), (token) => {
  const path = new Uint8Array(2 * LONGEST_PATH);
  succeeded(userenv.GetUserProfileDirectoryW(token, path, slot("u32", LONGEST_PATH)));
  return decodeUtf16(path);
 });
}
function userFolder(kind) {
 return node_path.join(profileFolder(), "AppData", "Local", "daemonry", kind);
}
function idOf(name) {
 return node_crypto.createHash("sha256").update(name.toLowerCase()).digest("hex").slice(0, 12);
}
const ownToken = () => closing(tokenOfProcess(TOKEN_QUERY), tokenInfo);
function logonVariables() {
 return closing(tokenOfProcess(TOKEN_QUERY | TOKEN_DUPLICATE), (token) => {
  const block = slot("pointer");
  succeeded(userenv.CreateEnvironmentBlock(block, token, false));
  try {
   return readUtf16List(block.value);
  }
  finally {
   userenv.DestroyEnvironmentBlock(block.value);
  }
 });
}
const runLockOf = (id) => node_path.join(userFolder("services"), \`\${id}.lock\`);
const { HKEY_CURRENT_USER: HKEY_CURRENT_USER$1 } = reg;
const RUN_KEY = "Software\\\\Microsoft\\\\Windows\\\\CurrentVersion\\\\Run";
const APPROVAL_KEY = "Software\\\\Microsoft\\\\Windows\\\\CurrentVersion\\\\Explorer\\\\StartupApproved\\\\Run";
const LONGEST_LOGON_COMMAND = 259;
const pathOf = (id) => node_path.join(userFolder("services"), \`\${id}.json\`);
const valueOf = (name) => \`daemonry.\${name}\`;
const isInstalled = (name) => fs.existsSync(pathOf(idOf(name)));
const logonCommandFor = (imagePath, name) => \`\${imagePath} \${idOf(name)}\`;
const formatService = (service) => JSON.stringify({ format: RECORD_FORMAT, ...service });
function readText(id) {
 return promises.readFile(pathOf(id), "utf8").catch((error) => hasCode(error, "ENOENT") ? undefined : Promise.reject(error));
}
async function readService(id) {
 const text = await readText(id);
 if (text === undefined)
  return undefined;
 try {
  const { format, spec, supervisor } = JSON.parse(text);
  requireKnownFormat(format ?? RECORD_FORMAT);
  if (idOf(spec.name) === id && typeof supervisor.imagePath === "string")
   return { spec, supervisor };
 }
 catch (error) {
  if (error instanceof SystemError)
   throw error;
 }
 throw new SystemError("INVALID_STATE", \`its file \${pathOf(id)} is damaged; uninstall it, and install it again\`);
}
async function requireService(name) {
 const service = await readService(idOf(name));
 if (!service)
  throw noSuchService(name);
 return service;
}
async function allServices() {
 const files = await promises.readdir(userFolder("services"))
  .catch((error) => hasCode(error, "ENOENT") ? [] : Promise.reject(error));
 const services = [];
 for (const file of files.filter((file) => file.endsWith(".json"))) {
  try {
   const service = await readService(file.slice(0, -".json".length));
   if (service)
    services.push(service);
  }
  catch (error) {
   if (!hasCode(error, "INVALID_STATE", "UNSUPPORTED"))
    throw error;
   services.push(undefined);
  }
 }
 return services;
}
async function readInstallation(name) {
 const command = readValue$2(HKEY_CURRENT_USER$1, RUN_KEY, valueOf(name), RRF_RT_REG_SZ);
 return {
  text: await readText(idOf(name)),
  logonCommand: command && decodeUtf16(command),
  approval: readValue$2(HKEY_CURRENT_USER$1, APPROVAL_KEY, valueOf(name), RRF_RT_REG_BINARY),
 };
}
function startsAtLogon({ spec, supervisor }, { logonCommand, approval }) {
 const isTurnedOff = (approval?.[0] ?? 0) % 2 === 1;
 return logonCommand === logonCommandFor(supervisor.imagePath, spec.name) && !isTurnedOff;
}
async function writeInstallation(name, { text, logonCommand, approval }) {
 const path = pathOf(idOf(name));
 if (text !== undefined) {
  try {
   await promises.writeFile(\`\${path}.new\`, text, { flush: true });
   await retryWhileHeld(() => promises.rename(\`\${path}.new\`, path));
  }
  finally {
   await promises.rm(\`\${path}.new\`, { force: true }).catch(() => { });
  }
 }
 const command = logonCommand === undefined ? undefined : encodeUtf16(logonCommand);
 writeValue(HKEY_CURRENT_USER$1, RUN_KEY, valueOf(name), REG_SZ, command);
 writeValue(HKEY_CURRENT_USER$1, APPROVAL_KEY, valueOf(name), REG_BINARY, approval);
 if (text === undefined)
  await retryWhileHeld(() => promises.rm(path, { force: true }));
}
const ON_REQUEST = "start";
function requireStartable({ spec, supervisor }) {
 if (spec.startType === "disabled") {
  throw new SystemError("INVALID_STATE", "it is disabled; change its start type first");
 }
 if (fs.existsSync(splitImagePath(supervisor.imagePath)[0] ?? ""))
  return;
 throw new SystemError("FAILED", "its supervisor has been deleted; ensureService would put it back");
}
function launch({ spec, supervisor }, args) {
 const line = \`\${logonCommandFor(supervisor.imagePath, spec.name)} \${quoteArguments([ON_REQUEST, ...args])}\`;
 return startDetached(line, encodeUtf16List(logonVariables()));
}
const eventName = (run, request) => \`Global\\\\daemonry-\${run}-\${request}\`;
function listen(run, request, handle) {
 const attributes = slot(SECURITY_ATTRIBUTES, {
  nLength: SECURITY_ATTRIBUTES.size,
  lpSecurityDescriptor: encodeSecurityDescriptor(parseSddl(\`D:P(A;;GA;;;\${ownToken().user})\`)),
 });
 const event = new Handle(succeeded(kernel32$3.CreateEventW(attributes, false, false, eventName(run, request))));
 const wait = () => whenSignalled(event, (result) => {
  if (typeof result !== "string")
   return;
  wait();
  handle();
 });
 wait();
}
function send(run, request) {
 const opened = kernel32$3.OpenEventW(EVENT_MODIFY_STATE, false, eventName(run, request));
 if (!opened.value && opened.error === ERROR_FILE_NOT_FOUND)
  return false;
 return closing(new Handle(succeeded(opened)), (event) => succeeded(kernel32$3.SetEvent(event)));
}
const { HKEY_CURRENT_USER } = reg;
const KEY = "Software\\\\daemonry.runs";
function read(value) {
 const data = readValue$2(HKEY_CURRENT_USER, KEY, value, RRF_RT_REG_SZ);
 try {
  return data && JSON.parse(decodeUtf16(data));
 }
 catch {
  return undefined;
 }
}
function write(value, content) {
 if (content !== undefined)
  makeVolatileKey(HKEY_CURRENT_USER, KEY);
 const data = content === undefined ? undefined : encodeUtf16(JSON.stringify(content));
 writeValue(HKEY_CURRENT_USER, KEY, value, REG_SZ, data);
}
const writeRunState = (name, state) => write(idOf(name), state);
const readNextArguments = (name) => read(\`\${idOf(name)}.args\`) ?? [];
const writeNextArguments = (name, args) => write(\`\${idOf(name)}.args\`, args);
function isAlive({ supervisorPid: pid, startTime }) {
 const opened = tryOpenProcess({ pid, startTime }, ACCESS_RIGHTS.SYNCHRONIZE);
 if (typeof opened === "string")
  return false;
 return closing(opened, () => !hasEnded(opened));
}
function observe(name) {
 const run = read(idOf(name));
 if (run && isAlive(run)) {
  const { phase, supervisorPid: pid } = run;
  const state = phase === "RESTART_PENDING" ? "START_PENDING" : phase === "STOPPED" ? "STOP_PENDING" : phase;
  return { state, pid, rawCode: STATES[state], failed: false, run };
 }
 if (run && JSON.stringify(read(idOf(name))) !== JSON.stringify(run))
  return observe(name);
 const failed = run !== undefined && (run.phase !== "STOPPED" || run.result !== 0);
 return { state: "STOPPED", pid: 0, rawCode: STATES.STOPPED, failed, run };
}
const POLL_INTERVAL = 20;
function hostFor({ spec, supervisor }, run, args) {
 const { name, command, environment, hosted, workingDirectory = profileFolder() } = spec;
 const update = (changes) => writeRunState(name, Object.assign(run, changes));
 const report = (phase, result) => {
  if (phase !== "RELOADING")
   update({ phase: phase, result });
  return Promise.resolve();
 };
 const variables = { [USER_SERVICE_VARIABLE]: JSON.stringify({ id: run.id, name, args }) };
 let onStarted;
 if (hosted)
  listen(run.id, "started", () => onStarted?.());
 const whenStarted = (started) => {
  onStarted = started;
  return () => onStarted = undefined;
 };
 return {
  record: { ...recordFields(spec), workingDirectory, supervised: { ...supervisor, command, environment } },
  report,
  saveState: update,
  hosted: hosted ? { variables, whenStarted } : undefined,
 };
}
async function supervise$1(service, args) {
 const { name } = service.spec;
 const run = {
  ...{ id: node_crypto.randomUUID(), supervisorPid: process.pid, startTime: processUsage(process.pid).startTime?.getTime() },
  ...{ phase: "START_PENDING", result: 0, pid: 0, restarts: 0, stopTime: stopTime(service.spec) },
 };
 const host = hostFor(service, run, args);
 let supervisor, restarts = false;
 for (const request of ["stop", "restart"]) {
  listen(run.id, request, () => {
   restarts = request === "restart";
   lifecycle.stop("stop");
  });
 }
 if (service.spec.reloadSignal)
  listen(run.id, "reload", () => supervisor?.reload());
 const lifecycle = new Lifecycle({
  name,
  start: (running) => (supervisor = new Supervisor(running, host)).started,
  stop: () => supervisor?.finished,
 }, {
  manager: "windows",
  args,
  sockets: [],
  report: host.report,
  logFailure: (message) => logServiceFailure(name, message),
 });
 return { code: await lifecycle.stopped, restarts };
}
async function handOver(id) {
 const service = await readService(id);
 if (!service)
  return;
 const next = launch(service, readNextArguments(service.spec.name));
 while (observe(service.spec.name).pid === process.pid && !hasEnded(next))
  await promises$1.setTimeout(POLL_INTERVAL);
}
async function serve([id = "", cause, ...args]) {
 const lock = await tryLockFile(runLockOf(id), undefined, new Operation());
 const service = lock && await readService(id);
 if (!service || (cause !== ON_REQUEST && service.spec.startType !== "auto"))
  return 0;
 const { code, restarts } = await supervise$1(service, args);
 if (!restarts)
  return code;
 lock.close();
 await handOver(id);
 return code;
}
function serveUserService(args) {
 return serve(args).catch(async (error) => {
  await logServiceFailure("daemonry", \`The user service \${args[0]} could not be run: \${describeFailure(error)}\`);
  return 1;
 });
}
async function supervise() {
 let report, supervisor;
 const definition = {
  name: "daemonry",
  preshutdown: true,
  start(service) {
   supervisor = new Supervisor(service, {
    record: readRecord(service.name),
    report,
    saveState: (state) => writeSupervisorState(service.name, state),
   });
   if (supervisor.canReload)
    definition.reload = () => supervisor?.reload();
   return supervisor.started;
  },
  stop: () => supervisor?.finished,
 };
 return await serveScm([definition], (given) => report = given) ?? 1;
}
async function finishRestart$1(task) {
 const { finishRestart } = await Promise.resolve().then(() => control);
 return await finishRestart(JSON.parse(task));
}
setInterval(() => { }, LONGEST_TIMER);
const [task, args] = [process.env[RESTART_VARIABLE], process.argv.slice(2)];
void (task ? finishRestart$1(task) : args.length > 0 ? serveUserService(args) : supervise()).then((code) => process.exit(code));
const SCRIPT = \`(\${supervisorScript})(process.getBuiltinModule);\`;
const script_generated = /*#__PURE__*/Object.freeze(/*#__PURE__*/Object.defineProperty({
 __proto__: null,
 SCRIPT
}, Symbol.toStringTag, { value: 'Module' }));
async function queuedRestartDelay(target, name, status) {
 if (!snapshotOf(status).failed)
  return undefined;
 return await withService(target, name, SERVICE_QUERY_CONFIG, async ({ service }) => {
  const { actions = [] } = await readFailureActions(service) ?? {};
  const delays = actions.filter(({ Type }) => Type === SC_ACTION_RESTART).map(({ Delay }) => Delay);
  if (delays.length === 0 || (await queryConfig(service)).dwStartType === SERVICE_DISABLED)
   return undefined;
  const counts = status.dwWin32ExitCode === ERROR_PROCESS_ABORTED || await readOnErrorExit(service);
  return counts ? Math.max(...delays) : undefined;
 }).catch((error) => hasCode(error, "ACCESS_DENIED") ? undefined : Promise.reject(error));
}
const { advapi32 } = svc;
const ACCESS = {
 start: SERVICE_START,
 stop: SERVICE_STOP,
 restart: SERVICE_START | SERVICE_STOP,
 reload: SERVICE_PAUSE_CONTINUE,
 pause: SERVICE_PAUSE_CONTINUE,
 continue: SERVICE_PAUSE_CONTINUE,
};
const CONTROLS = {
 stop: { code: SERVICE_CONTROL_STOP, state: SERVICE_STOPPED },
 pause: { code: SERVICE_CONTROL_PAUSE, state: SERVICE_PAUSED },
 continue: { code: SERVICE_CONTROL_CONTINUE, state: SERVICE_RUNNING },
 reload: { code: SERVICE_CONTROL_PARAMCHANGE, state: undefined },
};
const NOT_ACCEPTED = {
 [SERVICE_CONTROL_STOP]: "it does not accept a stop at present",
 [SERVICE_CONTROL_PARAMCHANGE]: "it needs a reloadSignal, or a reload handler if hosted",
};
const LONGEST_POLL = 100;
const RESTART_TIMEOUT = 600_000;
const LONGEST_QUEUED_RESTART = 10_000;
const QUEUED_RESTART_MARGIN = 2000;
function isPending(record) {
 return snapshotOf(record).state.endsWith("PENDING");
}
async function until(service, test, operation) {
 for (let delay = 2;; delay = Math.min(2 * delay, LONGEST_POLL)) {
  const record = await queryStatus(service);
  if (test(record))
   return record;
  operation.waitingFor = \`it to go on from \${snapshotOf(record).state} at checkpoint \${record.dwCheckPoint}\`;
  await operation.sleep(delay);
 }
}
function stoppedError(record) {
 const { dwWin32ExitCode: nativeCode } = record;
 const { message, exitCode } = programEnded(exitCodeOf$1(record));
 const meaning = nativeCode && nativeCode !== ERROR_SERVICE_SPECIFIC_ERROR ? errorText(nativeCode) : undefined;
 return new SystemError("FAILED", meaning ? \`\${message} (\${meaning})\` : message, { nativeCode, exitCode });
}
function startError(error) {
 const known = windowsError(error);
 if (error === ERROR_SERVICE_DISABLED)
  return windowsError(error, { remedy: "change its start type first" });
 if (["ACCESS_DENIED", "INVALID_STATE", "UNAVAILABLE"].includes(known.code))
  return known;
 const remedy = error === ERROR_SERVICE_REQUEST_TIMEOUT
  ? "a hosted program must call runService at once"
  : undefined;
 return windowsError(error, { code: "FAILED", remedy });
}
async function sendControl(service, code, needless, operation) {
 for (;; await operation.sleep(LONGEST_POLL)) {
  const acceptsStop = (now) => code === SERVICE_CONTROL_STOP && now.dwCurrentState !== SERVICE_STOP_PENDING &&
   (now.dwControlsAccepted & SERVICE_ACCEPT_STOP) !== 0;
  const record = await until(service, (now) => !isPending(now) || acceptsStop(now), operation);
  if (needless(record))
   return record;
  operation.check();
  const { value, error } = await callScm(advapi32.ControlService, service, code, slot(SERVICE_STATUS));
  if (value)
   return record;
  if ((await queryStatus(service)).dwCurrentState !== record.dwCurrentState)
   continue;
  const remedy = error === ERROR_INVALID_SERVICE_CONTROL ? NOT_ACCEPTED[code] : undefined;
  throw windowsError(error, remedy ? { remedy } : {});
 }
}
class WindowsControl {
 #target;
 constructor(target) {
  this.#target = target;
 }
 async control(name, request, operation) {
  const { action, wait } = request;
  await this.#open(name, action, async (open) => {
   if (action === "stop")
    return await this.#stop(open, wait, operation);
   if (action !== "start" && action !== "restart")
    return await this.#send(open, action, wait, operation);
   await beforeStart(this.#target, open.key, operation);
   const restarts = action === "restart" || isBetweenRuns(await queryStatus(open.service));
   await (restarts ? this.#beginRestart(open.key, request, operation) : this.#start(open, request, operation));
   await afterStart(this.#target, open.key);
  });
 }
 #open(name, action, work) {
  return withService(this.#target, name, ACCESS[action] | SERVICE_QUERY_STATUS, work);
 }
 #stopTime(name) {
  if (this.#target.host !== undefined)
   return 0;
  try {
   const record = readRecord(name);
   return Math.max(record ? stopTime(record) : 0, readSupervisorState(name)?.stopTime ?? 0);
  }
  catch {
   return 0;
  }
 }
 async #send({ service, key }, action, wait, operation) {
  if (action === "stop")
   operation.extendTimeout(this.#stopTime(key));
  const { code, state } = CONTROLS[action];
  const before = await sendControl(service, code, (now) => now.dwCurrentState === state, operation);
  if (!wait || state === undefined || before.dwCurrentState === state)
   return;
  let moved = false;
  const after = await until(service, (now) => {
   moved ||= now.dwCurrentState !== before.dwCurrentState;
   return moved && !isPending(now);
  }, operation);
  if (after.dwCurrentState === state)
   return;
  if (after.dwCurrentState === SERVICE_STOPPED)
   throw stoppedError(after);
  throw new SystemError("FAILED", \`it went back to \${snapshotOf(after).state}\`);
 }
 async #stop(open, wait, operation) {
  const { service, key } = open;
  await this.#send(open, "stop", wait, operation);
  const failure = await queryStatus(service);
  let delay = await queuedRestartDelay(this.#target, key, failure);
  if (wait && delay !== undefined && delay <= LONGEST_QUEUED_RESTART) {
   operation.extendTimeout(delay);
   const end = performance.now() + delay + QUEUED_RESTART_MARGIN;
   const restarted = (now) => now.dwCurrentState !== SERVICE_STOPPED;
   if (!restarted(await until(service, (now) => restarted(now) || performance.now() > end, operation)))
    return;
   await this.#send(open, "stop", true, operation);
   delay = await queuedRestartDelay(this.#target, key, await queryStatus(service));
  }
  if (delay === undefined)
   return;
  operation.warn(\`\${quote(key)} has failed, and Windows may restart it within \${delay} ms. Only disabling it prevents that\`);
 }
 async #start({ service, key }, { wait, args }, operation) {
  if ((await queryStatus(service)).dwCurrentState === SERVICE_STOP_PENDING) {
   operation.extendTimeout(this.#stopTime(key));
  }
  const before = await until(service, (now) => !isPending(now) || now.dwCurrentState === SERVICE_START_PENDING, operation);
  if (before.dwCurrentState === SERVICE_PAUSED) {
   return await this.control(key, { action: "continue", wait, args }, operation);
  }
  if (before.dwCurrentState === SERVICE_STOPPED) {
   operation.check();
   operation.waitingFor = "its program to connect to the service manager";
   const vector = slot(array("utf16", args.length), args);
   const { value, error } = await callScm(advapi32.StartServiceW, service, args.length, vector);
   if (!value && error !== ERROR_SERVICE_ALREADY_RUNNING) {
    const now = await queryStatus(service);
    throw now.dwWin32ExitCode === ERROR_SERVICE_SPECIFIC_ERROR && startError(error).code === "FAILED"
     ? stoppedError(now)
     : startError(error);
   }
  }
  if (!wait)
   return;
  const after = await until(service, (now) => !isPending(now) || isBetweenRuns(now), operation);
  if (after.dwCurrentState === SERVICE_STOPPED || isBetweenRuns(after))
   throw stoppedError(after);
 }
 async #beginRestart(name, { args, wait }, operation) {
  const ifAllowed = (access, read) => withService(this.#target, name, access, read)
   .catch((error) => hasCode(error, "ACCESS_DENIED") ? undefined : Promise.reject(error));
  const config = await ifAllowed(SERVICE_QUERY_CONFIG, ({ service }) => queryConfig(service));
  if (config?.dwStartType === SERVICE_DISABLED)
   throw startError(ERROR_SERVICE_DISABLED);
  const dependents = await ifAllowed(SERVICE_ENUMERATE_DEPENDENTS, ({ scm, service }) => enumerateDependents(scm, service));
  const { state, restart } = await this.#open(name, "restart", async ({ service }) => {
   const { state, pid } = snapshotOf(await queryStatus(service));
   const running = (dependents ?? []).filter(({ state }) => state !== "STOPPED");
   return { state, restart: { name, pid, args, dependents: running.map(({ name }) => name) } };
  });
  if (state === "STOPPED" && restart.dependents.length === 0)
   return await this.#restart(restart, wait, operation);
  const endHelper = !actsAsProcess(this.#target) ? undefined : await startHelper(this.#target, restart);
  const detached = new Operation();
  detached.extendTimeout = operation.extendTimeout;
  let deadline;
  const forget = operation.onCancel(() => {
   deadline = this.#giveUpLater(restart, detached);
   if (endHelper)
    deadline.unref();
  });
  try {
   operation.check();
   operation.waitingFor = "the restart, which goes on";
   await this.#restart(restart, wait, detached);
  }
  finally {
   forget();
   clearTimeout(deadline);
   endHelper?.();
  }
 }
 #giveUpLater({ name, dependents }, operation) {
  const time = [name, ...dependents].reduce((sum, each) => sum + this.#stopTime(each), RESTART_TIMEOUT);
  const expire = () => operation.cancel(new SystemError("TIMEOUT", \`gave up waiting for \${operation.waitingFor}\`));
  return setTimeout(expire, Math.min(time, LONGEST_TIMER));
 }
 #restart({ name, pid, args, dependents }, wait, operation) {
  const failures = [];
  const act = (dependent, action) => this.control(dependent, { action, wait: true, args: [] }, operation).catch((error) => {
   if (!(error instanceof SystemError))
    throw error;
   const message = \`its dependent \${quote(dependent)} did not \${action}: \${error.message}\`;
   failures.push(new SystemError(error.code, message, error));
  });
  return this.#open(name, "restart", async (open) => {
   const now = snapshotOf(await queryStatus(open.service));
   if (now.state !== "STOPPED" && now.pid === pid) {
    for (const dependent of dependents)
     if (failures.length === 0)
      await act(dependent, "stop");
    if (failures.length === 0)
     await this.#send(open, "stop", true, operation).catch((e) => failures.push(e));
   }
   if (failures.length === 0) {
    await this.#start(open, { action: "start", args, wait: wait || dependents.length > 0 }, operation);
   }
   for (const dependent of dependents.toReversed())
    await act(dependent, "start");
   const [first] = failures;
   if (first)
    throw new SystemError(first.code, failures.map(({ message }) => message).join("; "), first);
  });
 }
 async finishRestart(restart) {
  const operation = new Operation();
  this.#giveUpLater(restart, operation);
  try {
   await this.#restart(restart, true, operation);
   return 0;
  }
  catch (error) {
   await logServiceFailure(restart.name, \`The restart of \${quote(restart.name)} could not be finished: \${error}\`);
   return 1;
  }
 }
}
async function finishRestart({ target, restart, caller }) {
 await waitForCaller(caller);
 return await new WindowsControl(target).finishRestart(restart);
}
const control = /*#__PURE__*/Object.freeze(/*#__PURE__*/Object.defineProperty({
 __proto__: null,
 WindowsControl,
 finishRestart,
 sendControl
}, Symbol.toStringTag, { value: 'Module' }));
})(process.getBuiltinModule);
`;
