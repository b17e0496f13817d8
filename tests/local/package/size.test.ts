import { test } from "node:test";
import { assert } from "@std/assert";
import { bundleSize } from "../../tools/bundle_size.js";
import { installTools } from "../../tools/install.js";

test("a program that only asks for a status does not bundle the installer", () => {
  const size = bundleSize("getServiceStatus", installTools());
  assert(size <= 200_000, `it has ${size} bytes`);
});
