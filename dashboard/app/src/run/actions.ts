/** Interventions in the API's terms, which name nodes as experiment files do. */

import { wholePercent } from "../format";
import type { Ghost } from "../map/scene";
import type { Ends } from "../page/address";
import { nameOf, type Scope } from "./scope";

export function moveNode({ details, interventions }: Scope, ghost: Ghost): void {
  const node = nameOf(details, ghost.node);

  const to = [ghost.place.x, ghost.place.y].map((metres) => Math.round(metres * 100) / 100);
  interventions.send?.(`Moving ${node}`, { action: "move", node, to }, ghost);
}

export function switchNode({ details, interventions }: Scope, node: number, on: boolean): void {
  const name = nameOf(details, node);
  const action = on ? "node-up" : "node-down";
  interventions.send?.(`${on ? "Starting" : "Stopping"} ${name}`, { action, nodes: [name] });
}

export function setBattery({ details, interventions }: Scope, node: number, charge: number): void {
  const name = nameOf(details, node);
  const label = `Setting the battery of ${name} to ${wholePercent(charge)}`;
  interventions.send?.(label, { action: "battery", nodes: [name], charge });
}

/** If it is `oneWay`, only from the first end to the second. */
export function switchLink(scope: Scope, ends: Ends, on: boolean, oneWay = false): void {
  const nodes = ends.map((end) => nameOf(scope.details, end));
  const label = `${on ? "Restoring" : "Cutting"} ${nodes.join(oneWay ? " → " : " – ")}`;
  scope.interventions.send?.(label, {
    action: on ? "link-up" : "link-down",
    nodes,
    one_way: oneWay,
  });
}

export function setLoss({ details, interventions }: Scope, ends: Ends, loss: number): void {
  const nodes = ends.map((end) => nameOf(details, end));
  const label = `Adding ${wholePercent(loss)} loss to ${nodes.join(" – ")}`;
  interventions.send?.(label, { action: "link-loss", nodes, loss });
}
