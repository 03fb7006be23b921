import type { JSX } from "preact";

import { ApiError, describeError } from "../api/client";
import type { RunProgress } from "../api/types";
import { Headlines } from "../components/Headlines";
import { ErrorNotice, StaleNotice, Warnings } from "../components/notices";
import { Loading, Placeholder } from "../components/Placeholder";
import type { Polled } from "../live/usePolled";
import { useCatalog } from "../metrics/catalog";
import type { UrlState } from "../page/urlState";
import { headlines } from "./headlines";
import { RunHeader } from "./RunHeader";
import { RunMetrics } from "./RunMetrics";
import { RunPanels } from "./RunPanels";
import { useDetails, useProgress, useSummary } from "./useRun";

interface Props {
  run: number;
  urlState: UrlState;
}

export function RunView({ run, urlState }: Props): JSX.Element {
  const polled = useProgress(run);
  // Checked even after the run has loaded, as the controller may restart with another database.
  if (polled.error instanceof ApiError && polled.error.status === 404) {
    return (
      <Placeholder title={`There is no run ${run}`}>
        <p>It may be in another database.</p>
        <a href="#">Follow the newest run</a>
      </Placeholder>
    );
  }
  if (polled.value === null) return <Loading what={`run ${run}`} requests={[polled]} />;
  return <LoadedRun {...{ run, urlState, polled }} progress={polled.value} />;
}

/** A long run's summary can take seconds to compute, so the map does not wait for it. */
function LoadedRun(
  props: Props & { progress: RunProgress; polled: Polled<RunProgress> },
): JSX.Element {
  const { run, urlState, progress } = props;
  const catalog = useCatalog();
  const polledSummary = useSummary(run, progress);
  const details = useDetails(run, progress);
  const summary = polledSummary.value;
  // A summary loaded before the run ended must not be shown as the final result.
  const provisional = progress.status !== "running" && summary?.status === "running";
  // Only campaign runs can store less than full telemetry.
  const telemetry = progress.in_campaign ? summary?.telemetry : "full";
  return (
    <>
      <StaleNotice requests={[props.polled, polledSummary, details]} />
      <RunHeader {...{ run, summary, progress }} />
      <ErrorNotice heading="Error" text={progress.error ?? summary?.error} />
      {summary === null && polledSummary.error !== null && (
        <ErrorNotice
          heading="The metrics cannot be loaded"
          text={describeError(polledSummary.error)}
        />
      )}
      {progress.status !== "running" && (
        <Warnings warnings={summary?.warnings ?? []} disturbances={summary?.disturbances} />
      )}
      <Headlines headlines={headlines(catalog, provisional ? null : summary)} />
      {telemetry === undefined || details.value === null ? (
        <Loading what="the map and charts" requests={[details]} />
      ) : telemetry === "full" ? (
        <RunPanels
          key={progress.name}
          details={details.value}
          {...{ run, summary, progress, urlState }}
        />
      ) : (
        <>
          {summary && <RunMetrics summary={summary} />}
          <Placeholder title="This run has no map or charts">
            <p>
              Its campaign stored only its summary{telemetry === "packets" && " and packets"}. Run
              its experiment again to see the rest.
            </p>
          </Placeholder>
        </>
      )}
    </>
  );
}
