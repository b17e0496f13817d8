export { Handle } from "../../../backends/windows/handle.ts";
export { Secret } from "../../../backends/windows/base/secret.ts";
export {
  confirmCredentials,
  type CredentialDialogOptions,
  type CredentialPromptOptions,
  type Credentials,
  readCredentials,
  showCredentialsDialog,
} from "./credentials.ts";
export { duplicateHandle, duplicateHandleFrom, duplicateHandleInto, type DuplicateHandleOptions } from "./duplicate.ts";
export { expandEnvironmentStrings } from "./environment.ts";
export { createFile, type CreateFileOptions, type FileFlag } from "./files.ts";
export { dateToFileTime, fileTimeToDate } from "./filetime.ts";
export { getHandleInheritance, handleFromFileDescriptor, setHandleInheritance } from "./handles.ts";
export { canonicalizeGuid, createGuid, createLuid, NIL_UUID } from "./identifiers.ts";
export { loadLibrary, type LoadLibraryOptions } from "./libraries.ts";
export { createLogonIdentity, type LogonIdentity } from "./logon_identity.ts";
export { createWindowsError, formatMessage, type FormatMessageOptions, getWindowsErrorText } from "./messages.ts";
export { getVersionInfo, type VersionInfo } from "./version.ts";
export { type HandleWaitResult, waitForHandle, watchHandle } from "./wait.ts";
