/** The controller's HTTP API. No other module makes requests. */

import type { Answer, Fault, Parameters, Route, Sent } from "./types";

/** A network that vanishes without a word must still end in an error. */
const READ_TIMEOUT_MS = 30_000;
/** A survey of many devices, or the check of a large campaign, takes minutes. */
const WRITE_TIMEOUT_MS = 900_000;

/** The controller answered, with an error. Any other failure means that it was not reached. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
    /** The place in the user's text, if that is what is wrong. */
    readonly fault: Fault | null = null,
  ) {
    super(message);
  }
}

/** Relative, so that the page also works below a proxy's prefix. */
export function url<Path extends Route>(route: Path, parameters: Parameters<Path>): string {
  return addressOf(route, parameters);
}

/** The parameters that the route names go in its path, and the others in the query. */
function addressOf(route: Route, parameters: object): string {
  let path: string = route;
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(parameters) as [
    string,
    string | number | boolean | null | undefined,
  ][]) {
    if (value == null) continue;
    if (path.includes(`{${name}}`)) path = path.replace(`{${name}}`, encodeURIComponent(value));
    else query.set(name, String(value));
  }
  return `api/v1/${path}${String(query) && "?"}${String(query)}`;
}

async function request<Body>(address: string, init: RequestInit, timeoutMs: number): Promise<Body> {
  const signal = AbortSignal.timeout(timeoutMs);
  const response = await fetch(address, { ...init, signal, cache: "no-store" });
  if (response.ok) return (await response.json()) as Body;
  const body = (await response.json().catch(() => null)) as {
    error?: string;
    fault?: Fault;
  } | null;
  throw new Refusal(body?.error ?? `HTTP status ${response.status}`, response.status, body?.fault);
}

export function get<Path extends Route>(
  route: Path,
  parameters?: Parameters<Path>,
  timeoutMs = READ_TIMEOUT_MS,
): Promise<Answer<Path>> {
  return request(addressOf(route, parameters ?? {}), {}, timeoutMs);
}

export function post<Path extends Route>(
  route: Path,
  parameters: Parameters<Path, "post">,
  body: Sent<Path>,
): Promise<Answer<Path, "post">> {
  const headers = { "content-type": "application/json" };
  const init = { method: "POST", headers, body: JSON.stringify(body) };
  return request(addressOf(route, parameters), init, WRITE_TIMEOUT_MS);
}

/** What went wrong with a request, as a clause for the user. */
export function explain(error: unknown): string {
  return error instanceof Refusal ? error.message : "the controller does not answer";
}

/** Whether the request itself is at fault, so that sending it again would not help. */
export function isFinal(error: unknown): boolean {
  return error instanceof Refusal && [400, 404, 413, 422].includes(error.status);
}
