import type { JSX } from "preact";

import type { Polled } from "../live/usePolled";

/** Says so while data that is on the page cannot be renewed. */
export function StaleNotice({ polled }: { polled: Polled<unknown> }): JSX.Element | null {
  if (polled.problem === null || polled.receivedAt === null) return null;
  return (
    <p class="notice stale" role="alert">
      <strong>This data is stale:</strong> {polled.problem}. It is from{" "}
      {polled.receivedAt.toLocaleTimeString()}, and will catch up by itself.
    </p>
  );
}
