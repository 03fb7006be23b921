import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { useConnection } from "../live/connection";
import { useTask } from "../live/useTask";

interface Props {
  label: string;
  cancel: () => Promise<unknown>;
}

/** Takes two presses, so that a slip of the finger does not end a trial. */
export function CancelButton({ label, cancel }: Props): JSX.Element | null {
  const [stage, setStage] = useState<"idle" | "asking" | "sent">("idle");
  const task = useTask();
  if (!useConnection().operator) return null;
  const sent = stage === "sent" && task.problem === null;

  function press(): void {
    setStage(stage === "asking" ? "sent" : "asking");
    if (stage === "asking") task.run(cancel);
  }

  return (
    <>
      <button
        class={stage === "asking" ? "cancel asking" : "cancel"}
        disabled={sent}
        onClick={press}
        onBlur={() => setStage((present) => (present === "asking" ? "idle" : present))}
      >
        {sent ? "Cancelling…" : stage === "asking" ? "Really cancel?" : label}
      </button>
      {task.problem !== null && (
        <p class="control-problem" role="alert">
          Not cancelled: {task.problem}.
        </p>
      )}
    </>
  );
}
