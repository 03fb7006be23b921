import type { JSX } from "preact";

import type { NodeState } from "../api/types";
import { BatteryGauge } from "../components/BatteryGauge";
import { PropertyList } from "../components/PropertyList";
import { clock, DASH, prefixed, quantity } from "../format";
import { MprArrow } from "../map/MapLegend";
import type { UrlState } from "../page/urlState";
import type { SeekControls } from "../run/RunCharts";
import { nameOf, type RunState } from "../run/state";
import { Neighbors } from "./Neighbors";
import { NodeActions } from "./NodeActions";
import { NodeCharts } from "./NodeCharts";
import { Routes } from "./Routes";

interface Props {
  runState: RunState;
  node: number;
  updateUrl: (changes: UrlState) => void;
  axis: SeekControls;
}

export function NodePanel({ runState, node, updateUrl, axis }: Props): JSX.Element {
  const { details, snapshot, network } = runState;
  const state = snapshot.nodes.find((each) => each.node === node);
  if (state === undefined) return <p class="hint">This node had not reported at this time.</p>;

  const names = (numbers: number[]): string =>
    numbers.map((each) => nameOf(details, each)).join(", ") || "none";
  const { agent, hardware, group } = details.nodes[node] ?? {};
  const { mprs, selectors = [] } = network.nodes.get(node) ?? {};
  const properties = {
    State: describeState(state, snapshot.time_s),
    // A row that is null is omitted, so a protocol without MPRs or willingness shows no such rows.
    MPRs: mprs && (
      <>
        <MprArrow role="mpr" />
        {names(mprs)}
      </>
    ),
    "MPR selectors": mprs && (
      <>
        <MprArrow role="selector" />
        {names(selectors)}
      </>
    ),
    Willingness: state.willingness,
    "d2d status": state.status == null ? null : `${state.status} of 4`,
    "d2d state": state.state,
    Battery: state.charge == null ? null : <BatteryGauge charge={state.charge} />,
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
      runState.progress.backend === "fleet" ? [agent, hardware].filter(Boolean).join(", ") : null,
  };
  return (
    <>
      <PropertyList properties={properties} />
      {runState.interventions.send !== null && <NodeActions runState={runState} state={state} />}
      <Neighbors {...{ runState, node, updateUrl }} />
      <NodeCharts {...{ runState, node, axis }} source={powerSource(state)} />
      <Routes runState={runState} node={node} />
    </>
  );
}

function describeState(
  { up, charge, sample_s: sampled }: NodeState,
  shownSeconds: number,
): JSX.Element {
  if (sampled < shownSeconds) return <b class="alarming">Not reporting since {clock(sampled)}</b>;
  return up ? <>Up</> : <b class="alarming">{charge === 0 ? "Battery empty" : "Stopped"}</b>;
}

function powerSource({ energy_measured: measured }: NodeState): string {
  return measured ? "measured" : "modelled";
}
