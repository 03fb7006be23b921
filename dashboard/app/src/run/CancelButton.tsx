import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { api, explain } from "../api/client";

const LABELS = { idle: "Cancel run", asking: "Really cancel?", sent: "Cancelling…" };

/** Takes two presses, because a cancelled run cannot be resumed. */
export function CancelButton({ run }: { run: number }): JSX.Element {
  const [stage, setStage] = useState<keyof typeof LABELS>("idle");
  const [problem, setProblem] = useState<string | null>(null);

  function press(): void {
    setProblem(null);
    setStage(stage === "idle" ? "asking" : "sent");
    if (stage !== "asking") return;
    api.cancel(run).catch((error: unknown) => {
      setProblem(explain(error));
      setStage("idle");
    });
  }

  return (
    <>
      <button
        class={`cancel ${stage}`}
        disabled={stage === "sent"}
        onClick={press}
        onBlur={() => setStage((present) => (present === "asking" ? "idle" : present))}
      >
        {LABELS[stage]}
      </button>
      {problem !== null && (
        <p class="cancel-problem" role="alert">
          Not cancelled: {problem}.
        </p>
      )}
    </>
  );
}
