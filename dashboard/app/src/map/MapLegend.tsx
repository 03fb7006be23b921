import type { JSX } from "preact";

import { count } from "../format";
import type { MapLink, Network } from "./network";
import type { Overlays } from "./scene";
import {
  LINK_SYMBOLS,
  MPR_ARROW_COLORS,
  NODE_SYMBOLS,
  PATH_COLOR,
  type LinkSymbol,
} from "./symbols";

/** The map's symbols, each with a count. MPRs are listed only if the protocol reports them. */
export function MapLegend({
  network,
  overlays,
}: {
  network: Network;
  overlays: Overlays;
}): JSX.Element {
  const nodes = [...network.nodes.values()];
  const reportsMprs = nodes.some(({ mprs }) => mprs !== null);
  const { mpr, ...withoutMpr } = NODE_SYMBOLS;
  const { node, ...inactive } = withoutMpr;
  const nodeSymbols = reportsMprs
    ? { node: { ...node, label: "Non-MPR" }, mpr, ...inactive }
    : withoutMpr;
  const nodesOf = (kind: string): number => nodes.filter((each) => each.kind === kind).length;
  const isDrawnWith = (link: MapLink, symbol: LinkSymbol): boolean =>
    symbol === LINK_SYMBOLS.cut ? link.cut : overlays.linkStyle.symbolOf(link) === symbol;
  return (
    <ul class="legend" aria-label="Map legend">
      {Object.entries(nodeSymbols).map(([kind, { label, fill, stroke, path }]) => (
        <li key={kind} class={nodesOf(kind) === 0 ? "absent" : undefined}>
          <svg width="14" height="14" viewBox="-1.5 -1.5 3 3" aria-hidden="true">
            <path d={path} fill={`var(--${fill})`} stroke={`var(--${stroke})`} stroke-width="0.3" />
          </svg>
          {label} <b>{count(nodesOf(kind))}</b>
        </li>
      ))}
      {overlays.linkStyle.symbols.map((symbol) => {
        const linkCount = network.links.filter((link) => isDrawnWith(link, symbol)).length;
        return (
          <li
            key={symbol.label}
            title={symbol.meaning}
            class={linkCount === 0 ? "absent" : undefined}
          >
            <Line symbol={symbol} />
            {symbol.label} <b>{count(linkCount)}</b>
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
      {overlays.flowPath !== undefined && (
        <li>
          <Line symbol={{ color: PATH_COLOR, dashes: [], width: 5 }} />
          Flow path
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

/** The legend for the focused node's arrows: to its MPRs, or from its MPR selectors. */
export function MprArrow({ role }: { role: keyof typeof MPR_ARROW_COLORS }): JSX.Element {
  return (
    <b style={{ color: `var(--${MPR_ARROW_COLORS[role]})` }} aria-hidden="true">
      {role === "mpr" ? "→ " : "← "}
    </b>
  );
}
