import type { JSX } from "preact";

import type { Summary } from "../api/types";
import { headlines } from "./figures";

export function Headlines({ summary }: { summary: Summary }): JSX.Element {
  return (
    <dl class="headlines">
      {headlines(summary).map(({ label, value, note }) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd class="value">{value}</dd>
          <dd>{note}</dd>
        </div>
      ))}
    </dl>
  );
}
