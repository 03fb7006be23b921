/** The controller's HTTP API. No other module makes requests. */

import type { Details, Series, Snapshot, Summary } from "./types";

/** A network that vanishes without a word must still end in an error. */
const TIMEOUT_MS = 15_000;

/** The controller answered, with an error. Any other failure means that it was not reached. */
export class Refusal extends Error {}

async function request(method: "GET" | "POST", path: string): Promise<Response> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(`api/v1/${path}`, { method, signal, cache: "no-store" });
  if (!response.ok) {
    const body = (await response.json().catch(() => null)) as { error?: string } | null;
    throw new Refusal(body?.error ?? `HTTP status ${response.status}`);
  }
  return response;
}

let lastRead: Promise<unknown> = Promise.resolve();

/** Reads take turns, so that a page never has the controller work on two at once. */
function get<Body>(path: string): Promise<Body> {
  const read = lastRead.then(async () => (await (await request("GET", path)).json()) as Body);
  lastRead = read.catch(() => null);
  return read;
}

export const api = {
  runs: (): Promise<Summary[]> => get("runs"),
  summary: (run: number): Promise<Summary> => get(`runs/${run}`),
  details: (run: number): Promise<Details> => get(`runs/${run}/details`),
  snapshot: (run: number, seconds: number): Promise<Snapshot> =>
    get(`runs/${run}/snapshot?at=${seconds}`),
  series: (run: number, points: number): Promise<Series> =>
    get(`runs/${run}/series?points=${points}`),
  cancel: async (run: number): Promise<void> => {
    await request("POST", `runs/${run}/cancel`);
  },
};

export type Api = typeof api;

/** What went wrong with a request, as a clause for the user. */
export function explain(error: unknown): string {
  return error instanceof Refusal ? error.message : "the controller does not answer";
}
