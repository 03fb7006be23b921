import type { JSX } from "preact";
import { useRef } from "preact/hooks";

import { describeError } from "../api/client";
import type { CampaignOutline, CheckedExperiment } from "../api/types";
import { Card } from "../components/Card";
import { ErrorNotice, Warnings } from "../components/notices";
import { PropertyList } from "../components/PropertyList";
import { clock, count, duration, percent, plural, quantity } from "../format";
import type { Draft } from "./draft";
import { Preview } from "./Preview";
import type { Validation, ValidationState } from "./useValidation";

const STATES = {
  pending: { label: "Checking…", tone: "cancelled" },
  valid: { label: "Valid", tone: "completed" },
  invalid: { label: "Not valid", tone: "failed" },
};

/** Previews the draft. While the draft is invalid, the last valid preview stays visible, faded. */
export function PreviewCard({
  validationState: { validation, error },
  draft,
}: {
  validationState: ValidationState;
  draft: Draft;
}): JSX.Element {
  const lastValid = useRef<Validation | null>(null);
  if (validation !== null && validation.rejection === undefined) lastValid.current = validation;
  const { experiment, campaign } = lastValid.current ?? {};
  const state =
    validation?.draft !== draft
      ? "pending"
      : validation.rejection === undefined
        ? "valid"
        : "invalid";
  const { label, tone } = STATES[state];
  return (
    <Card
      class={state === "invalid" ? "preview outdated" : "preview"}
      title="Preview"
      subtitle={(experiment ?? campaign)?.name}
      controls={
        <span class={`status ${tone}`} role="status">
          {label}
        </span>
      }
    >
      <ErrorNotice heading="Could not check" text={error === null ? null : describeError(error)} />
      {lastValid.current === null && (
        <p class="hint">The preview appears once the file is valid.</p>
      )}
      <Warnings warnings={(experiment ?? campaign)?.warnings ?? []} />
      {experiment?.preview != null && <Preview checked={experiment} preview={experiment.preview} />}
      {experiment && <PropertyList properties={experimentProperties(experiment)} />}
      {campaign && <PropertyList properties={campaignProperties(campaign)} />}
    </Card>
  );
}

function experimentProperties(checked: CheckedExperiment): Record<string, string | null> {
  return {
    Duration: clock(checked.duration_s),
    Nodes: count(checked.nodes),
    Protocol: checked.protocol_label ?? checked.protocol,
    Range: checked.real_radios ? "real radios" : quantity(checked.range_m, "m"),
    Traffic: `${plural(checked.flows, "flow")}, ${plural(checked.offered, "packet")}`,
    Reachable: percent(checked.real_radios ? null : checked.reachable),
  };
}

function campaignProperties(outline: CampaignOutline): Record<string, string> {
  return {
    Points: count(outline.points),
    Seeds: count(outline.seeds),
    Runs: count(outline.runs),
    "Experiment time": duration(outline.duration_s),
    "Telemetry stored": outline.telemetry,
  };
}
