import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import { Follower, type Source } from "./follower";

export interface Followed<Value> {
  /** The last value that arrived. It outlasts failures. */
  value: Value | null;
  receivedAt: Date | null;
  /** What the last attempt failed with, or null. */
  error: unknown;
}

const NOTHING = { value: null, receivedAt: null, error: null };

interface Keys {
  /** What the value is of. Another subject starts from nothing, and null loads nothing. */
  subject?: string | number | null;
  /** When it changes, the value is loaded again, and the old one stays in sight meanwhile. */
  revision?: string | number;
}

/** Follows `source` while the component is shown. */
export function useFollowed<Value>(
  source: Source<Value>,
  { subject = "", revision = "" }: Keys = {},
): Followed<Value> {
  const latest = useRef(source);
  latest.current = source;
  const [state, setState] = useState<Followed<Value> & { of?: unknown }>(NOTHING);

  const follower = useMemo(() => {
    if (subject === null) return null;
    const created: Follower<Value> = new Follower(latest.current, {
      onValue: (value) => setState({ of: created, value, receivedAt: new Date(), error: null }),
      onError: (error) =>
        setState((last) => ({ ...(last.of === created ? last : NOTHING), of: created, error })),
    });
    return created;
  }, [subject]);

  useLayoutEffect(() => () => follower?.stop(), [follower]);
  useLayoutEffect(() => follower?.renew(latest.current), [follower, revision]);
  return state.of === follower ? state : NOTHING;
}
