import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { get, post, url } from "../api/client";
import type { Campaign, Results } from "../api/types";
import { date } from "../format";
import { useFollowed } from "../live/useFollowed";
import { formatAddress } from "../page/address";
import { CancelButton } from "../parts/CancelButton";
import { Download, Menu } from "../parts/Menu";
import { Problem, StaleNotice, Warnings } from "../parts/notices";
import { Awaited } from "../parts/Placeholder";
import { ViewHeader } from "../parts/ViewHeader";
import { CampaignProgress } from "./CampaignList";
import { CampaignRuns } from "./CampaignRuns";
import { IntervalCharts } from "./IntervalCharts";
import { PointTable } from "./PointTable";

export function CampaignView({
  id,
  metric,
}: {
  id: number;
  metric: string | undefined;
}): JSX.Element {
  const parameters = { campaign: id };
  const progress = useFollowed({
    load: () => get("campaigns/{campaign}", parameters),
    pauseMs: ({ status }) => (status === "running" ? 1000 : 3000),
  });
  const campaign = progress.value;
  const revision = `${campaign?.completed ?? ""} ${campaign?.failed ?? ""}`;
  const results = useFollowed(
    { load: () => get("campaigns/{campaign}/results", { ...parameters, rows: false }), dear: true },
    { subject: campaign && id, revision },
  );
  if (campaign === null) return <Awaited what={`campaign ${id}`} of={[progress]} />;

  const subtitle = (
    <>
      <a href={formatAddress({ view: "compare" })}>Compare</a> · Campaign {id} · {campaign.backend}{" "}
      · {date(campaign.created_at)}
    </>
  );
  return (
    <>
      <StaleNotice of={[progress, results]} />
      <ViewHeader title={campaign.name} subtitle={subtitle}>
        <CampaignProgress campaign={campaign} />
        <Downloads campaign={campaign} results={results.value} />
        {campaign.status === "running" && (
          <CancelButton
            label="Cancel campaign"
            cancel={() => post("campaigns/{campaign}/cancel", parameters, undefined)}
          />
        )}
      </ViewHeader>
      <Problem lead="Error" text={campaign.start?.error} />
      {results.value === null ? (
        <Awaited what="the results" of={[results]} />
      ) : (
        <>
          {results.value.description && <p class="description">{results.value.description}</p>}
          <Warnings warnings={results.value.warnings} />
          <IntervalCharts results={results.value} metric={metric} />
          <PointTable results={results.value} metric={metric} />
          <CampaignRuns results={results.value} revision={revision} />
        </>
      )}
    </>
  );
}

function Downloads({
  campaign: { campaign, completed },
  results,
}: {
  campaign: Campaign;
  results: Results | null;
}): JSX.Element {
  const [opened, setOpened] = useState(false);
  const charts = useFollowed(
    { load: () => get("campaigns/{campaign}/charts", { campaign }), dear: true },
    { subject: opened ? campaign : null, revision: completed },
  );
  const stem = `campaign-${campaign}`;
  return (
    <Menu label="Download" onToggle={setOpened}>
      <Download
        label="Report"
        file={`${stem}.html`}
        href={url("campaigns/{campaign}/report", { campaign })}
      />
      <Download
        label="A row for each run"
        file={`${stem}.csv`}
        href={url("campaigns/{campaign}/csv", { campaign })}
      />
      <Download
        label="Results"
        file={`${stem}.json`}
        href={url("campaigns/{campaign}/results", { campaign })}
      />
      <hr />
      {charts.value === null && (
        <p class="hint">
          {charts.error === null ? "Drawing the charts…" : "The charts cannot be drawn."}
        </p>
      )}
      {charts.value?.map(({ name, title }) => (
        <Download
          key={name}
          label={title}
          file={`${stem}-${name}.svg`}
          href={url("campaigns/{campaign}/charts/{name}", { campaign, name })}
        />
      ))}
      <hr />
      {results?.provenance.files.map(({ path }) => (
        <Download
          key={path}
          label={path.replace(/\.[^./]*$/, "")}
          file={path.slice(path.lastIndexOf("/") + 1)}
          href={url("campaigns/{campaign}/file", { campaign, path })}
        />
      ))}
    </Menu>
  );
}
