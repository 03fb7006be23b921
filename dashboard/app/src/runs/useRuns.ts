import { useMemo, useState } from "preact/hooks";

import { get } from "../api/client";
import type { Summary } from "../api/types";
import { usePolled, type Polled } from "../live/usePolled";

const PAGE_LENGTH = 50;
const POLL_MS = 1500;

/** The newest runs. A campaign's runs are listed under the campaign instead. */
export interface Runs {
  polled: Polled<Summary[]>;
  /** Newest first. */
  listed: Summary[];
  /** Loads more runs. Null if there are no older runs. */
  showOlder: (() => void) | null;
}

/** Also lists the latest run of a campaign on real agents, because users watch those live. */
async function load(limit: number): Promise<Summary[]> {
  const [runs, latest] = await Promise.all([
    get("runs", { limit, campaigns: false }),
    get("runs", { limit: 1 }),
  ]);
  const newest = runs.at(-1)?.run ?? 0;
  return [...runs, ...latest.filter(({ run, backend }) => run > newest && backend !== "sim")];
}

export function useRuns(): Runs {
  const [last, setLast] = useState(PAGE_LENGTH);
  const polled = usePolled(
    { load: () => load(last), pollDelayMs: () => POLL_MS, expensive: true },
    { revision: last },
  );
  return useMemo(() => {
    const listed = [...(polled.value ?? [])].reverse();
    const showOlder = listed.length >= last ? () => setLast(last * 2) : null;
    return { polled, listed, showOlder };
  }, [polled, last]);
}
