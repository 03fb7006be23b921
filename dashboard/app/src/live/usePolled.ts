import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import { Poller, type Source } from "./poller";

export interface Polled<Value> {
  /** The last value received. It is kept when a later request fails. */
  value: Value | null;
  receivedAt: Date | null;
  /** The error of the last request, or null if that request succeeded. */
  error: unknown;
}

const EMPTY = { value: null, receivedAt: null, error: null };

interface Keys {
  /** Identifies what is loaded. Changing it discards the old value. Null disables loading. */
  resource?: string | number | null;
  /** Changing it reloads the value. The old value stays visible until the new one arrives. */
  revision?: string | number;
}

/** Keeps the value of `source` up to date while the component is mounted. */
export function usePolled<Value>(
  source: Source<Value>,
  { resource = "", revision = "" }: Keys = {},
): Polled<Value> {
  const latest = useRef(source);
  latest.current = source;
  const [state, setState] = useState<Polled<Value> & { owner?: unknown }>(EMPTY);

  const poller = useMemo(() => {
    if (resource === null) return null;
    const created: Poller<Value> = new Poller(latest.current, {
      onValue: (value) => setState({ owner: created, value, receivedAt: new Date(), error: null }),
      onError: (error) =>
        setState((last) => ({ ...(last.owner === created ? last : EMPTY), owner: created, error })),
    });
    return created;
  }, [resource]);

  useLayoutEffect(() => () => poller?.stop(), [poller]);
  useLayoutEffect(() => poller?.refresh(latest.current), [poller, revision]);
  return state.owner === poller ? state : EMPTY;
}
