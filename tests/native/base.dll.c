// Stands in for what Wine only pretends to do or lacks: encrypting memory, the credential prompts, template files
// and netmsg.dll.
#define _KERNEL32_
#define DPAPI_IMP
#define _CREDUI_
#include <stdio.h>
#define _USER32_
#include <windows.h>
#include <wincred.h>

// ---- Memory ----

static BYTE last_protected[64];

const BYTE *protected_bytes(void) { return last_protected; }

static BOOL shift(BYTE *bytes, DWORD size, DWORD flags, int by) {
  if (!size || size % CRYPTPROTECTMEMORY_BLOCK_SIZE || flags != CRYPTPROTECTMEMORY_SAME_PROCESS || size > 4096)
    return SetLastError(ERROR_INVALID_PARAMETER), FALSE;
  for (DWORD i = 0; i < size; i++) bytes[i] += by;
  return TRUE;
}

BOOL WINAPI CryptProtectMemory(void *bytes, DWORD size, DWORD flags) {
  if (!shift(bytes, size, flags, 0x55)) return FALSE;
  memcpy(last_protected, bytes, min(size, sizeof last_protected));
  return TRUE;
}

BOOL WINAPI CryptUnprotectMemory(void *bytes, DWORD size, DWORD flags) { return shift(bytes, size, flags, -0x55); }

// ---- Prompts. The target says what the user does: "cancel", "fail", "away", or anything else to answer. ----

static WCHAR request[2048], awaiting[64], saved[64];
static volatile LONG showing;

const WCHAR *last_request(void) { return request; }
const WCHAR *saved_target(void) { return saved; }
LONG prompts_showing(void) { return showing; }

static void wait_in_dialog(void) {
  MSG message;
  while (GetMessageW(&message, NULL, 0, 0) > 0) continue;
}

// A modal loop that drops what is posted to its thread. Wine has no display here, so its window is made up too.
#define DIALOG ((HWND)0x1230)
static volatile DWORD dialog_thread;

static void wait_in_modal_loop(void) {
  for (dialog_thread = GetCurrentThreadId(); dialog_thread;) Sleep(5);
}

BOOL WINAPI EnumWindows(WNDENUMPROC visit, LPARAM context) { return !dialog_thread || visit(DIALOG, context); }

DWORD WINAPI GetWindowThreadProcessId(HWND window, LPDWORD pid) {
  if (pid) *pid = GetCurrentProcessId();
  return dialog_thread;
}

BOOL WINAPI PostMessageW(HWND window, UINT message, WPARAM w, LPARAM l) {
  if (window == DIALOG && message == WM_CLOSE) dialog_thread = 0;
  return TRUE;
}

static void wait_on_console(void) {
  HANDLE input, keyboard;
  DWORD key, count;
  CreatePipe(&input, &keyboard, NULL, 0);
  ReadFile(input, &key, 1, &count, NULL);
  CloseHandle(input);
  CloseHandle(keyboard);
}

static DWORD prompt(void (*wait)(void), const WCHAR *extra, PCWSTR target, WCHAR *user, ULONG user_size, WCHAR *password,
                    ULONG password_size, BOOL *save, DWORD flags) {
  BOOL keeps = !(flags & CREDUI_FLAGS_DO_NOT_PERSIST);
  if ((flags & CREDUI_FLAGS_ALWAYS_SHOW_UI && !(flags & CREDUI_FLAGS_GENERIC_CREDENTIALS)) ||
      (flags & CREDUI_FLAGS_SHOW_SAVE_CHECK_BOX && keeps) || (flags & CREDUI_FLAGS_PERSIST && !keeps))
    return ERROR_INVALID_FLAGS;
  if (!*target || user_size <= CREDUI_MAX_USERNAME_LENGTH || password_size <= CREDUI_MAX_PASSWORD_LENGTH)
    return ERROR_INVALID_PARAMETER;
  swprintf(request, ARRAYSIZE(request), L"%ls|%ls|%ls|%lx%ls", target, user, password, flags, extra);
  if (!wcscmp(target, L"fail")) return ERROR_NO_SUCH_LOGON_SESSION;
  if (!wcscmp(target, L"cancel")) return ERROR_CANCELLED;
  if (!wcscmp(target, L"away")) return InterlockedIncrement(&showing), wait(), InterlockedDecrement(&showing), ERROR_CANCELLED;
  if (!*user) wcscpy(user, L"CORP\\zoë");
  if (!*password) wcscpy(password, L"typed Ā€");
  *save = keeps || flags & CREDUI_FLAGS_SHOW_SAVE_CHECK_BOX;
  if (keeps) lstrcpynW(flags & CREDUI_FLAGS_EXPECT_CONFIRMATION ? awaiting : saved, target, ARRAYSIZE(saved));
  return NO_ERROR;
}

