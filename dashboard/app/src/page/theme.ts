/** Which of the themes of styles/theme.css is in force, and its colours for canvases. */

import { useEffect, useState } from "preact/hooks";

import { recall, remember } from "./storage";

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

/** `bold` asks for thicker lines. */
export type Palette = Record<(typeof NAMES)[number], string> & { bold: boolean };
export type Color = Exclude<(typeof NAMES)[number], "font">;

const CHANGE = "themechange";
const prefers = (feature: string): MediaQueryList => matchMedia(`(prefers-${feature})`);
let chosen: Theme = "auto";

export function chosenTheme(): Theme {
  return chosen;
}

export function chooseTheme(name: string | null): void {
  chosen = name !== null && name in THEMES ? (name as Theme) : "auto";
  remember("localStorage", "theme", chosen);
  const light = prefers("contrast: more").matches ? "sunlight" : "light";
  const system = prefers("color-scheme: dark").matches ? "dark" : light;
  document.documentElement.dataset.theme = chosen === "auto" ? system : chosen;
  dispatchEvent(new Event(CHANGE));
}

/** Applies the remembered choice, and keeps up with the system from then on. */
export function startTheme(): void {
  chooseTheme(recall("localStorage", "theme"));
  for (const feature of ["color-scheme: dark", "contrast: more"]) {
    prefers(feature).addEventListener("change", () => chooseTheme(chosen));
  }
}

export function prefersStillness(): boolean {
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
