import type { ComponentChildren, JSX } from "preact";

interface Props {
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}

export function Checkbox({ onChange, children, ...state }: Props): JSX.Element {
  return (
    <label class="check">
      <input
        type="checkbox"
        {...state}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      <span>{children}</span>
    </label>
  );
}

/** A copy of `items` with `item` appended if `present`, and with it removed otherwise. */
export function toggled<Item>(items: readonly Item[], item: Item, present: boolean): Item[] {
  return [...items.filter((each) => each !== item), ...(present ? [item] : [])];
}
