// The SCM's three ways of reporting status.
import { hasCode } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import type { ServiceEntry } from "../../../core/services/types.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { ERROR_MORE_DATA } from "../../../ffi/libraries/winerror.ts";
import { NULL } from "../../../ffi/memory.ts";
import { array, read, slot } from "../../../ffi/struct.ts";
import { succeeded } from "../errors.ts";
import { callScm, tokenOfHandle, withThreadAs } from "./identity.ts";
import { entryOf, type StatusRecord } from "./status_record.ts";
import { keyNameOf, LONGEST_SERVICE_NAME, NO_SUCH_NAME } from "./open.ts";

const { advapi32 } = svc;

/** The most that the SCM returns at a time. */
const PAGE_SIZE = 256 * 1024;

export async function queryStatus(service: bigint): Promise<StatusRecord> {
  const record = slot(svc.SERVICE_STATUS_PROCESS);
  const level = svc.SC_STATUS_PROCESS_INFO;
  succeeded(await callScm(advapi32.QueryServiceStatusEx, service, level, record, record.length, slot("u32")));
  return record.value;
}

/** The hot path: a trip to another thread costs as much as a call, so the three calls share one. */
async function queryByKey(scm: bigint, name: string): Promise<StatusRecord | undefined> {
  if (name.length > LONGEST_SERVICE_NAME) return undefined;
  const record = slot(svc.SERVICE_STATUS_PROCESS);
  const [opened, queried] = await withThreadAs(tokenOfHandle.get(scm), (thread) =>
    thread.chain(
      [advapi32.OpenServiceW, scm, name, svc.SERVICE_QUERY_STATUS],
      [advapi32.QueryServiceStatusEx, NULL, svc.SC_STATUS_PROCESS_INFO, record, record.length, slot("u32")],
      [advapi32.CloseServiceHandle, NULL],
    ));
  if (!queried && NO_SUCH_NAME.includes(opened.error)) return undefined;
  succeeded<bigint | boolean>(queried ?? opened);
  return record.value;
}

/** Undefined if there is no service of that name or display name. */
export async function queryByName(scm: bigint, name: string): Promise<StatusRecord | undefined> {
  const record = await queryByKey(scm, name);
  const key = record ? undefined : await keyNameOf(scm, name);
  return key === undefined ? record : await queryByKey(scm, key);
}

/** Every service that has one of the type bits. Those that this user may not query are left out. */
export async function enumerate(scm: bigint, types: number, operation: Operation): Promise<ServiceEntry[]> {
  const page = new Uint8Array(PAGE_SIZE);
  const needed = slot("u32");
  const count = slot("u32");
  const position = slot("u32");
  const entries: ServiceEntry[] = [];
  for (let more = true; more;) {
    operation.check();
    const outcome = await callScm(
      advapi32.EnumServicesStatusExW,
      ...[scm, svc.SC_ENUM_PROCESS_INFO, types, svc.SERVICE_STATE_ALL] as const,
      ...[page, page.length, needed, count, position, null] as const,
    );
    more = !outcome.value && outcome.error === ERROR_MORE_DATA && count.value > 0;
    if (!more) succeeded(outcome);
    for (const row of read(array(svc.ENUM_SERVICE_STATUS_PROCESSW, count.value), page)) {
      entries.push(entryOf(row.lpServiceName ?? "", row.lpDisplayName, row.ServiceStatusProcess));
    }
  }
  return entries;
}

/** Direct and indirect dependents, which the SCM gives in the order for stopping them. */
export async function enumerateDependents(scm: bigint, service: bigint): Promise<ServiceEntry[]> {
  const needed = slot("u32");
  const count = slot("u32");
  let rows = new Uint8Array(4096);
  for (;;) {
    const state = svc.SERVICE_STATE_ALL;
    const outcome = await callScm(advapi32.EnumDependentServicesW, service, state, rows, rows.length, needed, count);
    const tooSmall = !outcome.value && outcome.error === ERROR_MORE_DATA && needed.value > rows.length;
    if (!tooSmall && succeeded(outcome)) break;
    rows = new Uint8Array(needed.value);
  }
  return await Promise.all(
    read(array(svc.ENUM_SERVICE_STATUSW, count.value), rows).map(async (row) => {
      // This record has no pid, so each is asked for its own, where that is allowed.
      const name = row.lpServiceName ?? "";
      const full = await queryByName(scm, name).catch((error) => {
        if (!hasCode(error, "ACCESS_DENIED")) throw error;
      });
      return entryOf(name, row.lpDisplayName, full ?? { ...row.ServiceStatus, dwProcessId: 0, dwServiceFlags: 0 });
    }),
  );
}
