import type { JSX } from "preact";

import { describeError, get } from "../api/client";
import { usePaged } from "../components/usePaged";
import { count, DASH } from "../format";
import { usePolled } from "../live/usePolled";
import { nameOf, type RunState } from "../run/state";

export function Routes({ runState, node }: { runState: RunState; node: number }): JSX.Element {
  const run = runState.run;
  const at = runState.snapshot.time_s;
  const { value, error } = usePolled(
    { load: () => get("runs/{run}/nodes/{node}/routes", { run, node, at }) },
    { revision: at },
  );
  const [shown, more] = usePaged(value?.routes ?? [], 30);
  const name = (number: number | null | undefined): string =>
    number == null ? DASH : nameOf(runState.details, number);

  if (error !== null)
    return <p class="hint">The routes cannot be loaded: {describeError(error)}.</p>;
  if (value === null) return <p class="hint">Loading the routes…</p>;
  if (shown.length === 0) return <h3>No routes</h3>;
  return (
    <>
      <table aria-label="Routes">
        <thead>
          <tr>
            <th>Route to</th>
            <th>Next hop</th>
            <th class="number">Hops</th>
          </tr>
        </thead>
        <tbody>
          {shown.map((route, index) => (
            <tr key={index}>
              <th scope="row">{route.network ?? name(route.destination)}</th>
              <td>{name(route.next_hop)}</td>
              <td class="number">{count(route.hops)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {more}
    </>
  );
}
