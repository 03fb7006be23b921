/** The page state that is stored in the URL, after the `#`. */

export const VIEWS = ["runs", "fleet", "start", "compare"] as const;
export type View = (typeof VIEWS)[number];

/** The two nodes of a link. */
export type LinkEnds = readonly [number, number];

export interface UrlState {
  view?: View;
  /**
   * The selected run. If absent, the page follows the newest. In the `start` view, the run to copy.
   */
  run?: number;
  /** The time shown, in seconds. If absent, the latest time is shown. */
  t?: number;
  node?: number;
  link?: LinkEnds;
  flow?: number;
  /** The runs to compare. */
  runs?: readonly number[];
  campaign?: number;
  metric?: string;
}

const INTEGER_KEYS = ["run", "t", "node", "flow", "campaign"] as const;

/** Values that cannot be parsed are ignored. */
export function parseHash(hash: string): UrlState {
  const query = new URLSearchParams(hash.replace(/^#/, ""));
  const numbers = (key: string): number[] => {
    const text = query.get(key) ?? "";
    return /^\d{1,9}(,\d{1,9})*$/.test(text) ? [...new Set(text.split(",").map(Number))] : [];
  };
  const urlState: UrlState = { view: VIEWS.find((view) => view === query.get("view")) };
  for (const key of INTEGER_KEYS) urlState[key] = numbers(key)[0];
  const [first, second] = numbers("link");
  if (first !== undefined && second !== undefined) urlState.link = [first, second];
  if (numbers("runs").length > 0) urlState.runs = numbers("runs");
  urlState.metric = query.get("metric") ?? undefined;
  return urlState;
}

export function formatHash({ view, run, t, node, link, flow, ...rest }: UrlState): string {
  const ordered = { view: view === "runs" ? undefined : view, run, t, node, link, flow, ...rest };
  const parts = Object.entries(ordered).flatMap(([key, value]) => {
    const text = encodeURIComponent(String(value ?? "")).replaceAll("%2C", ",");
    return text === "" ? [] : [`${key}=${text}`];
  });
  return `#${parts.join("&")}`;
}
