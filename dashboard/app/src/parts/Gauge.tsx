import type { JSX } from "preact";

import { DASH, wholePercent, type Figure } from "../format";

/** A battery below this share needs attention. */
export const LOW_CHARGE = 0.2;

/** A battery's charge, as a bar and a figure. */
export function Gauge({ charge }: { charge: Figure }): JSX.Element {
  if (charge == null) return <>{DASH}</>;
  return (
    <span class={charge < LOW_CHARGE ? "gauge low" : "gauge"}>
      <span aria-hidden="true" style={{ "--share": charge }} />
      {wholePercent(charge)}
    </span>
  );
}
