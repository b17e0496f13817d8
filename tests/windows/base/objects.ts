// Kernel objects for the tests, and second opinions on them, straight from kernel32.
import { library } from "../../../ffi/library.ts";
import { slot } from "../../../ffi/struct.ts";
import { Handle } from "../../../windows.ts";

export const system = library("kernel32.dll", {
  CreateEventW: { parameters: ["buffer", "bool", "bool", "utf16"], result: "pointer" },
  CreateMutexW: { parameters: ["buffer", "bool", "utf16"], result: "pointer" },
  CreateSemaphoreW: { parameters: ["buffer", "i32", "i32", "utf16"], result: "pointer" },
  GetFileAttributesW: { parameters: ["utf16"], result: "u32" },
  GetFileSize: { parameters: ["pointer", "buffer"], result: "u32" },
  GetHandleInformation: { parameters: ["pointer", "buffer"], result: "bool" },
  ReleaseMutex: { parameters: ["pointer"], result: "bool" },
  ReleaseSemaphore: { parameters: ["pointer", "i32", "buffer"], result: "bool" },
  SetEvent: { parameters: ["pointer"], result: "bool" },
  WaitForSingleObject: { parameters: ["pointer", "u32"], result: "u32" },
  WriteFile: { parameters: ["pointer", "utf8", "u32", "buffer", "buffer"], result: "bool" },
});

export const autoEvent = () => new Handle(system.CreateEventW(null, false, false, null));
export const manualEvent = () => new Handle(system.CreateEventW(null, true, false, null));
export const signal = (event) => system.SetEvent(event.value);
export const isOpen = (value) => system.GetHandleInformation(value, slot("u32"));
export const write = (file, text) => system.WriteFile(file.value, text, text.length, slot("u32"), null);
