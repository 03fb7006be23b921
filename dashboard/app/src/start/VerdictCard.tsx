import type { JSX } from "preact";
import { useRef } from "preact/hooks";

import { explain } from "../api/client";
import type { Checked, Outline } from "../api/types";
import { clock, count, percent, plural, quantity, roughly } from "../format";
import { Card } from "../parts/Card";
import { Facts } from "../parts/Facts";
import { Problem, Warnings } from "../parts/notices";
import type { Draft } from "./draft";
import { Preview } from "./Preview";
import type { Checking, Verdict } from "./useVerdict";

/** What the draft comes to. While it is at fault, the last valid one stays in sight, faded. */
export function VerdictCard({
  checking: { verdict, error },
  draft,
}: {
  checking: Checking;
  draft: Draft;
}): JSX.Element {
  const valid = useRef<Verdict | null>(null);
  if (verdict !== null && verdict.refusal === undefined) valid.current = verdict;
  const { experiment, campaign } = valid.current ?? {};
  const state =
    verdict?.of !== draft ? "Checking…" : verdict.refusal === undefined ? "Valid" : "Not valid";
  const tone = { "Checking…": "cancelled", Valid: "completed", "Not valid": "failed" }[state];
  return (
    <Card
      class={state === "Not valid" ? "verdict outdated" : "verdict"}
      title="Preview"
      subtitle={(experiment ?? campaign)?.name}
      controls={
        <span class={`status ${tone}`} role="status">
          {state}
        </span>
      }
    >
      <Problem lead="Not checked" text={error === null ? null : explain(error)} />
      {valid.current === null && <p class="hint">It appears once the text is valid.</p>}
      <Warnings warnings={(experiment ?? campaign)?.warnings ?? []} />
      {experiment?.preview != null && <Preview checked={experiment} preview={experiment.preview} />}
      {experiment && <Facts facts={experimentFacts(experiment)} />}
      {campaign && <Facts facts={campaignFacts(campaign)} />}
    </Card>
  );
}

function experimentFacts(checked: Checked): Record<string, string | null> {
  return {
    Length: clock(checked.duration_s),
    Nodes: count(checked.nodes),
    Protocol: checked.protocols.join(", "),
    Range: checked.real_radios ? "real radios" : quantity(checked.range_m, "m"),
    Traffic: `${plural(checked.flows, "flow")}, ${plural(checked.offered, "packet")}`,
    Reachable: percent(checked.real_radios ? null : checked.reachable),
  };
}

function campaignFacts(outline: Outline): Record<string, string> {
  return {
    Points: count(outline.points),
    Seeds: count(outline.seeds),
    Runs: count(outline.runs),
    "Experiment time": roughly(outline.duration_s),
    "Kept of each run": outline.telemetry === "full" ? "everything" : outline.telemetry,
  };
}
