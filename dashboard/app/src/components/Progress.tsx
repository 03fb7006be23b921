import type { JSX } from "preact";

import type { Campaign, Status } from "../api/types";
import { StatusBadge } from "./StatusBadge";

interface Props {
  status: Status | Campaign["status"];
  done: number;
  total: number;
  text: string;
}

/** The status and progress bar of a run or a campaign. */
export function Progress({ status, done, total, text }: Props): JSX.Element {
  return (
    <span class="progress">
      <StatusBadge status={status} />
      <span>{text}</span>
      {status !== "completed" && (
        <progress class={status} aria-label="Progress" value={done} max={total} />
      )}
    </span>
  );
}
