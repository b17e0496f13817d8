// The credential manager's prompts. Each blocks until a person answers, so it gets a thread of its own.
import type { Operation } from "../../../core/operation.ts";
import * as ui from "../../../ffi/libraries/credui.ts";
import { DUPLICATE_SAME_ACCESS, kernel32 } from "../../../ffi/libraries/kernel32.ts";
import { user32, WM_QUIT } from "../../../ffi/libraries/user32.ts";
import { ERROR_CANCELLED, ERROR_NOT_FOUND } from "../../../ffi/libraries/winerror.ts";
import { NULL } from "../../../ffi/memory.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { characters, slot } from "../../../ffi/struct.ts";
import { NativeThread } from "../../../ffi/threads/thread.ts";
import { succeeded, windowsError } from "../errors.ts";
import { closeWindows, windowsOfThread } from "../processes/top_level_windows.ts";

const SAVE_FLAGS = {
  never: ui.CREDUI_FLAGS_DO_NOT_PERSIST,
  ask: 0,
  always: ui.CREDUI_FLAGS_PERSIST,
  report: ui.CREDUI_FLAGS_DO_NOT_PERSIST | ui.CREDUI_FLAGS_SHOW_SAVE_CHECK_BOX,
};

/** How often a prompt that is no longer wanted is told to close, in milliseconds. */
const DISMISSAL_INTERVAL = 50;

export interface Prompt {
  target: string;
  generic: boolean;
  user: string;
  /** UTF-16 with room for the longest password: the default going in, and the answer coming out. */
  password: Uint8Array;
  save: keyof typeof SAVE_FLAGS;
  alwaysAsk: boolean;
  expectConfirmation: boolean;
  /** Undefined for the console. */
  dialog: { caption: string | null; message: string | null; parent: bigint; banner: bigint } | undefined;
}

function flagsOf({ generic, save, alwaysAsk, expectConfirmation }: Prompt): number {
  return ui.CREDUI_FLAGS_EXCLUDE_CERTIFICATES | SAVE_FLAGS[save] |
    (generic ? ui.CREDUI_FLAGS_GENERIC_CREDENTIALS : 0) |
    (alwaysAsk ? ui.CREDUI_FLAGS_ALWAYS_SHOW_UI : 0) |
    (expectConfirmation ? ui.CREDUI_FLAGS_EXPECT_CONFIRMATION : 0);
}

/** How to show a prompt on one thread, and how to dismiss it from another, given a handle to the first. */
interface PromptControls {
  show(thread: NativeThread): Promise<number>;
  dismiss(thread: bigint): void;
}

function controlsFor(request: Prompt, user: Uint8Array, save: Uint8Array): PromptControls {
  const { target, password, dialog } = request;
  const rest = [target, NULL, 0, user, user.length / 2, password, password.length / 2, save, flagsOf(request)] as const;
  if (!dialog) {
    return {
      show: (thread) => thread.call(ui.credui.CredUICmdLinePromptForCredentialsW, ...rest),
      dismiss: kernel32.CancelSynchronousIo,
    };
  }
  const info = slot(ui.CREDUI_INFOW, {
    cbSize: ui.CREDUI_INFOW.size,
    hwndParent: dialog.parent,
    pszMessageText: dialog.message,
    pszCaptionText: dialog.caption,
    hbmBanner: dialog.banner,
  });
  return {
    show: (thread) => thread.call(ui.credui.CredUIPromptForCredentialsW, info, ...rest),
    dismiss(thread): void {
      const tid = kernel32.GetThreadId(thread);
      // A modal loop may drop what is posted to its thread, but not what is posted to its window.
      closeWindows(process.pid, windowsOfThread(tid));
      user32.PostThreadMessageW(tid, WM_QUIT, 0n, 0n);
    },
  };
}

async function showUntilCancelled(controls: PromptControls, operation: Operation): Promise<number> {
  const self = kernel32.GetCurrentProcess();
  const itself = kernel32.GetCurrentThread();
  const copy = slot("pointer");
  const thread = new NativeThread();
  const dismiss = (): void => controls.dismiss(copy.value);
  let timer: ReturnType<typeof setInterval> | undefined;
  let removeListener: (() => void) | undefined;
  try {
    succeeded(await thread.call(kernel32.DuplicateHandle, self, itself, self, copy, 0, false, DUPLICATE_SAME_ACCESS));
    // It is repeated because it has no effect before the prompt is up.
    removeListener = operation.onCancel(() => timer = setInterval(dismiss, DISMISSAL_INTERVAL));
    // A runtime joins its threads before it exits.
    process.on("exit", dismiss);
    return await controls.show(thread);
  } finally {
    process.off("exit", dismiss);
    removeListener?.();
    clearInterval(timer);
    thread.close();
    if (copy.value) kernel32.CloseHandle(copy.value);
  }
}

/** Returns undefined if the user cancels. */
export async function prompt(
  request: Prompt,
  operation: Operation,
): Promise<{ user: string; save: boolean } | undefined> {
  const user = slot(characters(ui.CREDUI_MAX_USERNAME_LENGTH + 1), request.user);
  const save = slot("bool");
  const error = await showUntilCancelled(controlsFor(request, user, save), operation);
  if (error === ERROR_CANCELLED) return undefined;
  if (error) throw windowsError(error);
  return { user: user.value, save: request.save === "always" || save.value };
}

export async function confirm(target: string, valid: boolean): Promise<void> {
  const error = await offThread(ui.credui.CredUIConfirmCredentialsW, target, valid);
  if (error === ERROR_NOT_FOUND) throw windowsError(error, { remedy: "prompt with expectConfirmation first" });
  if (error) throw windowsError(error);
}
