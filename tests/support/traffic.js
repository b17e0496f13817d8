// A client that keeps sending requests to a port on loopback, and counts those that fail.
import { Agent, get } from "node:http";

const INTERVAL = 20;
const MOST_REQUESTS = 6000;
/** Milliseconds after which a request has failed. */
const PATIENCE = 60_000;

/** The body of a 200 answer, or else a text that begins with "failed". `where` is a port, or the path of a socket. */
export function ask(where, agent = false, patience = PATIENCE) {
  const address = typeof where === "string" ? { socketPath: where } : { host: "127.0.0.1", port: where };
  return new Promise((resolve) => {
    const request = get({ ...address, agent, signal: AbortSignal.timeout(patience) }, (response) => {
      let body = "";
      response.setEncoding("utf8").on("data", (text) => body += text);
      response.on("error", ({ code }) => resolve(`failed: ${code}`));
      response.on("end", () => resolve(response.statusCode === 200 ? body.trim() : `failed: ${response.statusCode}`));
    });
    request.on("error", ({ code }) => resolve(`failed: ${code}`));
  });
}

/** Runs `work` under 50 requests a second. Gives the failures, the answers that were seen, and the longest wait. */
export async function underTraffic(port, { keepAlive, patience }, work) {
  const agent = new Agent({ keepAlive });
  const requests = [];
  let longestWait = 0;
  const timer = setInterval(() => {
    if (requests.length >= MOST_REQUESTS) return;
    const start = performance.now();
    requests.push(
      ask(port, agent, patience).finally(() => longestWait = Math.max(longestWait, performance.now() - start)),
    );
  }, INTERVAL);
  try {
    await work();
  } finally {
    clearInterval(timer);
  }
  const all = await Promise.all(requests);
  agent.destroy();
  const failures = all.filter((answer) => answer.startsWith("failed"));
  return { failures, answers: [...new Set(all)].sort(), longestWait, count: all.length };
}
