import type { WatchBackend } from "../../core/services/backend.ts";
import { scriptWatch } from "../initd/watch.ts";
import { sysv } from "./status.ts";

export const watchBackend = (): WatchBackend => scriptWatch(sysv);
