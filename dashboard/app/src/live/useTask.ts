import { useState } from "preact/hooks";

import { describeError } from "../api/client";

/** The state of a request that the user triggers, such as cancelling a run. */
export interface Task {
  busy: boolean;
  /** Why the last attempt failed, if it did. */
  problem: string | null;
  run: (work: () => Promise<unknown>) => void;
}

export function useTask(): Task {
  const [state, setState] = useState<Omit<Task, "run">>({ busy: false, problem: null });
  const run = (work: () => Promise<unknown>): void => {
    setState({ busy: true, problem: null });
    work().then(
      () => setState({ busy: false, problem: null }),
      (error: unknown) => setState({ busy: false, problem: describeError(error) }),
    );
  };
  return { ...state, run };
}
