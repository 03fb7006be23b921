import { useEffect, useState } from "preact/hooks";

import { ApiError, isPermanent, post } from "../api/client";
import type { Backend, CampaignOutline, CheckedExperiment } from "../api/types";
import { usePolled } from "../live/usePolled";
import { isCampaign, type Draft } from "./draft";

/** A draft is validated once the user has stopped typing for this long. */
const DEBOUNCE_MS = 400;
const PREVIEW_FRAMES = 121;

/** The result of validating a draft. Exactly one of the optional fields is set. */
export interface Validation {
  draft: Draft;
  experiment?: CheckedExperiment;
  campaign?: CampaignOutline;
  rejection?: ApiError;
}

export interface ValidationState {
  /** The latest result, which may belong to an earlier draft. */
  validation: Validation | null;
  /** The error, if the validation request itself failed. */
  error: unknown;
}

export function useValidation(draft: Draft, backend: Backend): ValidationState {
  const [debounced, setDebounced] = useState({ draft, revision: 0 });
  useEffect(() => {
    const commit = (): void =>
      setDebounced((last) =>
        last.draft === draft ? last : { draft, revision: last.revision + 1 },
      );
    const timer = setTimeout(commit, DEBOUNCE_MS);
    return () => clearTimeout(timer);
  }, [draft]);
  const { value, error } = usePolled(
    { load: () => check(debounced.draft, backend) },
    { revision: `${debounced.revision} ${backend}` },
  );
  return { validation: value, error };
}

async function check(draft: Draft, backend: Backend): Promise<Validation> {
  const { text, ...files } = draft;
  try {
    if (isCampaign(text)) {
      return {
        draft,
        campaign: await post("campaigns/check", {}, { campaign: text, ...files, backend }),
      };
    }
    const request = { experiment: text, ...files, backend, preview: PREVIEW_FRAMES };
    return { draft, experiment: await post("check", {}, request) };
  } catch (error) {
    if (error instanceof ApiError && (isPermanent(error) || error.status === 409))
      return { draft, rejection: error };
    throw error;
  }
}
