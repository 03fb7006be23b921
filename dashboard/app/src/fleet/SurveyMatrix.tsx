import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import type { Survey } from "../api/types";
import { count, signal, wholePercent } from "../format";
import type { Followed } from "../live/useFollowed";
import { Card } from "../parts/Card";
import { Warnings } from "../parts/notices";
import { Awaited } from "../parts/Placeholder";

type Link = Survey["links"][number];

const GOOD_DELIVERY = 0.9;
const GRADES = {
  good: "90% or more",
  fair: "Less",
  lopsided: "No unicast both ways (!)",
  none: "Nothing arrived",
};

export function SurveyMatrix({ survey }: { survey: Followed<Survey | null> }): JSX.Element {
  const { value, receivedAt } = survey;
  // The fleet's readings change every second, and a matrix is large.
  const matrix = useMemo(() => value && <Matrix survey={value} />, [value]);
  const subtitle =
    value &&
    `share of ${count(value.frames)} broadcasts of ${count(value.size)} bytes that arrived`;
  return (
    <Card title="Link survey" subtitle={subtitle}>
      {receivedAt === null ? (
        <Awaited what="the survey" of={[survey]} />
      ) : (
        (matrix ?? <p class="hint">None has been made since the controller started.</p>)
      )}
    </Card>
  );
}

function Matrix({ survey: { devices, links, errors } }: { survey: Survey }): JSX.Element {
  const byEnds = new Map(links.map((link) => [JSON.stringify([link.sender, link.receiver]), link]));
  return (
    <>
      <Warnings
        warnings={Object.entries(errors).map(([name, why]) => `${name} is left out: ${why}`)}
      />
      <div class="wide" tabIndex={0}>
        <table class="matrix">
          <thead>
            <tr>
              <td>from \ to</td>
              {devices.map((name) => (
                <th key={name}>{name}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {devices.map((sender) => (
              <tr key={sender}>
                <th scope="row">{sender}</th>
                {devices.map((receiver) => (
                  <Cell key={receiver} link={byEnds.get(JSON.stringify([sender, receiver]))} />
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <ul class="legend">
        {Object.entries(GRADES).map(([grade, label]) => (
          <li key={grade}>
            <span class={`swatch grade ${grade}`} /> {label}
          </li>
        ))}
      </ul>
    </>
  );
}

function Cell({ link }: { link: Link | undefined }): JSX.Element {
  if (link === undefined) return <td />;
  const grade = gradeOf(link);
  return (
    <td
      class={`grade ${grade}`}
      title={`${link.sender} → ${link.receiver}: ${link.received} of ${link.sent}`}
    >
      {wholePercent(link.delivery) + (grade === "lopsided" ? " !" : "")}
      {link.signal_dbm != null && <small>{signal(link.signal_dbm)}</small>}
    </td>
  );
}

function gradeOf({ received, delivery, two_way: twoWay }: Link): keyof typeof GRADES {
  if (received === 0) return "none";
  if (!twoWay) return "lopsided";
  return (delivery ?? 0) >= GOOD_DELIVERY ? "good" : "fair";
}
