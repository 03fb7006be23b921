import type { JSX } from "preact";

export interface Headline {
  label: string;
  value: string;
  /** What the value should be read against. */
  note: string;
  alarming?: boolean;
}

export function Headlines({ headlines }: { headlines: Headline[] }): JSX.Element {
  return (
    <dl class="headlines">
      {headlines.map(({ label, value, note, alarming }) => (
        <div key={label} class={alarming === true ? "alarming" : undefined}>
          <dt>{label}</dt>
          <dd class="value">{value}</dd>
          <dd>{note}</dd>
        </div>
      ))}
    </dl>
  );
}
