/** Browser storage that never throws: if it is blocked or full, the page works without it. */

type Area = "localStorage" | "sessionStorage";

export function readStorage(area: Area, key: string): string | null {
  try {
    return window[area].getItem(`meshbed.${key}`);
  } catch {
    return null;
  }
}

export function writeStorage(area: Area, key: string, text: string): void {
  try {
    window[area].setItem(`meshbed.${key}`, text);
  } catch {
    // The value is then lost when the page is reloaded.
  }
}
