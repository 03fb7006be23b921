import type { JSX } from "preact";

import { post, url } from "../api/client";
import type { RunProgress, Summary } from "../api/types";
import { CancelButton } from "../components/CancelButton";
import { DisturbedTag } from "../components/DisturbedTag";
import { Download, Menu } from "../components/Menu";
import { Warnings } from "../components/notices";
import { Progress } from "../components/Progress";
import { ViewHeader } from "../components/ViewHeader";
import { clock, date, duration, plural } from "../format";
import { useConnection } from "../live/connection";
import { formatHash } from "../page/urlState";
import { describeSetup } from "../runs/RunList";

interface Props {
  run: number;
  summary: Summary | null;
  progress: RunProgress;
}

export function RunHeader({ run, summary, progress }: Props): JSX.Element {
  const { status, latest_s: done, duration_s: total } = progress;
  const warnings = summary?.warnings ?? [];
  const subtitle = summary && (
    <>
      {" "}
      · {describeSetup(summary)} ·{" "}
      <time dateTime={summary.created_at}>{date(summary.created_at)}</time>
      <DisturbedTag summary={summary} />
      {caveats(summary, progress).map((caveat) => (
        <span key={caveat} class="tag">
          {caveat}
        </span>
      ))}
    </>
  );
  return (
    <ViewHeader title={progress.name} subtitle={[`Run ${run}`, subtitle]}>
      <Progress {...{ status, done, total }} text={`${clock(done)} of ${clock(total)}`} />
      {/* Warnings come and go during a run. Shown inline, they would shift the map under the pointer. */}
      {status === "running" && warnings.length > 0 && (
        <Menu label={plural(warnings.length, "warning")}>
          <Warnings warnings={warnings} disturbances={summary?.disturbances} />
        </Menu>
      )}
      <RunMenu run={run} telemetry={summary?.telemetry} />
      {status === "running" && (
        <CancelButton
          label="Cancel run"
          cancel={() => post("runs/{run}/cancel", { run }, undefined)}
        />
      )}
    </ViewHeader>
  );
}

/** Tags for the ways in which the run differed from its experiment file, or is incomplete. */
function caveats(summary: Summary, { interventions }: RunProgress): string[] {
  const { real_links: real, missing_nodes: missing = [], testbed } = summary;
  const outages = testbed?.outages ?? 0;
  const stalls = testbed?.stalls ?? 0;
  return [
    real === true && "real links",
    interventions > 0 && plural(interventions, "intervention"),
    outages > 0 && `${plural(outages, "outage")}, ${duration(testbed?.outage_s)} in total`,
    stalls > 0 && `${plural(stalls, "stall")}, ${duration(testbed?.stall_s)} in total`,
    missing.length > 0 && `records missing from ${plural(missing.length, "node")}`,
  ].filter((caveat) => caveat !== false);
}

function RunMenu({ run, telemetry = "full" }: Pick<Summary, "run" | "telemetry">): JSX.Element {
  const { operator } = useConnection();
  const download = (
    label: string,
    format: "csv" | "jsonl" | "netjson",
    file: string,
    table?: string,
  ): JSX.Element => (
    <Download
      label={label}
      file={`run-${run}${file}`}
      href={url("runs/{run}/export", { run, format, table })}
    />
  );
  return (
    <Menu label="More">
      <a href={formatHash({ view: "compare", runs: [run] })}>Compare with…</a>
      {operator && <a href={formatHash({ view: "start", run })}>Edit and run again</a>}
      <hr />
      <Download label="Summary" file={`run-${run}.json`} href={url("runs/{run}", { run })} />
      {telemetry !== "summary" && download("Packets", "csv", "-packets.csv")}
      {telemetry === "full" && download("Node samples", "csv", "-samples.csv", "samples")}
      {telemetry === "full" && download("Last topology", "netjson", "-topology.json")}
      {download("All tables", "jsonl", ".jsonl")}
    </Menu>
  );
}
