import type { JSX } from "preact";

import type { NodeState } from "../api/types";
import { clock, DASH, prefixed, quantity } from "../format";
import { ChoiceArrow } from "../map/MapLegend";
import type { Address } from "../page/address";
import { Facts } from "../parts/Facts";
import { Gauge } from "../parts/Gauge";
import type { Seeking } from "../run/RunCharts";
import { nameOf, type Scope } from "../run/scope";
import { Neighbors } from "./Neighbors";
import { NodeActions } from "./NodeActions";
import { NodeCharts } from "./NodeCharts";
import { Routes } from "./Routes";

interface Props {
  scope: Scope;
  node: number;
  amend: (changes: Address) => void;
  axis: Seeking;
}

export function NodePanel({ scope, node, amend, axis }: Props): JSX.Element {
  const { details, snapshot, network } = scope;
  const state = snapshot.nodes.find((each) => each.node === node);
  if (state === undefined) return <p class="hint">It has not reported by this time.</p>;

  const names = (numbers: number[] | null | undefined): string =>
    numbers == null ? DASH : numbers.map((each) => nameOf(details, each)).join(", ") || "none";
  const { agent, hardware, group } = details.nodes[node] ?? {};
  const facts = {
    State: condition(state, snapshot.time_s),
    "Its MPRs": (
      <>
        <ChoiceArrow role="chosen" />
        {names(state.mprs)}
      </>
    ),
    "Chosen by": (
      <>
        <ChoiceArrow role="chooser" />
        {names(state.mprs == null ? null : network.nodes.get(node)?.chosenBy)}
      </>
    ),
    Willingness: state.willingness ?? DASH,
    "d2d status": state.status == null ? null : `${state.status} of 4`,
    "d2d state": state.state,
    Battery: state.charge == null ? null : <Gauge charge={state.charge} />,
    Power: state.watts == null ? DASH : `${prefixed(state.watts, "W")}, ${powerSource(state)}`,
    Supply:
      state.volts == null ? null : `${quantity(state.volts, "V")}, ${quantity(state.amperes, "A")}`,
    Position:
      state.position &&
      state.position
        .slice(0, 2)
        .map((metres) => quantity(metres, "m"))
        .join(", "),
    Group: group,
    Device:
      scope.standing.backend === "fleet" ? [agent, hardware].filter(Boolean).join(", ") : null,
  };
  return (
    <>
      <Facts facts={facts} />
      {scope.interventions.send !== null && <NodeActions scope={scope} state={state} />}
      <Neighbors {...{ scope, node, amend }} />
      <NodeCharts {...{ scope, node, axis }} source={powerSource(state)} />
      <Routes scope={scope} node={node} />
    </>
  );
}

function condition(
  { up, charge, sample_s: sampled }: NodeState,
  shownSeconds: number,
): JSX.Element {
  if (sampled < shownSeconds) return <b class="alarming">Not reporting since {clock(sampled)}</b>;
  return up ? <>Up</> : <b class="alarming">{charge === 0 ? "Out of charge" : "Stopped"}</b>;
}

function powerSource({ energy_measured: measured }: NodeState): string {
  return measured ? "measured" : "modelled";
}
