// Prints how many bytes of this process's heap stay in use for each connection to the SCM that has been closed.
#include <stdio.h>
#include <windows.h>

#define CONNECTIONS 1000

static size_t in_use_after_connecting(void) {
  for (int i = 0; i < CONNECTIONS; i++) CloseServiceHandle(OpenSCManagerW(NULL, NULL, SC_MANAGER_ENUMERATE_SERVICE));
  size_t total = 0;
  PROCESS_HEAP_ENTRY entry = {0};
  HeapLock(GetProcessHeap());
  while (HeapWalk(GetProcessHeap(), &entry)) total += entry.wFlags & PROCESS_HEAP_ENTRY_BUSY ? entry.cbData : 0;
  HeapUnlock(GetProcessHeap());
  return total;
}

int main(void) {
  // The first round also sets up RPC.
  double before = in_use_after_connecting();
  printf("%.0f\n", (in_use_after_connecting() - before) / CONNECTIONS);
}
