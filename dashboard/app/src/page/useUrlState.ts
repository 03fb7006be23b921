import { useLayoutEffect, useState } from "preact/hooks";

import { formatHash, parseHash, type UrlState } from "./urlState";

/** Safari throws an error if a page rewrites its URL more than about three times a second. */
const WRITE_THROTTLE_MS = 400;

let current = parseHash(location.hash);
let written = location.hash;
let throttled = false;
const listeners = new Set<(urlState: UrlState) => void>();

function publish(urlState: UrlState): void {
  current = urlState;
  for (const listener of listeners) listener(urlState);
}

/** Writes the URL now. Changes during the following throttle interval are written when it ends. */
function write(): void {
  const hash = formatHash(current);
  // If the hash is not the last one written, the user has just followed a link: do not overwrite
  // it.
  throttled = location.hash === written && hash !== formatHash(parseHash(written));
  if (!throttled) return;
  history.replaceState(null, "", hash);
  written = location.hash;
  setTimeout(write, WRITE_THROTTLE_MS);
}

addEventListener("hashchange", () => {
  written = location.hash;
  publish(parseHash(written));
});

/** Changes the time or the selection, without adding an entry to the browser's history. */
export function updateUrlState(changes: UrlState): void {
  publish({ ...current, ...changes });
  if (!throttled) write();
}

/** Navigates to another view, as following a link would. */
export function navigate(urlState: UrlState): void {
  location.hash = formatHash(urlState);
}

export function useUrlState(): UrlState {
  const [urlState, setUrlState] = useState(current);
  useLayoutEffect(() => {
    listeners.add(setUrlState);
    setUrlState(current);
    return () => listeners.delete(setUrlState);
  }, []);
  return urlState;
}
