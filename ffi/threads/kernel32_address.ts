import { kernel32 } from "../libraries/kernel32_hosting.ts";

/** The address of one of kernel32's functions, for native code to call. */
export function kernel32Address(name: string): bigint {
  return kernel32.GetProcAddress(kernel32.GetModuleHandleW("kernel32.dll").value, name).value;
}
