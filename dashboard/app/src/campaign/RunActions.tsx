import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { post } from "../api/client";
import { useConnection } from "../live/connection";
import { useTask } from "../live/useTask";
import type { RunAction } from "./runs";

const LABELS: Record<RunAction, string> = {
  exclude: "Exclude",
  redo: "Redo",
  include: "Include again",
  accept: "Count anyway",
  revoke: "Leave out",
};

interface Props {
  run: number;
  actions: RunAction[];
  /** Called once the controller has stored the change. */
  onChange: () => void;
}

function send(run: number, action: RunAction, reason: string): Promise<unknown> {
  if (action === "exclude") return post("runs/{run}/exclude", { run }, { reason });
  if (action === "redo") return post("runs/{run}/redo", { run }, { reason });
  return post("runs/{run}/include", { run }, { disturbed: action === "accept" });
}

/** The buttons that change whether a run counts. Excluding and redoing first ask for a reason. */
export function RunActions({ run, actions, onChange }: Props): JSX.Element | null {
  const [asking, setAsking] = useState<RunAction | null>(null);
  const [reason, setReason] = useState("");
  const task = useTask();
  if (!useConnection().operator || actions.length === 0) return null;

  function apply(action: RunAction): void {
    task.run(async () => {
      await send(run, action, reason);
      setAsking(null);
      setReason("");
      onChange();
    });
  }

  return (
    <>
      {asking === null ? (
        <div class="run-actions">
          {actions.map((action) => (
            <button
              key={action}
              class="small"
              aria-label={`${LABELS[action]}: run ${run}`}
              disabled={task.busy}
              onClick={() =>
                action === "exclude" || action === "redo" ? setAsking(action) : apply(action)
              }
            >
              {LABELS[action]}
            </button>
          ))}
        </div>
      ) : (
        <form
          class="run-actions"
          onSubmit={(event) => {
            event.preventDefault();
            apply(asking);
          }}
        >
          <input
            aria-label="Reason"
            placeholder={asking === "exclude" ? "Reason, for the report" : "Reason (optional)"}
            required={asking === "exclude"}
            maxLength={500}
            value={reason}
            onInput={(event) => setReason(event.currentTarget.value)}
          />
          <button class="small" disabled={task.busy}>
            {LABELS[asking]} run {run}
          </button>
          <button type="button" class="small" onClick={() => setAsking(null)}>
            Cancel
          </button>
        </form>
      )}
      {task.problem !== null && (
        <p class="control-problem" role="alert">
          {task.problem}
        </p>
      )}
    </>
  );
}
