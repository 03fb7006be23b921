import type { JSX } from "preact";

import { post, url } from "../api/client";
import type { Standing, Summary } from "../api/types";
import { clock, date, plural, roughly } from "../format";
import { useConnection } from "../live/connection";
import { formatAddress } from "../page/address";
import { CancelButton } from "../parts/CancelButton";
import { Download, Menu } from "../parts/Menu";
import { Warnings } from "../parts/notices";
import { Progress } from "../parts/Progress";
import { ViewHeader } from "../parts/ViewHeader";
import { setting } from "../runs/RunList";

interface Props {
  run: number;
  summary: Summary | null;
  standing: Standing;
}

export function RunHeader({ run, summary, standing }: Props): JSX.Element {
  const { status, latest_s: done, duration_s: total } = standing;
  const warnings = summary?.warnings ?? [];
  const subtitle = summary && (
    <>
      {" "}
      · {setting(summary)} · <time dateTime={summary.created_at}>{date(summary.created_at)}</time>
      {caveats(summary, standing).map((caveat) => (
        <span key={caveat} class="tag">
          {caveat}
        </span>
      ))}
    </>
  );
  return (
    <ViewHeader title={standing.name} subtitle={[`Run ${run}`, subtitle]}>
      <Progress {...{ status, done, total }} text={`${clock(done)} of ${clock(total)}`} />
      {/* They come and go, and in the page they would shift the map under the user's hand. */}
      {status === "running" && warnings.length > 0 && (
        <Menu label={plural(warnings.length, "warning")}>
          <Warnings warnings={warnings} />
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

/** What sets this run's figures apart from those of its experiment as written. */
function caveats(summary: Summary, { interventions }: Standing): string[] {
  const { real_links: real, missing_nodes: missing = [], testbed } = summary;
  const outages = testbed?.outages ?? 0;
  return [
    real === true && "real links",
    interventions > 0 && plural(interventions, "intervention"),
    outages > 0 && `${plural(outages, "outage")}, ${roughly(testbed?.outage_s)} in all`,
    missing.length > 0 && `records missing of ${plural(missing.length, "node")}`,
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
      <a href={formatAddress({ view: "compare", runs: [run] })}>Compare with…</a>
      {operator && <a href={formatAddress({ view: "start", run })}>Edit and run again</a>}
      <hr />
      <Download label="Figures" file={`run-${run}.json`} href={url("runs/{run}", { run })} />
      {telemetry !== "summary" && download("Packets", "csv", "-packets.csv")}
      {telemetry === "full" && download("Nodes' samples", "csv", "-samples.csv", "samples")}
      {telemetry === "full" && download("Last topology", "netjson", "-topology.json")}
      {download("All tables", "jsonl", ".jsonl")}
    </Menu>
  );
}
