import type { JSX } from "preact";

interface Props<Value extends string | number> {
  label: string;
  /** Pairs of a value and its display text. */
  options: readonly (readonly [Value, string])[];
  value: Value;
  /** Shows the label on screen. By default only screen readers get it. */
  showLabel?: boolean;
  onChange: (value: Value) => void;
}

export function Select<Value extends string | number>(props: Props<Value>): JSX.Element {
  const { label, options, value, onChange } = props;
  const select = (
    <select
      aria-label={label}
      value={value}
      onChange={({ currentTarget }) => onChange(options[currentTarget.selectedIndex]?.[0] ?? value)}
    >
      {options.map(([each, text]) => (
        <option key={each} value={each}>
          {text}
        </option>
      ))}
    </select>
  );
  if (props.showLabel !== true) return select;
  return (
    <label class="labelled-select">
      <span>{label}</span> {select}
    </label>
  );
}
