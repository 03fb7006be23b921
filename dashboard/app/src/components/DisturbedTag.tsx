import type { JSX } from "preact";

import type { Summary } from "../api/types";

/** Marks a run whose metrics the testbed may have shaped. The tooltip says how. */
export function DisturbedTag({ summary }: { summary: Summary }): JSX.Element | null {
  if (summary.disturbed !== true) return null;
  return (
    <span class="tag disturbed" title={summary.disturbances?.join("\n")}>
      disturbed
    </span>
  );
}
