import type { JSX } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";

import type { Details, Snapshot, Status } from "../api/types";
import { clock, plural } from "../format";
import { nextLayout, type Layout } from "./layout";
import { MapCanvas } from "./MapCanvas";
import { MapLegend } from "./MapLegend";
import { buildNetwork, type Network } from "./network";
import { NodeFacts } from "./NodeFacts";

interface Props {
  details: Details;
  snapshot: Snapshot;
  status: Status;
}

/** The network at one sample, whichever that is. */
export function MapCard({ details, snapshot, status }: Props): JSX.Element {
  const network = useMemo(() => buildNetwork(details, snapshot), [details, snapshot]);
  const layout = useLayout(network);
  const [hovered, setHovered] = useState<number | null>(null);
  const [selected, setSelected] = useState<number | null>(null);
  const focus = network.nodes.get(hovered ?? selected ?? -1) ?? null;
  const empty = network.nodes.size === 0;

  return (
    <section class="card map" aria-label="Network">
      <header>
        <h2>Network</h2>
        <span class="subtitle">{!empty && `at ${clock(snapshot.time_s)}${caveat(layout)}`}</span>
        <select
          aria-label="Node"
          value={selected ?? ""}
          disabled={empty}
          onChange={({ currentTarget: { value } }) => setSelected(value ? Number(value) : null)}
        >
          <option value="">All nodes</option>
          {details.nodes.map(({ name }, number) => (
            <option key={number} value={number}>
              {name}
            </option>
          ))}
        </select>
      </header>
      <div class={hovered === null ? "map-area" : "map-area pointing"}>
        {empty ? (
          <p class="overlay">
            {status === "running" ? "Waiting for the nodes to report…" : "No node reported"}
          </p>
        ) : (
          <MapCanvas {...{ network, layout, focus }} onHover={setHovered} onSelect={setSelected} />
        )}
      </div>
      {!empty && <MapLegend network={network} />}
      {!empty && <NodeFacts network={network} node={focus} />}
    </section>
  );
}

function useLayout(network: Network): Layout {
  const latest = useRef<Layout | null>(null);
  return useMemo(() => (latest.current = nextLayout(latest.current, network)), [network]);
}

function caveat({ unplaced }: Layout): string {
  return unplaced > 0 ? ` · ${plural(unplaced, "node")} with no position, at the bottom` : "";
}
