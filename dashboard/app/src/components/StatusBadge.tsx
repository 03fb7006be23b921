import type { JSX } from "preact";

import type { Campaign, Status } from "../api/types";

export function StatusBadge({ status }: { status: Status | Campaign["status"] }): JSX.Element {
  return <span class={`status ${status}`}>{status}</span>;
}
