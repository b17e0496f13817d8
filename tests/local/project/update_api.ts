// `npm run api` records the public API as it is now. It needs Node 22.18 or later, which runs TypeScript.
import { writeFileSync } from "node:fs";
import { currentSurface, formatSnapshot, SNAPSHOT } from "./api_surface.ts";

writeFileSync(SNAPSHOT, formatSnapshot(currentSurface()));
