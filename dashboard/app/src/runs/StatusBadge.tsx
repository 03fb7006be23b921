import type { JSX } from "preact";

import type { Status } from "../api/types";

export function StatusBadge({ status }: { status: Status }): JSX.Element {
  return <span class={`status ${status}`}>{status}</span>;
}
