import type { JSX, TargetedSubmitEvent } from "preact";

interface Field {
  label: string;
  unit: string;
  min?: number;
  max?: number;
}

export const PERCENTAGE = { unit: "%", min: 0, max: 100 };

interface Props {
  title: string;
  fields: Field[];
  submit: string;
  onSubmit: (values: number[]) => void;
}

/**
 * A one-line form of numbers. Its fields start empty, because live values would change while the
 * user types.
 */
export function NumbersForm({ title, fields, submit, onSubmit }: Props): JSX.Element {
  function send(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    onSubmit(
      [...event.currentTarget.querySelectorAll("input")].map((input) => input.valueAsNumber),
    );
  }
  return (
    <form class="numbers" onSubmit={send}>
      <span>{title}</span>
      {fields.map(({ label, unit, min, max }) => (
        <input
          key={label}
          type="number"
          step="any"
          required
          aria-label={label}
          placeholder={unit}
          {...{ min, max }}
        />
      ))}
      <button>{submit}</button>
    </form>
  );
}
