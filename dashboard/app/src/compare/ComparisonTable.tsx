import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";

import type { Comparison, Summary } from "../api/types";
import { nthLook } from "../charts/plot";
import { DASH } from "../format";
import { formatAddress } from "../page/address";
import { Card } from "../parts/Card";
import { Check } from "../parts/Check";
import { StatusBadge } from "../parts/StatusBadge";
import { usePaged } from "../parts/usePaged";
import { amount, caption, change } from "./metrics";

const MAIN_METRICS = [
  ...["pdr", "reachable", "delay_ms.mean", "delay_ms.p95", "hops_mean", "throughput_bps"],
  ...["control.bytes", "mprs_mean", "converged_s", "energy_j", "energy_above_idle_j"],
];

export function ComparisonTable({
  compared: { runs, metrics, settings },
}: {
  compared: Comparison;
}): JSX.Element {
  const [all, setAll] = useState(false);
  const [differences, more] = usePaged(
    // Keys that only some protocols have come last.
    Object.entries(settings).sort(
      ([, one], [, other]) => Number(one.includes(null)) - Number(other.includes(null)),
    ),
    8,
  );
  const row = (label: string, cells: ComponentChildren[]): JSX.Element => (
    <tr key={label}>
      <th scope="row">{label}</th>
      {cells.map((cell, index) => (
        <td key={index}>{cell}</td>
      ))}
    </tr>
  );
  const facts = (label: string, cell: (summary: Summary) => ComponentChildren): JSX.Element =>
    row(label, runs.map(cell));
  const toggle = (
    <Check checked={all} onChange={setAll}>
      All metrics
    </Check>
  );
  return (
    <Card
      title="Figures"
      subtitle="in brackets, the change relative to the first; single runs have no interval"
      controls={toggle}
    >
      <div class="wide" tabIndex={0}>
        <table class="comparison" aria-label="Figures">
          <thead>
            <tr>
              <td />
              {runs.map(({ run, name }, index) => (
                <th key={run}>
                  <span
                    class={`swatch ${nthLook(index).look}`}
                    style={{ color: `var(--${nthLook(index).color})` }}
                  />{" "}
                  <a href={formatAddress({ run })}>
                    #{run} {name}
                  </a>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {facts("Status", ({ status }) => (
              <StatusBadge status={status} />
            ))}
            {facts("Setting", ({ backend, protocol }) => `${backend} · ${protocol}`)}
            {facts("Energy is", ({ energy_source: source }) => source ?? DASH)}
            {metrics
              .filter(({ key }) => all || MAIN_METRICS.includes(key))
              .map((metric) =>
                row(
                  caption(metric),
                  metric.values.map((value, index) => (
                    <>
                      {amount(metric, value)}{" "}
                      {index > 0 && metric.relative[index] != null && (
                        <small>({change(metric.relative[index])})</small>
                      )}
                    </>
                  )),
                ),
              )}
          </tbody>
          {differences.length > 0 && (
            <tbody class="settings">
              <tr>
                <th colSpan={runs.length + 1}>The experiments differ in</th>
              </tr>
              {differences.map(([key, values]) =>
                row(
                  key,
                  values.map((value) => <code>{value ?? DASH}</code>),
                ),
              )}
            </tbody>
          )}
        </table>
      </div>
      {more}
    </Card>
  );
}
