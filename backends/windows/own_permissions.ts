// The permissions of what daemonry itself makes. Windows parses them, which keeps our own parser out of the supervisor.
import { advapi32, SDDL_REVISION_1 } from "../../ffi/libraries/advapi32_security.ts";
import { kernel32 } from "../../ffi/libraries/kernel32.ts";
import { SECURITY_ATTRIBUTES } from "../../ffi/libraries/kernel32_files.ts";
import { view } from "../../ffi/memory.ts";
import { type Slot, slot } from "../../ffi/struct.ts";
import { succeeded } from "./errors.ts";

/** Without `sddl` it is null, which gives a new object the default permissions. */
export function descriptorFor(sddl: string | undefined): Uint8Array | null {
  if (!sddl) return null;
  const address = slot("pointer");
  const size = slot("u32");
  succeeded(advapi32.ConvertStringSecurityDescriptorToSecurityDescriptorW(sddl, SDDL_REVISION_1, address, size));
  const descriptor = view(address.value, size.value).slice();
  kernel32.LocalFree(address.value);
  return descriptor;
}

export function attributesFor(sddl: string | undefined): Slot<typeof SECURITY_ATTRIBUTES> {
  return slot(SECURITY_ATTRIBUTES, { nLength: SECURITY_ATTRIBUTES.size, lpSecurityDescriptor: descriptorFor(sddl) });
}
