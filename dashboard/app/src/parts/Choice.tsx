import type { JSX } from "preact";

interface Props<Value extends string | number> {
  label: string;
  /** Each value, and its text. */
  options: readonly (readonly [Value, string])[];
  value: Value;
  /** The label is shown, and not only spoken. */
  titled?: boolean;
  onChange: (value: Value) => void;
}

export function Choice<Value extends string | number>(props: Props<Value>): JSX.Element {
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
  if (props.titled !== true) return select;
  return (
    <label class="choice">
      <span>{label}</span> {select}
    </label>
  );
}
