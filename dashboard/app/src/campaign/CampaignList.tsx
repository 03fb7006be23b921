import type { JSX } from "preact";

import { get } from "../api/client";
import type { Campaign } from "../api/types";
import { count, date, plural, roughly } from "../format";
import { useFollowed } from "../live/useFollowed";
import { formatAddress } from "../page/address";
import { Card } from "../parts/Card";
import { Awaited } from "../parts/Placeholder";
import { Progress } from "../parts/Progress";
import { usePaged } from "../parts/usePaged";

export function CampaignList(): JSX.Element {
  const followed = useFollowed({ load: () => get("campaigns"), pauseMs: () => 1500, dear: true });
  const [shown, more] = usePaged([...(followed.value ?? [])].reverse(), 50);
  return (
    <Card title="Campaigns" subtitle="newest first">
      {followed.value === null ? (
        <Awaited what="the campaigns" of={[followed]} />
      ) : (
        <ol class="rows">
          {shown.map((campaign) => (
            <li key={campaign.campaign}>
              <a href={formatAddress({ view: "compare", campaign: campaign.campaign })}>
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
              None yet. A campaign sweeps an experiment's settings over many seeds.
            </li>
          )}
          {more && <li>{more}</li>}
        </ol>
      )}
    </Card>
  );
}

export function CampaignProgress({ campaign }: { campaign: Campaign }): JSX.Element {
  const { status, completed, failed, total, start } = campaign;
  const left = status === "running" ? start?.time_left_s : null;
  const text = [
    `${count(completed)} of ${plural(total, "run")}`,
    failed > 0 && `${count(failed)} failed`,
    left != null && `${roughly(left)} left`,
  ];
  return (
    <Progress
      status={status}
      done={completed + failed}
      total={total}
      text={text.filter(Boolean).join(", ")}
    />
  );
}
