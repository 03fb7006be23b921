import type { JSX } from "preact";

import { DASH, wholePercent, type MaybeNumber } from "../format";

/** A battery below this fraction of its capacity is shown as low. */
export const LOW_CHARGE = 0.2;

/** A battery's charge, as a bar and a percentage. */
export function BatteryGauge({ charge }: { charge: MaybeNumber }): JSX.Element {
  if (charge == null) return <>{DASH}</>;
  return (
    <span class={charge < LOW_CHARGE ? "gauge low" : "gauge"}>
      <span aria-hidden="true" style={{ "--share": charge }} />
      {wholePercent(charge)}
    </span>
  );
}
