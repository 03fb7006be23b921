/** What the browser remembers. Where storage is forbidden or full, the page does without. */

type Area = "localStorage" | "sessionStorage";

export function recall(area: Area, key: string): string | null {
  try {
    return window[area].getItem(`meshbed.${key}`);
  } catch {
    return null;
  }
}

export function remember(area: Area, key: string, text: string): void {
  try {
    window[area].setItem(`meshbed.${key}`, text);
  } catch {
    // It then lasts only as long as the page does.
  }
}
