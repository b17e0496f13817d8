// Readers of flags' values.
import { checkChoice } from "../../core/check.ts";
import { quote } from "../../core/text.ts";
import type { RestartPolicy, ServiceSocket } from "../../mod.ts";
import type { Reader } from "./command.ts";
import { UsageError } from "../output/failure.ts";

const UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const DURATION = /^(\d{1,9}(?:\.\d+)?)(ms|s|m|h|d)?$/;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** Milliseconds. A bare number is seconds. */
export const duration: Reader<number> = (text, what) => {
  const [, amount, unit = "s"] = DURATION.exec(text) ?? [];
  if (!amount) throw new UsageError(`${what} must be a duration such as 500ms, 30s, 5m, 2h or 1d, not ${quote(text)}`);
  return Math.round(Number(amount) * (UNITS[unit] ?? 0));
};

/** A date and time, local unless it has a zone, or a duration before now. A bare number could be a year. */
export const moment: Reader<Date> = (text, what) => {
  const ago = text.replace(/^(\d+) ?(s|m|h|d)(?:ec|econd|in|inute|our|ay)?s? ago$/, "$1$2");
  if (DURATION.exec(ago)?.[2]) return new Date(Math.max(0, Date.now() - duration(ago, what)));
  const now = new Date();
  const daysBack = ["today", "yesterday"].indexOf(text);
  if (daysBack >= 0) return new Date(now.getFullYear(), now.getMonth(), now.getDate() - daysBack);
  const [, day, time = "00:00", zone = ""] = DATE.exec(text) ?? [];
  const date = new Date(`${day}T${time}${zone}`);
  // Date takes 30 February for a day in March.
  if (day && !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day)) return date;
  throw new UsageError(
    `${what} must be a time such as today or "2025-01-31 14:00", or a duration such as 10m, not ${quote(text)}`,
  );
};

export const count: Reader<number> = (text, what) => {
  if (!/^\d+$/.test(text)) throw new UsageError(`${what} must be a whole number, not ${quote(text)}`);
  return Number(text);
};

/** Bytes, with K, M or G for 1,024 and its powers. */
export const size: Reader<number> = (text, what) => {
  const [, amount, unit = ""] = /^(\d{1,13})(?:([KMG])i?)?B?$/i.exec(text) ?? [];
  if (!amount) throw new UsageError(`${what} must be a size such as 500K, 10M or 1G, not ${quote(text)}`);
  return Number(amount) * 1024 ** ["", "K", "M", "G"].indexOf(unit.toUpperCase());
};

/** A port, a port after an address and a colon, or an absolute path. An IPv6 address is in brackets. */
export const socket: Reader<ServiceSocket> = (text, what) => {
  if (text.startsWith("/")) return { path: text };
  const [, address, port] = /^(?:(\[.+\]|[^:]+):)?(\d+)$/.exec(text) ?? [];
  const host = address?.replace(/^\[|\]$/g, "");
  if (port) return { port: Number(port), ...host && { host } };
  throw new UsageError(`${what} must be like 8080, 127.0.0.1:8080, [::1]:8080 or /run/web.sock, not ${quote(text)}`);
};

/** A signal's name, with or without its SIG. */
export const signal: Reader<string> = (text) => text.toUpperCase().replace(/^(SIG)?/, "SIG");

export function oneOf<const T extends string>(...choices: T[]): Reader<T> {
  return (text, what) => checkChoice(text.toLowerCase(), what, choices);
}

/** systemd's and Docker's words are taken too. */
export const restartCondition: Reader<RestartPolicy["on"]> = (text, what) =>
  oneOf("failure", "always", "never")(text.replace(/^on-failure$/i, "failure").replace(/^no$/i, "never"), what);
