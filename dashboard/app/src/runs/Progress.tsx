import type { JSX } from "preact";

import type { Summary } from "../api/types";

export function Progress({ summary }: { summary: Summary }): JSX.Element {
  return (
    <progress
      class={summary.status}
      aria-label="Progress"
      value={summary.elapsed_s}
      max={summary.duration_s}
    />
  );
}
