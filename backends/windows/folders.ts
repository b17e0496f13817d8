// What daemonry keeps under Program Files, where only administrators can write.
import { createHash } from "node:crypto";
import { join } from "node:path";

export function folderFor(kind: "supervisors" | "logs" | "changes" | "runs" | "originals" | "history"): string {
  return join(process.env.ProgramW6432 ?? process.env.ProgramFiles ?? "C:\\Program Files", "daemonry", kind);
}

/** A service's name as a file's. The suffix keeps it from being a device's, such as NUL. */
export function fileNameFor(name: string): string {
  const safe = name.toLowerCase().replace(/[^a-z0-9_-]/g, "_").slice(0, 60);
  return `${safe}-${createHash("sha256").update(name.toLowerCase()).digest("hex").slice(0, 8)}`;
}
