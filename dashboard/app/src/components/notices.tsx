/** Error, warning and stale-data notices. */

import type { JSX } from "preact";

import { describeError } from "../api/client";
import { useConnection } from "../live/connection";
import type { Polled } from "../live/usePolled";

export function ErrorNotice(props: {
  heading: string;
  text: string | null | undefined;
}): JSX.Element | null {
  if (props.text == null) return null;
  return (
    <p class="notice error" role="alert">
      <strong>{props.heading}:</strong> {props.text}
    </p>
  );
}

/** Lists warnings. Those that are also among `disturbances` come first, and are labelled so. */
export function Warnings(props: {
  warnings: readonly string[];
  disturbances?: readonly string[] | undefined;
}): JSX.Element | null {
  const { warnings, disturbances = [] } = props;
  if (warnings.length === 0) return null;
  const others = warnings.filter((warning) => !disturbances.includes(warning));
  return (
    <ul class="notice warnings" aria-label="Warnings" tabIndex={0}>
      {[...disturbances, ...others].map((warning, index) => (
        <li key={index}>
          <strong>{index < disturbances.length ? "Disturbed" : "Warning"}:</strong> {warning}
        </li>
      ))}
    </ul>
  );
}

/** Warns while displayed data cannot be refreshed, unless the page-wide notice is already shown. */
export function StaleNotice({ requests }: { requests: Polled<unknown>[] }): JSX.Element | null {
  const { stale } = useConnection();
  const failed = requests.find(({ error, receivedAt }) => error !== null && receivedAt !== null);
  if (stale || failed === undefined) return null;
  return (
    <p class="notice stale" role="alert">
      <strong>This data is stale:</strong> {describeError(failed.error)}. It is from{" "}
      {failed.receivedAt?.toLocaleTimeString()}, and will refresh automatically.
    </p>
  );
}
