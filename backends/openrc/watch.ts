import type { WatchBackend } from "../../core/services/backend.ts";
import { scriptWatch } from "../initd/watch.ts";
import { openrc } from "./status.ts";

export const watchBackend = (): WatchBackend => scriptWatch(openrc);