DWORD WINAPI CredUICmdLinePromptForCredentialsW(PCWSTR target, PCtxtHandle context, DWORD error, PWSTR user,
                                                ULONG user_size, PWSTR password, ULONG password_size, PBOOL save,
                                                DWORD flags) {
  if (context || !(flags & (CREDUI_FLAGS_EXCLUDE_CERTIFICATES | CREDUI_FLAGS_REQUIRE_SMARTCARD))) return ERROR_INVALID_FLAGS;
  return prompt(wait_on_console, L"", target, user, user_size, password, password_size, save, flags);
}

DWORD WINAPI CredUIPromptForCredentialsW(PCREDUI_INFOW info, PCWSTR target, PCtxtHandle context, DWORD error, PWSTR user,
                                         ULONG user_size, PWSTR password, ULONG password_size, BOOL *save, DWORD flags) {
  WCHAR extra[512];
  if (context || info->cbSize != sizeof *info) return ERROR_INVALID_PARAMETER;
  swprintf(extra, ARRAYSIZE(extra), L"|%ls|%ls|%llx|%llx", info->pszCaptionText ?: L"-", info->pszMessageText ?: L"-",
           (UINT64)info->hwndParent, (UINT64)info->hbmBanner);
  void (*wait)(void) = info->hwndParent ? wait_in_modal_loop : wait_in_dialog;
  return prompt(wait, extra, target, user, user_size, password, password_size, save, flags);
}

DWORD WINAPI CredUIConfirmCredentialsW(PCWSTR target, BOOL valid) {
  if (wcscmp(target, awaiting)) return ERROR_NOT_FOUND;
  if (valid) wcscpy(saved, target);
  *awaiting = 0;
  return NO_ERROR;
}

// ---- Files ----

HANDLE WINAPI CreateFileW(LPCWSTR path, DWORD access, DWORD share, LPSECURITY_ATTRIBUTES attributes, DWORD disposition,
                          DWORD flags, HANDLE template) {
  swprintf(request, ARRAYSIZE(request), L"%ls|%lx|%lx|%lx|%lx|%llx", path, access, share, disposition, flags,
           (UINT64)template);
  return SetLastError(ERROR_NOT_SUPPORTED), INVALID_HANDLE_VALUE;
}

// ---- A message table, in US English, with the one id 2221. ----

#define DIRECTORY(name, entry) ".long 0, 0, 0; .short 0, 1; .long " #name ", " entry "\n"

__asm__(".section .rsrc, \"dr\"\n"
        "root: " DIRECTORY(11, "0x80000000 + names - root")
        "names: " DIRECTORY(1, "0x80000000 + languages - root")
        "languages: " DIRECTORY(0x409, "leaf - root")
        "leaf: .rva table; .long end - table, 0, 0\n"
        "table: .long 1, 2221, 2221, entry - table\n"
        "entry: .short end - entry, 1; .string16 \"No user %1 among %2!u!, 100%% sure.\\r\\n\"; .balign 4\n"
        "end: .text\n");
