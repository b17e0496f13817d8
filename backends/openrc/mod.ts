import type { Backend } from "../../core/services/backend.ts";
import { scriptBackend } from "../initd/backend.ts";
import { openrc } from "./status.ts";

export const backend: Backend = scriptBackend(openrc, async () => (await import("./tools.ts")).tools);
