/** Builds and sends interventions. The API identifies nodes by name, as experiment files do. */

import { wholePercent } from "../format";
import type { PendingMove } from "../map/scene";
import type { LinkEnds } from "../page/urlState";
import { nameOf, type RunState } from "./state";

export function moveNode({ details, interventions }: RunState, pendingMove: PendingMove): void {
  const node = nameOf(details, pendingMove.node);

  const to = [pendingMove.place.x, pendingMove.place.y].map(
    (metres) => Math.round(metres * 100) / 100,
  );
  interventions.send?.(`Moving ${node}`, { action: "move", node, to }, pendingMove);
}

export function switchNode({ details, interventions }: RunState, node: number, on: boolean): void {
  const name = nameOf(details, node);
  const action = on ? "node-up" : "node-down";
  interventions.send?.(`${on ? "Starting" : "Stopping"} ${name}`, { action, nodes: [name] });
}

export function setBattery(
  { details, interventions }: RunState,
  node: number,
  charge: number,
): void {
  const name = nameOf(details, node);
  const label = `Setting the battery of ${name} to ${wholePercent(charge)}`;
  interventions.send?.(label, { action: "battery", nodes: [name], charge });
}

/** Restores or cuts a link. With `oneWay`, only the direction from the first end to the second. */
export function switchLink(runState: RunState, ends: LinkEnds, on: boolean, oneWay = false): void {
  const nodes = ends.map((end) => nameOf(runState.details, end));
  const label = `${on ? "Restoring" : "Cutting"} ${nodes.join(oneWay ? " → " : " – ")}`;
  runState.interventions.send?.(label, {
    action: on ? "link-up" : "link-down",
    nodes,
    one_way: oneWay,
  });
}

export function setLoss({ details, interventions }: RunState, ends: LinkEnds, loss: number): void {
  const nodes = ends.map((end) => nameOf(details, end));
  const label = `Adding ${wholePercent(loss)} loss to ${nodes.join(" – ")}`;
  interventions.send?.(label, { action: "link-loss", nodes, loss });
}
