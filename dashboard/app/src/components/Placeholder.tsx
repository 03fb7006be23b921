import type { ComponentChildren, JSX } from "preact";

import { describeError, isPermanent } from "../api/client";
import type { Polled } from "../live/usePolled";

interface Props {
  title: string;
  children?: ComponentChildren;
}

/** A message shown in place of a view, to explain why the view is missing. */
export function Placeholder({ title, children }: Props): JSX.Element {
  return (
    <section class="placeholder" role="status">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/**
 * Shows "Loading", or the error, until the first value arrives. `what` is a phrase like "the runs".
 */
export function Loading({
  what,
  requests,
}: {
  what: string;
  requests: Polled<unknown>[];
}): JSX.Element {
  const error = requests.find((each) => each.error !== null)?.error;
  if (error === undefined) return <Placeholder title={`Loading ${what}…`} />;
  return (
    <Placeholder title={`Cannot load ${what}`}>
      <p>
        {isPermanent(error) ? describeError(error) : `Retrying, because ${describeError(error)}.`}
      </p>
    </Placeholder>
  );
}
