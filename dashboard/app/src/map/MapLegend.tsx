import type { JSX } from "preact";

import { count } from "../format";
import type { Network } from "./network";
import { LINK_SYMBOLS, NODE_SYMBOLS } from "./symbols";

/** Each symbol, and how many of it the map has. */
export function MapLegend({ network }: { network: Network }): JSX.Element {
  const nodes = [...network.nodes.values()];
  const relaysKnown = nodes.some(({ state }) => state.mprs != null);
  const amount = (things: { kind: string }[], kind: string): string =>
    count(kind === "relay" && !relaysKnown ? null : things.filter((it) => it.kind === kind).length);
  return (
    <ul class="legend" aria-label="Map legend">
      {Object.entries(NODE_SYMBOLS).map(([kind, { label, fill, stroke, path }]) => (
        <li key={kind}>
          <svg width="14" height="14" viewBox="-1.5 -1.5 3 3" aria-hidden="true">
            <path d={path} fill={`var(--${fill})`} stroke={`var(--${stroke})`} stroke-width="0.3" />
          </svg>
          {label} <b>{amount(nodes, kind)}</b>
        </li>
      ))}
      {Object.entries(LINK_SYMBOLS).map(([kind, { label, meaning, color, dashes }]) => (
        <li key={kind} title={meaning}>
          <svg width="26" height="10" style={{ color: `var(--${color})` }} aria-hidden="true">
            <path
              d="M0 5h26"
              stroke="currentColor"
              stroke-width="1.5"
              stroke-dasharray={dashes.join(" ")}
            />
            {kind === "oneWay" && <path d="m11 1 9 4-9 4z" fill="currentColor" />}
          </svg>
          {label} <b>{amount(network.links, kind)}</b>
        </li>
      ))}
    </ul>
  );
}
