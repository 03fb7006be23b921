import { useMemo, useState } from "preact/hooks";

import { get } from "../api/client";
import type { Summary } from "../api/types";
import { useFollowed, type Followed } from "../live/useFollowed";

const PAGE_LENGTH = 50;
const PAUSE_MS = 1500;

/** The newest runs. Those of campaigns are listed under their campaign instead. */
export interface Runs {
  followed: Followed<Summary[]>;
  /** Newest first. */
  listed: Summary[];
  /** Null if there are no older ones. */
  showOlder: (() => void) | null;
}

/** A campaign on real agents is there to be watched, so its latest run is listed too. */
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
  const followed = useFollowed(
    { load: () => load(last), pauseMs: () => PAUSE_MS, dear: true },
    { revision: last },
  );
  return useMemo(() => {
    const listed = [...(followed.value ?? [])].reverse();
    const showOlder = listed.length >= last ? () => setLast(last * 2) : null;
    return { followed, listed, showOlder };
  }, [followed, last]);
}
