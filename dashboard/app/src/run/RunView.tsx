import type { JSX } from "preact";

import { explain, Refusal } from "../api/client";
import type { Standing } from "../api/types";
import type { Followed } from "../live/useFollowed";
import type { Address } from "../page/address";
import { Headlines } from "../parts/Headlines";
import { Problem, StaleNotice, Warnings } from "../parts/notices";
import { Awaited, Placeholder } from "../parts/Placeholder";
import { headlines } from "./figures";
import { RunHeader } from "./RunHeader";
import { RunPanels } from "./RunPanels";
import { useDetails, useStanding, useSummary } from "./useRun";

interface Props {
  run: number;
  address: Address;
}

export function RunView({ run, address }: Props): JSX.Element {
  const followed = useStanding(run);
  // The controller may also have come back with another database.
  if (followed.error instanceof Refusal && followed.error.status === 404) {
    return (
      <Placeholder title={`There is no run ${run}`}>
        <p>It may be in another database.</p>
        <a href="#">Follow the newest run</a>
      </Placeholder>
    );
  }
  if (followed.value === null) return <Awaited what={`run ${run}`} of={[followed]} />;
  return <KnownRun {...{ run, address, followed }} standing={followed.value} />;
}

/** The summary of a long run can take seconds, so the map does not wait for it. */
function KnownRun(
  props: Props & { standing: Standing; followed: Followed<Standing> },
): JSX.Element {
  const { run, address, standing } = props;
  const [figures, details] = [useSummary(run, standing), useDetails(run, standing)];
  const summary = figures.value;
  // Figures from before the end must not pass for the final ones.
  const provisional = standing.status !== "running" && summary?.status === "running";
  // Only a campaign keeps less than everything.
  const kept = standing.in_campaign ? summary?.telemetry : "full";
  return (
    <>
      <StaleNotice of={[props.followed, figures, details]} />
      <RunHeader {...{ run, summary, standing }} />
      <Problem lead="Error" text={standing.error ?? summary?.error} />
      {summary === null && figures.error !== null && (
        <Problem lead="No figures" text={explain(figures.error)} />
      )}
      {standing.status !== "running" && <Warnings warnings={summary?.warnings ?? []} />}
      <Headlines headlines={headlines(provisional ? null : summary)} />
      {kept === undefined || details.value === null ? (
        <Awaited what="the map and charts" of={[details]} />
      ) : kept === "full" ? (
        <RunPanels
          key={standing.name}
          details={details.value}
          {...{ run, summary, standing, address }}
        />
      ) : (
        <Placeholder title="This run has no map or charts">
          <p>
            Its campaign kept only its figures{kept === "packets" && " and packets"}. Run its
            experiment again to see the rest.
          </p>
        </Placeholder>
      )}
    </>
  );
}
