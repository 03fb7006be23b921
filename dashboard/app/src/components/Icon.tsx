import type { JSX } from "preact";

/** SVG outlines on a 16 by 16 grid. */
const PATHS = {
  runs: "M1.5 8.5h3l2-5.5 3 10 2-4.5h3",
  fleet: "M2.5 9.5h11v4h-11zM5 11.5h.01M11 9.5V5M8.5 3a3.5 3.5 0 0 1 5 0",
  start: "M8 1.75a6.25 6.25 0 1 0 .01 0M8 5.25v5.5M5.25 8h5.5",
  compare: "M2 2v12h12M5.5 11V7.5M8.75 11V3.5M12 11V6",
  play: "M4.5 2.75v10.5L13 8z",
  pause: "M5 3v10M11 3v10",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  enlarge: "M9.5 2.5h4v4M13.5 2.5 9 7M6.5 13.5h-4v-4M2.5 13.5 7 9",
  shrink: "M13 7H9V3M9 7l4.5-4.5M3 9h4v4M7 9l-4.5 4.5",
  close: "m4 4 8 8M4 12l8-8",
  download: "M8 2.5v8M4.75 7.5 8 10.75l3.25-3.25M3 13.5h10",
  passed: "m3 8.5 3.25 3.25L13 4.5",
  warning: "M8 2 1.5 13.5h13zM8 6.5v3M8 11.5v.01",
  failed: "M8 1.75a6.25 6.25 0 1 0 .01 0M5.75 5.75l4.5 4.5M5.75 10.25l4.5-4.5",
};

export function Icon({ name }: { name: keyof typeof PATHS }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

interface ButtonProps {
  name: keyof typeof PATHS;
  label: string;
  disabled?: boolean;
  onClick: () => void;
}

export function IconButton({ name, label, ...rest }: ButtonProps): JSX.Element {
  return (
    <button class="icon-button" aria-label={label} title={label} {...rest}>
      <Icon name={name} />
    </button>
  );
}
