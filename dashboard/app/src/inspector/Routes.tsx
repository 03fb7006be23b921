import type { JSX } from "preact";

import { explain, get } from "../api/client";
import { count, DASH } from "../format";
import { useFollowed } from "../live/useFollowed";
import { usePaged } from "../parts/usePaged";
import { nameOf, type Scope } from "../run/scope";

export function Routes({ scope, node }: { scope: Scope; node: number }): JSX.Element {
  const [run, at] = [scope.run, scope.snapshot.time_s];
  const { value, error } = useFollowed(
    { load: () => get("runs/{run}/nodes/{node}/routes", { run, node, at }) },
    { revision: at },
  );
  const [shown, more] = usePaged(value?.routes ?? [], 30);
  const name = (number: number | null | undefined): string =>
    number == null ? DASH : nameOf(scope.details, number);

  if (error !== null) return <p class="hint">The routes cannot be loaded: {explain(error)}.</p>;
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
