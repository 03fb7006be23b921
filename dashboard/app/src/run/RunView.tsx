import type { JSX } from "preact";

import { Refusal } from "../api/client";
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

function KnownRun(
  props: Props & { standing: Standing; followed: Followed<Standing> },
): JSX.Element {
  const { run, address, standing } = props;
  const [summary, details] = [useSummary(run, standing), useDetails(run, standing)];
  if (summary.value === null) return <Awaited what={`run ${run}`} of={[summary]} />;
  const { telemetry = "full", warnings } = summary.value;
  return (
    <>
      <StaleNotice of={[props.followed, summary, details]} />
      <RunHeader summary={summary.value} standing={standing} />
      <Problem lead="Error" text={standing.error ?? summary.value.error} />
      {standing.status !== "running" && <Warnings warnings={warnings} />}
      <Headlines headlines={headlines(summary.value)} />
      {telemetry !== "full" ? (
        <Placeholder title="This run has no map or charts">
          <p>
            Its campaign kept only{" "}
            {telemetry === "packets" ? "its figures and packets" : "its figures"}. Run its
            experiment again to see the rest.
          </p>
        </Placeholder>
      ) : details.value === null ? (
        <Awaited what="the map and charts" of={[details]} />
      ) : (
        <RunPanels
          key={summary.value.created_at}
          summary={summary.value}
          details={details.value}
          {...{ standing, address }}
        />
      )}
    </>
  );
}
