// Requests to a running user service. Each is a named event that only the user can open. Its name has the run's random
// id in it, so nobody can make it first.
import { EVENT_MODIFY_STATE, kernel32 } from "../../../ffi/libraries/kernel32.ts";
import { ERROR_FILE_NOT_FOUND } from "../../../ffi/libraries/winerror.ts";
import { succeeded } from "../errors.ts";
import { closing, Handle } from "../handle.ts";
import { attributesFor } from "../own_permissions.ts";
import { whenSignalled } from "../wait.ts";
import { ownSid } from "./profile.ts";

/** `"started"` goes from a hosted program to its supervisor. */
export type Request = "stop" | "restart" | "reload" | "started";

/** What a hosted program finds in `USER_SERVICE_VARIABLE`. */
export interface HostedRun {
  id: string;
  name: string;
  args: readonly string[];
}

/** The name is global, since the user may be logged on in several sessions. */
const eventName = (run: string, request: Request): string => `Global\\daemonry-${run}-${request}`;

/** Calls `handle` for each such request, for as long as this process lives. */
export function listen(run: string, request: Request, handle: () => void): void {
  const attributes = attributesFor(`D:P(A;;GA;;;${ownSid()})`);
  const event = new Handle(succeeded(kernel32.CreateEventW(attributes, false, false, eventName(run, request))));
  const wait = (): unknown =>
    whenSignalled(event, (result) => {
      if (typeof result !== "string") return;
      wait();
      handle();
    });
  wait();
}

/** Returns false if nothing listens for the request. */
export function send(run: string, request: Request): boolean {
  const opened = kernel32.OpenEventW(EVENT_MODIFY_STATE, false, eventName(run, request));
  if (!opened.value && opened.error === ERROR_FILE_NOT_FOUND) return false;
  return closing(new Handle(succeeded(opened)), (event) => succeeded(kernel32.SetEvent(event)));
}
