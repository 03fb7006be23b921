import { useEffect, useState } from "preact/hooks";

import { explain } from "../api/client";
import { poll, type Source } from "./poll";

export interface Polled<Value> {
  /** The last value that arrived. It outlasts failures. */
  value: Value | null;
  receivedAt: Date | null;
  /** Why the last attempt failed, if it did. */
  problem: string | null;
}

/** Polls `source` while the component is shown. A new `revision` wakes a source that had ended. */
export function usePolled<Value>(source: Source<Value>, revision = ""): Polled<Value> {
  const [state, setState] = useState<Polled<Value>>({
    value: null,
    receivedAt: null,
    problem: null,
  });
  useEffect(
    () =>
      poll(source, {
        onValue: (value) => setState({ value, receivedAt: new Date(), problem: null }),
        onError: (error) => setState((last) => ({ ...last, problem: explain(error) })),
      }),
    [source, revision],
  );
  return state;
}
