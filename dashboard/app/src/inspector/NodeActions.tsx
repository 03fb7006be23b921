import type { JSX } from "preact";

import type { NodeState } from "../api/types";
import { moveNode, setBattery, switchNode } from "../run/actions";
import type { RunState } from "../run/state";
import { NumbersForm, PERCENTAGE } from "./NumbersForm";

export function NodeActions({
  runState,
  state,
}: {
  runState: RunState;
  state: NodeState;
}): JSX.Element {
  const { node, up } = state;
  return (
    <div class="actions" role="group" aria-label="Intervene">
      <button onClick={() => switchNode(runState, node, !up)}>
        {up ? "Stop node" : "Start node"}
      </button>
      {state.charge != null && (
        <NumbersForm
          title="Battery"
          fields={[{ label: "Charge in percent", ...PERCENTAGE }]}
          submit="Set"
          onSubmit={([charge = 0]) => setBattery(runState, node, charge / 100)}
        />
      )}
      {state.position != null && runState.progress.takes_moves && (
        <NumbersForm
          title="Position"
          fields={["x", "y"].map((axis) => ({ label: `${axis} in metres`, unit: `${axis}, m` }))}
          submit="Move"
          onSubmit={([x = 0, y = 0]) => moveNode(runState, { node, place: { x, y } })}
        />
      )}
    </div>
  );
}
