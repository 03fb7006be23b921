import "./campaign.css";

import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";

import { get, post, url } from "../api/client";
import type { Campaign, Results } from "../api/types";
import { CancelButton } from "../components/CancelButton";
import { Download, Menu } from "../components/Menu";
import { ErrorNotice, StaleNotice, Warnings } from "../components/notices";
import { Loading } from "../components/Placeholder";
import { ViewHeader } from "../components/ViewHeader";
import { date } from "../format";
import { usePolled } from "../live/usePolled";
import { useCatalog } from "../metrics/catalog";
import { campaignMetrics } from "../metrics/selection";
import { formatHash } from "../page/urlState";
import { CampaignProgress } from "./CampaignList";
import { CampaignRuns } from "./CampaignRuns";
import { IntervalCharts } from "./IntervalCharts";
import { LeftOutRuns } from "./LeftOutRuns";
import { PointTable } from "./PointTable";

export function CampaignView({
  id,
  metric,
}: {
  id: number;
  metric: string | undefined;
}): JSX.Element {
  const parameters = { campaign: id };
  const [changes, setChanges] = useState(0);
  const onChange = (): void => setChanges((before) => before + 1);
  const progress = usePolled(
    {
      load: () => get("campaigns/{campaign}", parameters),
      pollDelayMs: ({ status }) => (status === "running" ? 1000 : 3000),
    },
    { revision: changes },
  );
  const campaign = progress.value;
  const { completed, failed, disturbed, excluded, start } = campaign ?? {};
  // A redo or a repeat changes the results but may leave the counts equal, so the start is included.
  const counts = [completed, failed, disturbed, excluded];
  const revision = [...counts, start?.id, start?.executed, changes].join();
  const results = usePolled(
    {
      load: () => get("campaigns/{campaign}/results", { ...parameters, rows: false }),
      expensive: true,
    },
    { resource: campaign && id, revision },
  );
  const catalog = useCatalog();
  const metrics = useMemo(
    () => (results.value === null ? [] : campaignMetrics(catalog, results.value, metric)),
    [catalog, results.value, metric],
  );
  if (campaign === null) return <Loading what={`campaign ${id}`} requests={[progress]} />;

  const subtitle = (
    <>
      <a href={formatHash({ view: "compare" })}>Compare</a> · Campaign {id} · {campaign.backend} ·{" "}
      {date(campaign.created_at)}
    </>
  );
  return (
    <>
      <StaleNotice requests={[progress, results]} />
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
      <ErrorNotice heading="Error" text={campaign.start?.error} />
      {results.value === null ? (
        <Loading what="the results" requests={[results]} />
      ) : (
        <>
          {results.value.description && <p class="description">{results.value.description}</p>}
          <div class="campaign-warnings">
            <Warnings warnings={results.value.warnings} />
          </div>
          {results.value.notes?.map((note) => (
            <p key={note} class="campaign-notes">
              Note: {note}.
            </p>
          ))}
          <IntervalCharts results={results.value} metrics={metrics} selected={metric} />
          <PointTable results={results.value} metrics={metrics} selected={metric} />
          <LeftOutRuns results={results.value} onChange={onChange} />
          <CampaignRuns results={results.value} revision={revision} onChange={onChange} />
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
  const charts = usePolled(
    { load: () => get("campaigns/{campaign}/charts", { campaign }), expensive: true },
    { resource: opened ? campaign : null, revision: completed },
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
        label="One row per run"
        file={`${stem}.csv`}
        href={url("campaigns/{campaign}/csv", { campaign })}
      />
      <Download
        label="One row per point and metric"
        file={`${stem}-points.csv`}
        href={url("campaigns/{campaign}/points-csv", { campaign })}
      />
      <Download
        label="Results"
        file={`${stem}.json`}
        href={url("campaigns/{campaign}/results", { campaign })}
      />
      <hr />
      {charts.value === null && (
        <p class="hint">
          {charts.error === null ? "Loading the charts…" : "The charts cannot be loaded."}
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
