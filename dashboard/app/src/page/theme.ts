/** Selects one of the themes in styles/theme.css, and provides its colours to the canvases. */

import { useEffect, useState } from "preact/hooks";

import { readStorage, writeStorage } from "./storage";

export const THEMES = { auto: "System", light: "Light", dark: "Dark", sunlight: "Sunlight" };
export type Theme = keyof typeof THEMES;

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
  "sky",
] as const;

/** The current theme's font and colours. `bold` is set if lines and text should be heavier. */
export type Palette = Record<(typeof NAMES)[number], string> & { bold: boolean };
export type Color = Exclude<(typeof NAMES)[number], "font">;

const CHANGE = "themechange";
const prefers = (feature: string): MediaQueryList => matchMedia(`(prefers-${feature})`);
let selected: Theme = "auto";

export function selectedTheme(): Theme {
  return selected;
}

export function selectTheme(name: string | null): void {
  selected = name !== null && name in THEMES ? (name as Theme) : "auto";
  writeStorage("localStorage", "theme", selected);
  const light = prefers("contrast: more").matches ? "sunlight" : "light";
  const system = prefers("color-scheme: dark").matches ? "dark" : light;
  document.documentElement.dataset.theme = selected === "auto" ? system : selected;
  dispatchEvent(new Event(CHANGE));
}

/** Applies the stored theme, and from then on follows changes of the system's preferences. */
export function initializeTheme(): void {
  selectTheme(readStorage("localStorage", "theme"));
  for (const feature of ["color-scheme: dark", "contrast: more"]) {
    prefers(feature).addEventListener("change", () => selectTheme(selected));
  }
}

export function prefersReducedMotion(): boolean {
  return prefers("reduced-motion: reduce").matches;
}

function readPalette(): Palette {
  const root = document.documentElement;
  const style = getComputedStyle(root);
  const entries = NAMES.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]);
  return { ...(Object.fromEntries(entries) as Palette), bold: root.dataset.theme === "sunlight" };
}

export function usePalette(): Palette {
  const [palette, setPalette] = useState(readPalette);
  useEffect(() => {
    const update = (): void => setPalette(readPalette());
    addEventListener(CHANGE, update);
    return () => removeEventListener(CHANGE, update);
  }, []);
  return palette;
}
