import type { ComponentChildren, JSX } from "preact";

interface Props {
  /** Values by label. Null and undefined values do not apply, and are omitted. */
  properties: Record<string, ComponentChildren>;
  /** Tooltips by label. */
  descriptions?: Record<string, string>;
}

export function PropertyList({ properties, descriptions }: Props): JSX.Element {
  return (
    <dl class="properties">
      {Object.entries(properties)
        .filter(([, value]) => value != null)
        .map(([label, value]) => (
          <div key={label} title={descriptions?.[label]}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
