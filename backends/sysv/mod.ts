import type { Backend } from "../../core/services/backend.ts";
import { scriptBackend } from "../initd/backend.ts";
import { sysv } from "./status.ts";

export const backend: Backend = scriptBackend(sysv, async () => (await import("./tools.ts")).tools);
