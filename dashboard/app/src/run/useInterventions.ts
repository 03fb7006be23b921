import { useState } from "preact/hooks";

import { explain, post } from "../api/client";
import type { Action, Standing } from "../api/types";
import { clock } from "../format";
import { useConnection } from "../live/connection";
import type { Ghost } from "../map/scene";

/** For this many seconds of the run, the page says that an intervention was made. */
const TOLD_S = 4;

export interface Interventions {
  /** Null unless the run can be changed from here and now. */
  send: ((label: string, action: Action, ghost?: Ghost) => void) | null;
  /** Why not, if an operator might expect to. */
  refusal: string | null;
  /** What came of the last one. */
  outcome: { text: string; tone: "done" | "warning" | "error" } | null;
  dismiss: () => void;
  /** A move that the map has yet to show. */
  ghost: Ghost | undefined;
}

interface Attempt {
  label: string;
  ghost?: Ghost;
  /** When it takes effect, once the controller has said so. */
  atSeconds?: number;
  warnings?: string[];
  problem?: string;
}

/** `shownSeconds` is the time on the map, and `following` says that it is the latest. */
export function useInterventions(
  run: number,
  standing: Standing,
  shownSeconds: number,
  following: boolean,
): Interventions {
  const { operator } = useConnection();
  const [attempt, setAttempt] = useState<Attempt | null>(null);

  function send(label: string, action: Action, ghost?: Ghost): void {
    const sent = { label, ghost };
    const settle = (result: Partial<Attempt>): void =>
      setAttempt((last) => (last === sent || result.problem ? { ...sent, ...result } : last));
    setAttempt(sent);
    post("runs/{run}/interventions", { run }, { actions: [action] }).then(
      ({ at_s: atSeconds, warnings }) => settle({ atSeconds, warnings }),
      (error: unknown) => settle({ problem: explain(error), ghost: undefined }),
    );
  }

  const expected = operator && standing.status === "running";
  const refusal = standing.takes_interventions ? null : (standing.refusal ?? "");
  const reason = refusal ?? (following ? null : "this is the past. Go live to change the run");
  return {
    send: expected && reason === null ? send : null,
    refusal: expected ? reason : null,
    outcome: attempt && outcomeOf(attempt, standing),
    dismiss: () => setAttempt(null),
    ghost:
      expected && following && shownSeconds < (attempt?.atSeconds ?? Infinity)
        ? attempt?.ghost
        : undefined,
  };
}

function outcomeOf(attempt: Attempt, standing: Standing): Interventions["outcome"] {
  const { label, atSeconds, warnings = [], problem } = attempt;
  if (problem !== undefined) return { tone: "error", text: `${label} failed: ${problem}` };
  if (atSeconds === undefined) return { tone: "done", text: `${label}…` };
  const text = `${label}: done at ${clock(atSeconds)}`;
  if (warnings.length > 0) return { tone: "warning", text: `${text}, but ${warnings.join("; ")}` };
  const recent = standing.status === "running" && standing.latest_s < atSeconds + TOLD_S;
  return recent ? { tone: "done", text } : null;
}
