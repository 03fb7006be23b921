import { useEffect, useState } from "preact/hooks";

import { isFinal, post, Refusal } from "../api/client";
import type { Backend, Checked, Outline } from "../api/types";
import { useFollowed } from "../live/useFollowed";
import { isCampaign, type Draft } from "./draft";

/** A draft is checked when the typing has rested for this long. */
const REST_MS = 400;
const PREVIEW_FRAMES = 121;

/** What the controller says of a draft. One of the last three is there. */
export interface Verdict {
  of: Draft;
  experiment?: Checked;
  campaign?: Outline;
  refusal?: Refusal;
}

export interface Checking {
  /** It may be of an earlier draft. */
  verdict: Verdict | null;
  /** Why the controller gave none. */
  error: unknown;
}

export function useVerdict(draft: Draft, backend: Backend): Checking {
  const [rested, setRested] = useState({ draft, revision: 0 });
  useEffect(() => {
    const rest = (): void =>
      setRested((last) => (last.draft === draft ? last : { draft, revision: last.revision + 1 }));
    const timer = setTimeout(rest, REST_MS);
    return () => clearTimeout(timer);
  }, [draft]);
  const { value, error } = useFollowed(
    { load: () => check(rested.draft, backend) },
    { revision: `${rested.revision} ${backend}` },
  );
  return { verdict: value, error };
}

async function check(of: Draft, backend: Backend): Promise<Verdict> {
  const { text, ...files } = of;
  try {
    if (isCampaign(text)) {
      return {
        of,
        campaign: await post("campaigns/check", {}, { campaign: text, ...files, backend }),
      };
    }
    const request = { experiment: text, ...files, backend, preview: PREVIEW_FRAMES };
    return { of, experiment: await post("check", {}, request) };
  } catch (error) {
    if (error instanceof Refusal && (isFinal(error) || error.status === 409))
      return { of, refusal: error };
    throw error;
  }
}
