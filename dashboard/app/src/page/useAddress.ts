import { useLayoutEffect, useState } from "preact/hooks";

import { formatAddress, parseAddress, type Address } from "./address";

/** Safari refuses a page that rewrites its address more than about three times a second. */
const WRITE_PAUSE_MS = 400;

let current = parseAddress(location.hash);
let written = location.hash;
let pausing = false;
const listeners = new Set<(address: Address) => void>();

function announce(address: Address): void {
  current = address;
  for (const listener of listeners) listener(address);
}

/** Writes the address at once, and after a pause any change that has come meanwhile. */
function write(): void {
  const hash = formatAddress(current);
  // A link that has just been followed must not be overwritten.
  pausing = location.hash === written && hash !== formatAddress(parseAddress(written));
  if (!pausing) return;
  history.replaceState(null, "", hash);
  written = location.hash;
  setTimeout(write, WRITE_PAUSE_MS);
}

addEventListener("hashchange", () => {
  written = location.hash;
  announce(parseAddress(written));
});

/** Changes the time or the selection, without a new entry in the browser's history. */
export function amendAddress(changes: Address): void {
  announce({ ...current, ...changes });
  if (!pausing) write();
}

/** Goes to another view, as a link would. */
export function goTo(address: Address): void {
  location.hash = formatAddress(address);
}

export function useAddress(): Address {
  const [address, setAddress] = useState(current);
  useLayoutEffect(() => {
    listeners.add(setAddress);
    setAddress(current);
    return () => listeners.delete(setAddress);
  }, []);
  return address;
}
