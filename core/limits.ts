/** How long a call waits unless told otherwise, in milliseconds. */
export const DEFAULT_TIMEOUT = 30_000;

/** The same for `beforeDeploy`, and for another deploy of the service. A migration may rightly take long. */
export const LONG_TIMEOUT = 3_600_000;

/** The longest delay that a timer takes. A longer timeout means none. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** The longest name or pattern accepted, in UTF-16 units. No manager's own limit is above 256. */
export const LONGEST_NAME = 1024;

/** The largest spec accepted, in characters of JSON. Written out with every escape, it still fits a systemd line. */
export const LARGEST_SPEC = 128 * 1024;

/** How many changes are buffered per service for a slow reader. After that, a new change replaces the newest one. */
export const WATCH_BACKLOG = 16;

/** How many milliseconds a program without a readiness check must keep running for its start to count as a success. */
export const SETTLE_TIME = 250;

/** The same on Windows, where a process takes longer to get going. */
export const WINDOWS_SETTLE_TIME = 1000;

/** How many milliseconds the report of a program's end waits for the last output of the processes that it left. */
export const LAST_OUTPUT_TIME = 2000;
