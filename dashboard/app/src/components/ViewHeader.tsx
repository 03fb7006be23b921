import type { ComponentChildren, JSX } from "preact";

import { useTitle } from "../page/useTitle";

interface Props {
  title: string;
  subtitle: ComponentChildren;
  /** Controls that act on the whole view. */
  children?: ComponentChildren;
}

export function ViewHeader({ title, subtitle, children }: Props): JSX.Element {
  useTitle(title);
  return (
    <header class="view-header">
      <div class="view-title">
        <h1>{title}</h1>
        <p>{subtitle}</p>
      </div>
      <div class="view-controls">{children}</div>
    </header>
  );
}
