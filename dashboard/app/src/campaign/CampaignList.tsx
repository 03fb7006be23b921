import type { JSX } from "preact";

import { get } from "../api/client";
import type { Campaign } from "../api/types";
import { Card } from "../components/Card";
import { Loading } from "../components/Placeholder";
import { Progress } from "../components/Progress";
import { usePaged } from "../components/usePaged";
import { count, date, duration, plural } from "../format";
import { usePolled } from "../live/usePolled";
import { formatHash } from "../page/urlState";

export function CampaignList(): JSX.Element {
  const polled = usePolled({
    load: () => get("campaigns"),
    pollDelayMs: () => 1500,
    expensive: true,
  });
  const [shown, more] = usePaged([...(polled.value ?? [])].reverse(), 50);
  return (
    <Card title="Campaigns" subtitle="newest first">
      {polled.value === null ? (
        <Loading what="the campaigns" requests={[polled]} />
      ) : (
        <ol class="rows">
          {shown.map((campaign) => (
            <li key={campaign.campaign}>
              <a href={formatHash({ view: "compare", campaign: campaign.campaign })}>
                <span>
                  <b>{campaign.name}</b>
                  <small>
                    {campaign.backend} · {date(campaign.created_at)}
                  </small>
                </span>
                <CampaignProgress campaign={campaign} />
              </a>
            </li>
          ))}
          {shown.length === 0 && (
            <li class="hint">
              No campaigns yet. A campaign repeats an experiment over many settings and seeds.
            </li>
          )}
          {more && <li>{more}</li>}
        </ol>
      )}
    </Card>
  );
}

export function CampaignProgress({ campaign }: { campaign: Campaign }): JSX.Element {
  const { status, completed, failed, disturbed = 0, excluded = 0, total, start } = campaign;
  const left = status === "running" ? start?.time_left_s : null;
  const text = [
    `${count(completed)} of ${plural(total, "run")}`,
    failed > 0 && `${count(failed)} failed`,
    disturbed > 0 && `${count(disturbed)} disturbed`,
    excluded > 0 && `${count(excluded)} excluded`,
    left != null && `${duration(left)} left`,
  ];
  return (
    <Progress
      status={status}
      done={completed + failed + disturbed + excluded}
      total={total}
      text={text.filter(Boolean).join(", ")}
    />
  );
}
