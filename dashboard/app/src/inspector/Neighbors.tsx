import type { JSX } from "preact";

import { percent, signal } from "../format";
import { touches, type MapLink } from "../map/network";
import { LINK_SYMBOLS } from "../map/symbols";
import type { Address } from "../page/address";
import { usePaged } from "../parts/usePaged";
import { switchLink } from "../run/actions";
import { nameOf, type Scope } from "../run/scope";

interface Props {
  scope: Scope;
  node: number;
  amend: (changes: Address) => void;
}

/** A node's links, which is also how the keyboard reaches them. */
export function Neighbors({ scope, node, amend }: Props): JSX.Element {
  const all = scope.network.links
    .filter((link) => touches(link, node))
    .map((link) => ({ link, peer: link.from === node ? link.to : link.from }))
    .sort((one, other) => one.peer - other.peer);
  const [shown, more] = usePaged(all, 30);
  const hasSignals = all.some(({ link }) => link.signalDbm !== null);
  const canCut = scope.interventions.send !== null;
  if (all.length === 0) return <h3>No neighbours</h3>;
  return (
    <>
      <table aria-label="Neighbours">
        <thead>
          <tr>
            <th>Neighbour</th>
            <th>Link</th>
            {hasSignals && <th class="number">Signal</th>}
            {canCut && <td />}
          </tr>
        </thead>
        <tbody>
          {shown.map(({ link, peer }) => {
            const [name, verb] = [nameOf(scope.details, peer), link.cut ? "Restore" : "Cut"];
            return (
              <tr key={peer}>
                <th scope="row">
                  <button class="link" onClick={() => amend({ node: peer })}>
                    {name}
                  </button>
                </th>
                <td>
                  <button
                    class="link"
                    onClick={() => amend({ node: undefined, link: [node, peer] })}
                  >
                    {describe(link, node)}
                  </button>
                </td>
                {hasSignals && <td class="number">{signal(link.signalDbm)}</td>}
                {canCut && (
                  <td class="number">
                    <button
                      class="small"
                      aria-label={`${verb} the link to ${name}`}
                      onClick={() => switchLink(scope, [node, peer], link.cut)}
                    >
                      {verb}
                    </button>
                  </td>
                )}
              </tr>
            );
          })}
        </tbody>
      </table>
      {more}
    </>
  );
}

function describe({ kind, loss, from }: MapLink, node: number): string {
  if (kind === "agreed") return "Two-way";
  if (kind === "lossy") return `${percent(loss)} loss`;
  if (kind === "oneWay") return from === node ? "Outward only" : "Inward only";
  return LINK_SYMBOLS[kind].label;
}
