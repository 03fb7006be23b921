import { useState } from "preact/hooks";

import { describeError, post } from "../api/client";
import type { Action, RunProgress } from "../api/types";
import { clock } from "../format";
import { useConnection } from "../live/connection";
import type { PendingMove } from "../map/scene";

/** How long a successful intervention's notice stays visible, in seconds of run time. */
const NOTICE_DURATION_S = 4;

export interface Interventions {
  /** Null unless this user can change the run at the displayed time. */
  send: ((label: string, action: Action, pendingMove?: PendingMove) => void) | null;
  /** Why `send` is null. Set only for an operator viewing a run in progress. */
  unavailableReason: string | null;
  /** The result of the last intervention. */
  outcome: { text: string; tone: "done" | "warning" | "error" } | null;
  dismiss: () => void;
  /** A requested move that the map does not show yet. */
  pendingMove: PendingMove | undefined;
}

interface Attempt {
  label: string;
  pendingMove?: PendingMove;
  /** When the intervention takes effect. Set once the controller has accepted it. */
  atSeconds?: number;
  warnings?: string[];
  problem?: string;
}

/** `shownSeconds` is the time on the map, and `following` is true if the map is live. */
export function useInterventions(
  run: number,
  progress: RunProgress,
  shownSeconds: number,
  following: boolean,
): Interventions {
  const { operator } = useConnection();
  const [attempt, setAttempt] = useState<Attempt | null>(null);

  function send(label: string, action: Action, pendingMove?: PendingMove): void {
    const sent = { label, pendingMove };
    const settle = (result: Partial<Attempt>): void =>
      setAttempt((last) => (last === sent || result.problem ? { ...sent, ...result } : last));
    setAttempt(sent);
    post("runs/{run}/interventions", { run }, { actions: [action] }).then(
      ({ at_s: atSeconds, warnings }) => settle({ atSeconds, warnings }),
      (error: unknown) => settle({ problem: describeError(error), pendingMove: undefined }),
    );
  }

  const expected = operator && progress.status === "running";
  const refusal = progress.takes_interventions ? null : (progress.refusal ?? "");
  const reason =
    refusal ?? (following ? null : "the map shows an earlier time. Press Live to change the run");
  return {
    send: expected && reason === null ? send : null,
    unavailableReason: expected ? reason : null,
    outcome: attempt && outcomeOf(attempt, progress),
    dismiss: () => setAttempt(null),
    pendingMove:
      expected && following && shownSeconds < (attempt?.atSeconds ?? Infinity)
        ? attempt?.pendingMove
        : undefined,
  };
}

function outcomeOf(attempt: Attempt, progress: RunProgress): Interventions["outcome"] {
  const { label, atSeconds, warnings = [], problem } = attempt;
  if (problem !== undefined) return { tone: "error", text: `${label} failed: ${problem}` };
  if (atSeconds === undefined) return { tone: "done", text: `${label}…` };
  const text = `${label}: done at ${clock(atSeconds)}`;
  if (warnings.length > 0) return { tone: "warning", text: `${text}, but ${warnings.join("; ")}` };
  const recent = progress.status === "running" && progress.latest_s < atSeconds + NOTICE_DURATION_S;
  return recent ? { tone: "done", text } : null;
}
