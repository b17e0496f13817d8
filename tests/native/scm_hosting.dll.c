// Stands in for the SCM's side of a running service: it starts every service in the table, and sends any control.
#define WINADVAPI
#include <stdio.h>
#include <windows.h>

static const SERVICE_TABLE_ENTRYW *table;
static struct { LPHANDLER_FUNCTION_EX handler; void *context; BOOL main_returned; SERVICE_STATUS status; } services[4];
static char journal[8192];
static WCHAR event[4096];
static volatile LONG running;

// Each report, as "service type state accepted win32 specific;".
const char *reports(void) { return journal; }
const WCHAR *last_event(void) { return event; }
DWORD checkpoint(DWORD service) { return services[service].status.dwCheckPoint; }
DWORD accepted(DWORD service) { return services[service].status.dwControlsAccepted; }

static DWORD WINAPI start(void *entry) {
  const SERVICE_TABLE_ENTRYW *service = entry;
  WCHAR argument[] = L"ärg", *arguments[] = {service->lpServiceName, argument};
  service->lpServiceProc(2, arguments);
  services[service - table].main_returned = TRUE;
  SecureZeroMemory(argument, sizeof argument);
  return 0;
}

BOOL WINAPI StartServiceCtrlDispatcherW(const SERVICE_TABLE_ENTRYW *given) {
  for (table = given; given->lpServiceName; given++) {
    InterlockedIncrement(&running);
    WaitForSingleObject(CreateThread(NULL, 0, start, (void *)given, 0, NULL), INFINITE);
  }
  while (running) Sleep(10);
  return TRUE;
}

SERVICE_STATUS_HANDLE WINAPI RegisterServiceCtrlHandlerExW(LPCWSTR name, LPHANDLER_FUNCTION_EX handler, LPVOID context) {
  ULONG_PTR i = 0;
  while (wcscmp(table[i].lpServiceName, name)) i++;
  // Registering is ServiceMain's own job.
  if (services[i].main_returned) return SetLastError(ERROR_SERVICE_NOT_IN_EXE), NULL;
  services[i].handler = handler;
  services[i].context = context;
  return (SERVICE_STATUS_HANDLE)(i + 1);
}

BOOL WINAPI SetServiceStatus(SERVICE_STATUS_HANDLE handle, LPSERVICE_STATUS s) {
  services[(ULONG_PTR)handle - 1].status = *s;
  if (s->dwCheckPoint > 1) return TRUE;
  sprintf(journal + strlen(journal), "%d %lx %lu %lx %lu %lu;", (int)(ULONG_PTR)handle - 1, s->dwServiceType, s->dwCurrentState,
          s->dwControlsAccepted, s->dwWin32ExitCode, s->dwServiceSpecificExitCode);
  if (s->dwCurrentState == SERVICE_STOPPED) InterlockedDecrement(&running);
  return TRUE;
}

// Call this from another thread than the service's. As on Windows, the event's data is gone once the handler returns.
DWORD send_control(DWORD service, DWORD control, DWORD type) {
  union { WTSSESSION_NOTIFICATION session; POWERBROADCAST_SETTING setting; BYTE bytes[32]; } data = {{sizeof data.session, 0x80000003}};
  if (type == PBT_POWERSETTINGCHANGE) {
    data.setting = (POWERBROADCAST_SETTING){{0x5d3e9a59, 0xe9d5, 0x4b00, {0xa6, 0xbd, 0xff, 0x34, 0xff, 0x51, 0x65, 0x48}}, 4};
    memcpy(data.bytes + offsetof(POWERBROADCAST_SETTING, Data), "\1\2\3\4", 4);
  }
  DWORD answer = services[service].handler(control, type, &data, services[service].context);
  SecureZeroMemory(&data, sizeof data);
  return answer;
}

static WCHAR source[256];

HANDLE WINAPI RegisterEventSourceW(LPCWSTR server, LPCWSTR name) { return wcscpy(source, name); }
BOOL WINAPI DeregisterEventSource(HANDLE log) { return *source = 0, TRUE; }

BOOL WINAPI ReportEventW(HANDLE log, WORD type, WORD category, DWORD id, PSID user, WORD count, DWORD size, LPCWSTR *strings,
                         LPVOID data) {
  swprintf(event, ARRAYSIZE(event), L"%ls %u %lu", source, type, id);
  for (WORD i = 0; i < count; i++) swprintf(event + wcslen(event), ARRAYSIZE(event) - wcslen(event), L"|%.200ls", strings[i]);
  return TRUE;
}
