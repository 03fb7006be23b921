import type { JSX } from "preact";

import { usePaged } from "../components/usePaged";
import { percent, signal } from "../format";
import { touches, type MapLink } from "../map/network";
import { LINK_SYMBOLS } from "../map/symbols";
import type { UrlState } from "../page/urlState";
import { switchLink } from "../run/actions";
import { nameOf, type RunState } from "../run/state";

interface Props {
  runState: RunState;
  node: number;
  updateUrl: (changes: UrlState) => void;
}

/** A table of a node's links. Keyboard users select a link here, as they cannot on the map. */
export function Neighbors({ runState, node, updateUrl }: Props): JSX.Element {
  const all = runState.network.links
    .filter((link) => touches(link, node))
    .map((link) => ({ link, peer: link.from === node ? link.to : link.from }))
    .sort((one, other) => one.peer - other.peer);
  const [shown, more] = usePaged(all, 30);
  const hasSignals = all.some(({ link }) => link.signalDbm !== null);
  const canCut = runState.interventions.send !== null;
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
            const name = nameOf(runState.details, peer);
            const verb = link.cut ? "Restore" : "Cut";
            return (
              <tr key={peer}>
                <th scope="row">
                  <button class="link" onClick={() => updateUrl({ node: peer })}>
                    {name}
                  </button>
                </th>
                <td>
                  <button
                    class="link"
                    onClick={() => updateUrl({ node: undefined, link: [node, peer] })}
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
                      onClick={() => switchLink(runState, [node, peer], link.cut)}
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
  if (kind === "symmetric") return "Two-way";
  if (kind === "lossy") return `${percent(loss)} loss`;
  if (kind === "oneWay") return from === node ? "Outgoing only" : "Incoming only";
  return LINK_SYMBOLS[kind].label;
}
