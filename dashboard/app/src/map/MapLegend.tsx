import type { JSX } from "preact";

import { count } from "../format";
import type { MapLink, Network } from "./network";
import type { Marks } from "./scene";
import { CHOICE_COLORS, LINK_SYMBOLS, NODE_SYMBOLS, PATH_COLOR, type LinkSymbol } from "./symbols";

/** Each symbol, and how many of it the map has. */
export function MapLegend({ network, marks }: { network: Network; marks: Marks }): JSX.Element {
  const nodes = [...network.nodes.values()];
  const relaysKnown = nodes.some(({ mprs }) => mprs !== null);
  const nodesOf = (kind: string): number | null =>
    kind === "relay" && !relaysKnown ? null : nodes.filter((node) => node.kind === kind).length;
  const isDrawnWith = (link: MapLink, symbol: LinkSymbol): boolean =>
    symbol === LINK_SYMBOLS.cut ? link.cut : marks.lens.symbolOf(link) === symbol;
  return (
    <ul class="legend" aria-label="Map legend">
      {Object.entries(NODE_SYMBOLS).map(([kind, { label, fill, stroke, path }]) => (
        <li key={kind} class={nodesOf(kind) === 0 ? "absent" : undefined}>
          <svg width="14" height="14" viewBox="-1.5 -1.5 3 3" aria-hidden="true">
            <path d={path} fill={`var(--${fill})`} stroke={`var(--${stroke})`} stroke-width="0.3" />
          </svg>
          {label} <b>{count(nodesOf(kind))}</b>
        </li>
      ))}
      {marks.lens.symbols.map((symbol) => {
        const amount = network.links.filter((link) => isDrawnWith(link, symbol)).length;
        return (
          <li key={symbol.label} title={symbol.meaning} class={amount === 0 ? "absent" : undefined}>
            <Line symbol={symbol} />
            {symbol.label} <b>{count(amount)}</b>
          </li>
        );
      })}
      {nodes.some(({ charge }) => charge !== null) && (
        <li>
          <svg width="18" height="4" aria-hidden="true">
            <path d="M0 2h18" stroke="var(--rule)" stroke-width="4" />
            <path d="M0 2h12" stroke="var(--green)" stroke-width="4" />
          </svg>
          Battery
        </li>
      )}
      {marks.trail !== undefined && (
        <li>
          <Line symbol={{ color: PATH_COLOR, dashes: [], width: 5 }} />
          Flow's path
        </li>
      )}
    </ul>
  );
}

function Line({ symbol }: { symbol: Omit<LinkSymbol, "label" | "meaning"> }): JSX.Element {
  return (
    <svg width="26" height="10" style={{ color: `var(--${symbol.color})` }} aria-hidden="true">
      <path
        d="M0 5h26"
        stroke="currentColor"
        stroke-width={1.5 * (symbol.width ?? 1)}
        stroke-dasharray={symbol.dashes.join(" ")}
      />
      {symbol === LINK_SYMBOLS.oneWay && <path d="m11 1 9 4-9 4z" fill="currentColor" />}
      {symbol === LINK_SYMBOLS.cut && (
        <path d="m9 10 3-10m2 10 3-10" stroke="var(--red)" stroke-width="1.5" />
      )}
    </svg>
  );
}

/** The key to the arrows of the node in focus. */
export function ChoiceArrow({ role }: { role: keyof typeof CHOICE_COLORS }): JSX.Element {
  return (
    <b style={{ color: `var(--${CHOICE_COLORS[role]})` }} aria-hidden="true">
      {role === "chosen" ? "→ " : "← "}
    </b>
  );
}
