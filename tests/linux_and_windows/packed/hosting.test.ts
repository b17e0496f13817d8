import { test } from "node:test";
import { runLifecycle, SERVER } from "../../support/hosted_server.ts";
import { PACKINGS } from "../../support/packing.ts";

for (const [form, { options, pack }] of Object.entries(PACKINGS)) {
  test(`a server packed as ${form} is a service`, options, () => runLifecycle(pack(SERVER)));
}
