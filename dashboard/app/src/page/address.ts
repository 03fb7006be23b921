/** The part of the page's state that its address holds, after the `#`. */

export const VIEWS = ["runs", "fleet", "start", "compare"] as const;
export type View = (typeof VIEWS)[number];

/** The two nodes of a link. */
export type Ends = readonly [number, number];

export interface Address {
  view?: View;
  /** The chosen run. With none, the page follows the newest. Under `start`, the run to copy. */
  run?: number;
  /** The second that is shown. With none, it is the latest. */
  t?: number;
  node?: number;
  link?: Ends;
  flow?: number;
  /** The runs that are compared. */
  runs?: readonly number[];
  campaign?: number;
  metric?: string;
}

const WHOLE_KEYS = ["run", "t", "node", "flow", "campaign"] as const;

/** What cannot be read is left out. */
export function parseAddress(hash: string): Address {
  const query = new URLSearchParams(hash.replace(/^#/, ""));
  const numbers = (key: string): number[] => {
    const text = query.get(key) ?? "";
    return /^\d{1,9}(,\d{1,9})*$/.test(text) ? [...new Set(text.split(",").map(Number))] : [];
  };
  const address: Address = { view: VIEWS.find((view) => view === query.get("view")) };
  for (const key of WHOLE_KEYS) address[key] = numbers(key)[0];
  const [first, second] = numbers("link");
  if (first !== undefined && second !== undefined) address.link = [first, second];
  if (numbers("runs").length > 0) address.runs = numbers("runs");
  address.metric = query.get("metric") ?? undefined;
  return address;
}

export function formatAddress({ view, run, t, node, link, flow, ...rest }: Address): string {
  const ordered = { view: view === "runs" ? undefined : view, run, t, node, link, flow, ...rest };
  const parts = Object.entries(ordered).flatMap(([key, value]) => {
    const text = encodeURIComponent(String(value ?? "")).replaceAll("%2C", ",");
    return text === "" ? [] : [`${key}=${text}`];
  });
  return `#${parts.join("&")}`;
}
