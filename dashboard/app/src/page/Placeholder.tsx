import type { ComponentChildren, JSX } from "preact";

interface Props {
  title: string;
  children?: ComponentChildren;
}

/** Stands where a view would be, and says why there is none. */
export function Placeholder({ title, children }: Props): JSX.Element {
  return (
    <section class="placeholder" role="status">
      <h1>{title}</h1>
      {children}
    </section>
  );
}
