import type { ComponentChildren, JSX } from "preact";

interface Props {
  title: string;
  subtitle?: ComponentChildren;
  /** Shown at the right end of the header. */
  controls?: ComponentChildren;
  class?: string;
  children?: ComponentChildren;
}

export function Card({ title, subtitle, controls, children, ...rest }: Props): JSX.Element {
  return (
    <section class={`card ${rest.class ?? ""}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span class="subtitle">{subtitle}</span>
        {controls}
      </header>
      {children}
    </section>
  );
}
