/** The part of the page's state that its address holds, after the `#`. */
export interface Address {
  /** The chosen run. With none, the page follows the newest. */
  run: number | null;
}

export function parseAddress(hash: string): Address {
  const run = new URLSearchParams(hash.replace(/^#/, "")).get("run") ?? "";
  return { run: /^\d{1,10}$/.test(run) ? Number(run) : null };
}

export function formatAddress({ run }: Address): string {
  return run === null ? "#" : `#run=${run}`;
}
