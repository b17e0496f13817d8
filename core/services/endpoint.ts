import type { PortCheck, UrlCheck } from "./spec.ts";

/** Where a check connects to. */
export function endpointOf(check: PortCheck | UrlCheck): { host: string; port: number; url?: URL } {
  if ("port" in check) return { host: check.host ?? "localhost", port: check.port };
  const url = new URL(check.url);
  const usualPort = url.protocol === "https:" ? 443 : 80;
  return { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port) || usualPort, url };
}
