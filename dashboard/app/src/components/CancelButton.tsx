import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { useConnection } from "../live/connection";
import { useTask } from "../live/useTask";

interface Props {
  label: string;
  cancel: () => Promise<unknown>;
}

/** Needs a second press to confirm, so that an accidental tap does not cancel a run. */
export function CancelButton({ label, cancel }: Props): JSX.Element | null {
  const [step, setStep] = useState<"idle" | "confirming" | "sent">("idle");
  const task = useTask();
  if (!useConnection().operator) return null;
  const sent = step === "sent" && task.problem === null;

  function press(): void {
    setStep(step === "confirming" ? "sent" : "confirming");
    if (step === "confirming") task.run(cancel);
  }

  return (
    <>
      <button
        class={step === "confirming" ? "cancel confirming" : "cancel"}
        disabled={sent}
        onClick={press}
        onBlur={() => setStep((current) => (current === "confirming" ? "idle" : current))}
      >
        {sent ? "Cancelling…" : step === "confirming" ? "Really cancel?" : label}
      </button>
      {task.problem !== null && (
        <p class="control-problem" role="alert">
          Could not cancel: {task.problem}.
        </p>
      )}
    </>
  );
}
