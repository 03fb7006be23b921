import type { ComponentChildren, JSX } from "preact";
import { useErrorBoundary } from "preact/hooks";

import { Placeholder } from "../parts/Placeholder";

/** A view that breaks says so, where it would otherwise stand still and look up to date. */
export function Boundary({ children }: { children: ComponentChildren }): JSX.Element {
  const [error] = useErrorBoundary((thrown) => reportError(thrown)) as [unknown, unknown];
  if (error === undefined) return <>{children}</>;
  return (
    <Placeholder title="This view has failed">
      <p>If the controller has been upgraded, reloading brings the page that goes with it.</p>
      <code>{error instanceof Error ? error.message : "an unknown error"}</code>
      <button onClick={() => location.reload()}>Reload</button>
    </Placeholder>
  );
}
