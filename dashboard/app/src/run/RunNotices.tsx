import type { JSX } from "preact";

import type { Summary } from "../api/types";

/** What should be known before a run's figures are used. */
export function RunNotices({ summary }: { summary: Summary }): JSX.Element {
  return (
    <>
      {summary.error != null && (
        <p class="notice error" role="alert">
          <strong>Error:</strong> {summary.error}
        </p>
      )}
      {summary.warnings.length > 0 && (
        <ul class="notice warnings" aria-label="Warnings" tabIndex={0}>
          {summary.warnings.map((warning, index) => (
            <li key={index}>
              <strong>Warning:</strong> {warning}
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
