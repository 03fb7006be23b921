import type { JSX } from "preact";

export interface Headline {
  label: string;
  value: string;
  /** Context for the value, shown below it. */
  note: string;
  /** Shown as a tooltip. */
  description?: string;
  alarming?: boolean;
}

export function Headlines({ headlines }: { headlines: Headline[] }): JSX.Element {
  return (
    <dl class="headlines">
      {headlines.map(({ label, value, note, description, alarming }) => (
        <div key={label} title={description} class={alarming === true ? "alarming" : undefined}>
          <dt>{label}</dt>
          <dd class="value">{value}</dd>
          <dd>{note}</dd>
        </div>
      ))}
    </dl>
  );
}
