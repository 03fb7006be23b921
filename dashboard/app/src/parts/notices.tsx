/** What must be read before the figures beside it are trusted. */

import type { JSX } from "preact";

import { explain } from "../api/client";
import { useConnection } from "../live/connection";
import type { Followed } from "../live/useFollowed";

export function Problem(props: {
  lead: string;
  text: string | null | undefined;
}): JSX.Element | null {
  if (props.text == null) return null;
  return (
    <p class="notice error" role="alert">
      <strong>{props.lead}:</strong> {props.text}
    </p>
  );
}

export function Warnings({ warnings }: { warnings: readonly string[] }): JSX.Element | null {
  if (warnings.length === 0) return null;
  return (
    <ul class="notice warnings" aria-label="Warnings" tabIndex={0}>
      {warnings.map((warning, index) => (
        <li key={index}>
          <strong>Warning:</strong> {warning}
        </li>
      ))}
    </ul>
  );
}

/** Says so while any data that is on the page cannot be renewed, unless the page does already. */
export function StaleNotice({ of }: { of: Followed<unknown>[] }): JSX.Element | null {
  const { stale } = useConnection();
  const failed = of.find(({ error, receivedAt }) => error !== null && receivedAt !== null);
  if (stale || failed === undefined) return null;
  return (
    <p class="notice stale" role="alert">
      <strong>This data is stale:</strong> {explain(failed.error)}. It is from{" "}
      {failed.receivedAt?.toLocaleTimeString()}, and will catch up by itself.
    </p>
  );
}
