import type { ComponentChildren, JSX } from "preact";

import { explain, isFinal } from "../api/client";
import type { Followed } from "../live/useFollowed";

interface Props {
  title: string;
  children?: ComponentChildren;
}

/** Stands where a view would be, and says why there is none. */
export function Placeholder({ title, children }: Props): JSX.Element {
  return (
    <section class="placeholder" role="status">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/** Stands for `what`, a noun with its article, until its first value has arrived. */
export function Awaited({ what, of }: { what: string; of: Followed<unknown>[] }): JSX.Element {
  const error = of.find((each) => each.error !== null)?.error;
  if (error === undefined) return <Placeholder title={`Loading ${what}…`} />;
  return (
    <Placeholder title={`Cannot load ${what}`}>
      <p>{isFinal(error) ? explain(error) : `Trying again, because ${explain(error)}.`}</p>
    </Placeholder>
  );
}
