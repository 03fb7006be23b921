import type { JSX } from "preact";

import { PropertyList } from "../components/PropertyList";
import { DASH, quantity } from "../format";
import type { LinkEnds } from "../page/urlState";
import { setLoss, switchLink } from "../run/actions";
import { nameOf, type RunState } from "../run/state";
import { describeDirection, isCut } from "./directions";
import { NumbersForm, PERCENTAGE } from "./NumbersForm";

export function LinkPanel({ runState, ends }: { runState: RunState; ends: LinkEnds }): JSX.Element {
  const { progress, details, snapshot, interventions } = runState;
  const directions: LinkEnds[] = [ends, [ends[1], ends[0]]];
  const columns = directions.map((each) =>
    describeDirection(snapshot, progress.real_links, ...each),
  );
  const labels = Object.keys(columns[0] ?? {}).filter((label) =>
    columns.some((each) => each[label] !== DASH),
  );
  const title = (direction: LinkEnds): string =>
    direction.map((end) => nameOf(details, end)).join(" → ");
  const cuts = directions.map((direction) => isCut(snapshot, ...direction));
  const [from, to] = ends.map((end) => snapshot.nodes.find(({ node }) => node === end)?.position);
  const metres = from && to && Math.hypot(...from.map((part, axis) => part - (to[axis] ?? 0)));

  return (
    <>
      <PropertyList properties={{ Length: metres == null ? null : quantity(metres, "m") }} />
      <table aria-label="Directions">
        <thead>
          <tr>
            <td />
            {directions.map((direction, index) => (
              <th key={index}>{title(direction)}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {labels.map((label) => (
            <tr key={label}>
              <th scope="row">{label}</th>
              {columns.map((column, index) => (
                <td key={index}>{column[label]}</td>
              ))}
            </tr>
          ))}
          {interventions.send !== null && (
            <tr>
              <th scope="row">One way only</th>
              {directions.map((direction, index) => {
                const verb = cuts[index] ? "Restore" : "Cut";
                return (
                  <td key={index}>
                    <button
                      class="small"
                      aria-label={`${verb} ${title(direction)}`}
                      onClick={() => switchLink(runState, direction, cuts[index] === true, true)}
                    >
                      {verb}
                    </button>
                  </td>
                );
              })}
            </tr>
          )}
        </tbody>
      </table>
      {interventions.send !== null && (
        <div class="actions" role="group" aria-label="Intervene">
          <button onClick={() => switchLink(runState, ends, cuts.includes(true))}>
            {cuts.includes(true) ? "Restore link" : "Cut link"}
          </button>
          <NumbersForm
            title="Added loss"
            fields={[{ label: "Loss in percent", ...PERCENTAGE }]}
            submit="Set"
            onSubmit={([loss = 0]) => setLoss(runState, ends, loss / 100)}
          />
        </div>
      )}
    </>
  );
}
