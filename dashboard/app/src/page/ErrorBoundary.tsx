import type { ComponentChildren, JSX } from "preact";
import { useErrorBoundary } from "preact/hooks";

import { Placeholder } from "../components/Placeholder";

/** Shows an error when a view throws. Otherwise the view would freeze and still look current. */
export function ErrorBoundary({ children }: { children: ComponentChildren }): JSX.Element {
  const [error] = useErrorBoundary((thrown) => reportError(thrown)) as [unknown, unknown];
  if (error === undefined) return <>{children}</>;
  return (
    <Placeholder title="This view has crashed">
      <p>If the controller has been upgraded, reload to get the matching dashboard.</p>
      <code>{error instanceof Error ? error.message : "an unknown error"}</code>
      <button onClick={() => location.reload()}>Reload</button>
    </Placeholder>
  );
}
