// The security of objects, from <aclapi.h> and <sddl.h>. An object may be remote, and a write may visit a whole tree,
// so make these with offThread. Those that only work on a descriptor never wait.
import { library } from "../library.ts";

const PARTS = ["buffer", "buffer", "buffer", "buffer"] as const;

export const advapi32 = library("advapi32.dll", {
  GetNamedSecurityInfoW: { parameters: ["utf16", "i32", "u32", ...PARTS, "buffer"], result: "u32" },
  GetSecurityInfo: { parameters: ["pointer", "i32", "u32", ...PARTS, "buffer"], result: "u32" },
  SetNamedSecurityInfoW: { parameters: ["utf16", "i32", "u32", ...PARTS], result: "u32" },
  SetSecurityInfo: { parameters: ["pointer", "i32", "u32", ...PARTS], result: "u32" },
  GetFileSecurityW: { parameters: ["utf16", "u32", "buffer", "u32", "buffer"], result: "bool" },
  SetFileSecurityW: { parameters: ["utf16", "u32", "buffer"], result: "bool" },
  GetSecurityDescriptorLength: { parameters: ["pointer"], result: "u32" },
  ConvertStringSecurityDescriptorToSecurityDescriptorW: {
    parameters: ["utf16", "u32", "buffer", "buffer"],
    result: "bool",
    lastError: true,
  },
});

export const SDDL_REVISION_1 = 1;

export const SE_FILE_OBJECT = 1;
export const SE_SERVICE = 2;
export const SE_PRINTER = 3;
export const SE_REGISTRY_KEY = 4;
export const SE_LMSHARE = 5;
export const SE_KERNEL_OBJECT = 6;

export const OWNER_SECURITY_INFORMATION = 0x1;
export const GROUP_SECURITY_INFORMATION = 0x2;
export const DACL_SECURITY_INFORMATION = 0x4;
export const SACL_SECURITY_INFORMATION = 0x8;
export const LABEL_SECURITY_INFORMATION = 0x10;
export const ATTRIBUTE_SECURITY_INFORMATION = 0x20;
export const SCOPE_SECURITY_INFORMATION = 0x40;
export const UNPROTECTED_SACL_SECURITY_INFORMATION = 0x10000000;
export const UNPROTECTED_DACL_SECURITY_INFORMATION = 0x20000000;
export const PROTECTED_SACL_SECURITY_INFORMATION = 0x40000000;
export const PROTECTED_DACL_SECURITY_INFORMATION = 0x80000000;

export const SYSTEM_RESOURCE_ATTRIBUTE_ACE_TYPE = 0x12;
export const SYSTEM_SCOPED_POLICY_ID_ACE_TYPE = 0x13;
