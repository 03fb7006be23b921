import { useEffect, useState } from "preact/hooks";

/** The properties of styles/theme.css that are also needed on a canvas. */
const NAMES = [
  "font",
  "surface",
  "ink",
  "muted",
  "rule",
  "grey",
  "blue",
  "orange",
  "red",
  "green",
  "purple",
] as const;

export type Palette = Record<(typeof NAMES)[number], string>;
export type Color = Exclude<keyof Palette, "font">;

function readPalette(): Palette {
  const style = getComputedStyle(document.documentElement);
  const entries = NAMES.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]);
  return Object.fromEntries(entries) as Palette;
}

/** The theme, which changes when the system turns light or dark. */
export function usePalette(): Palette {
  const [palette, setPalette] = useState(readPalette);
  useEffect(() => {
    const dark = matchMedia("(prefers-color-scheme: dark)");
    const update = (): void => setPalette(readPalette());
    dark.addEventListener("change", update);
    return () => dark.removeEventListener("change", update);
  }, []);
  return palette;
}
