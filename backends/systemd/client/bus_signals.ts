// systemd's signals.
import type { SystemError } from "../../../core/errors.ts";
import { Operation } from "../../../core/operation.ts";
import type { Connection, SignalListener } from "./bus_connection.ts";
import { brokerCall, managerCall, SYSTEMD, unitPath } from "./bus_protocol.ts";

const MATCHES = [
  `type='signal',sender='${SYSTEMD}'`,
  `type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='${SYSTEMD}'`,
];

/** A subscription lasts as long as its connection, which closes soon after its last use. */
const subscriptions = new WeakMap<Connection, Promise<unknown>>();

/** A restarted bus gives out the same names again, and systemd may take ours for that of an earlier subscriber. */
function unlessSubscribed(error: SystemError): void {
  if (error.nativeCode !== `${SYSTEMD}.AlreadySubscribed`) throw error;
}

function subscribe(connection: Connection): Promise<unknown> {
  let subscribed = subscriptions.get(connection);
  if (subscribed) return subscribed;
  // Callers share the subscription, so none of them may cancel it. A direct connection gets every signal anyway.
  const calls = connection.brokered ? MATCHES.map((match) => brokerCall("AddMatch", match)) : [];
  subscribed = Promise.all(
    [...calls, managerCall("Subscribe", "", [])].map((call) =>
      connection.call(call, new Operation()).catch(unlessSubscribed)
    ),
  );
  subscribed.catch((error) => connection.close(error));
  subscriptions.set(connection, subscribed);
  return subscribed;
}

/** Passes on systemd's signals until the returned function is called. If systemd leaves the bus, that is a close. */
export async function listen(
  connection: Connection,
  listener: SignalListener,
  operation: Operation,
): Promise<() => void> {
  await operation.race(subscribe(connection));
  return connection.listen({
    closed: listener.closed,
    signal(member, path, read) {
      if (member === "NameOwnerChanged") queueMicrotask(() => connection.close());
      else listener.signal(member, path, read);
    },
  });
}

/** Waits for the job that `queue` makes for a unit. Gives its result as `SystemdClient.job` does. */
export async function awaitJob(
  connection: Connection,
  unit: string,
  queue: () => Promise<string>,
  operation: Operation,
): Promise<string | undefined> {
  // A job can end before the reply that names it has been looked at. Several callers can also be given the same job.
  const early = new Map<string, string>();
  let job: string | undefined;
  const ownPath = unitPath(unit);
  let moved = false;
  let finish: (result: string | undefined) => void;
  const finished = new Promise<string | undefined>((resolve) => finish = resolve);
  const stop = await listen(connection, {
    closed: () => finish(undefined),
    signal(member, source, read) {
      if (source === ownPath && member === "PropertiesChanged") {
        moved ||= (read()[1] as [string, unknown][]).some(([name, value]) =>
          name === "ActiveState" && value !== "inactive"
        );
      }
      if (member !== "JobRemoved") return;
      const [, path, , result] = read().map(String);
      if (job === undefined) early.set(path ?? "", result ?? "");
      else if (path === job) finish(result);
    },
  }, operation);
  try {
    job = await queue();
    const result = early.get(job) ?? await operation.race(finished);
    return result === "done" && !moved ? "idle" : result;
  } finally {
    stop();
  }
}
