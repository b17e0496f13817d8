// From the names that people give objects to the ones that advapi32 takes.
import { win32 } from "node:path";
import type { ResourceType } from "../../../backends/windows/security/resources.ts";
import { quote } from "../../../core/text.ts";

const REGISTRY_ROOTS: readonly (readonly [string, ...string[]])[] = [
  ["MACHINE", "HKLM", "HKEY_LOCAL_MACHINE"],
  ["CURRENT_USER", "HKCU", "HKEY_CURRENT_USER"],
  ["CLASSES_ROOT", "HKCR", "HKEY_CLASSES_ROOT"],
  ["USERS", "HKU", "HKEY_USERS"],
];

function registryName(name: string): string {
  const [, host = "", given = "", rest = ""] = /^(\\\\[^\\]+\\)?([^\\]*)(.*)$/s.exec(name) ?? [];
  const root = REGISTRY_ROOTS.find((names) => names.includes(given.toUpperCase()))?.[0];
  if (!root) throw new TypeError(`A registry key must start with HKLM, HKCU, HKCR or HKU, not ${quote(given)}`);
  return host + root + rest;
}

/** Makes the path absolute before the working directory can change, and adds the prefix that allows long paths. */
function fileName(path: string): string {
  return /^\\\\[.?]\\/.test(path) ? path : win32.toNamespacedPath(path);
}

export function nativeName(type: ResourceType, name: string, host: string | undefined): string {
  if (host !== undefined && (type === "file" || type === "kernel" || name.startsWith("\\\\"))) {
    throw new TypeError("options.host is for the plain name of a service, a printer, a registry key or a share");
  }
  if (type === "file") return fileName(name);
  const local = type === "registry" ? registryName(name) : name;
  return host === undefined ? local : `\\\\${host}\\${local}`;
}
