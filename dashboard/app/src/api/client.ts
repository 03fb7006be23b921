/** The controller's HTTP API. No other module makes requests. */

import type { Fault, RequestBody, ResponseBody, Route, RouteParameters } from "./types";

/** Without a timeout, a request would hang when the network drops silently. */
const READ_TIMEOUT_MS = 30_000;
/** Surveying many devices or validating a large campaign can take minutes. */
const WRITE_TIMEOUT_MS = 900_000;

/** An error response from the controller. Any other failure means it could not be reached. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    /** Where the error is in the submitted file, if the file caused it. */
    readonly fault: Fault | null = null,
  ) {
    super(message);
  }
}

/** The URL of an API route. It is relative, so the page also works under a proxy's path prefix. */
export function url<Path extends Route>(route: Path, parameters: RouteParameters<Path>): string {
  return buildUrl(route, parameters);
}

/** Fills the route's `{placeholders}`, and puts the remaining parameters in the query string. */
function buildUrl(route: Route, parameters: object): string {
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

async function request<Body>(target: string, init: RequestInit, timeoutMs: number): Promise<Body> {
  const signal = AbortSignal.timeout(timeoutMs);
  const response = await fetch(target, { ...init, signal, cache: "no-store" });
  if (response.ok) return (await response.json()) as Body;
  const body = (await response.json().catch(() => null)) as {
    error?: string;
    fault?: Fault;
  } | null;
  throw new ApiError(body?.error ?? `HTTP status ${response.status}`, response.status, body?.fault);
}

export function get<Path extends Route>(
  route: Path,
  parameters?: RouteParameters<Path>,
  timeoutMs = READ_TIMEOUT_MS,
): Promise<ResponseBody<Path>> {
  return request(buildUrl(route, parameters ?? {}), {}, timeoutMs);
}

export function post<Path extends Route>(
  route: Path,
  parameters: RouteParameters<Path, "post">,
  body: RequestBody<Path>,
): Promise<ResponseBody<Path, "post">> {
  const headers = { "content-type": "application/json" };
  const init = { method: "POST", headers, body: JSON.stringify(body) };
  return request(buildUrl(route, parameters), init, WRITE_TIMEOUT_MS);
}

/** Why a request failed, as a clause to show to the user. */
export function describeError(error: unknown): string {
  return error instanceof ApiError ? error.message : "the controller is not responding";
}

/** Whether the request itself is invalid, so that a retry would fail again. */
export function isPermanent(error: unknown): boolean {
  return error instanceof ApiError && [400, 404, 413, 422].includes(error.status);
}
