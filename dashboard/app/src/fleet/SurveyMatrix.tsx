import type { JSX } from "preact";
import { useMemo } from "preact/hooks";

import type { Survey } from "../api/types";
import { Card } from "../components/Card";
import { Warnings } from "../components/notices";
import { Loading } from "../components/Placeholder";
import { count, signal, wholePercent } from "../format";
import type { Polled } from "../live/usePolled";

type Link = Survey["links"][number];

const GOOD_DELIVERY = 0.9;
const GRADES = {
  good: "90% or more",
  fair: "Below 90%",
  asymmetric: "No two-way unicast (!)",
  none: "Nothing received",
};

export function SurveyMatrix({ survey }: { survey: Polled<Survey | null> }): JSX.Element {
  const { value, receivedAt } = survey;
  // The fleet view renders every second, and the matrix is expensive to rebuild.
  const matrix = useMemo(() => value && <Matrix survey={value} />, [value]);
  const subtitle =
    value && `delivery ratio of ${count(value.frames)} broadcasts of ${count(value.size)} bytes`;
  return (
    <Card title="Link survey" subtitle={subtitle}>
      {receivedAt === null ? (
        <Loading what="the survey" requests={[survey]} />
      ) : (
        (matrix ?? <p class="hint">No survey has run since the controller started.</p>)
      )}
    </Card>
  );
}

function Matrix({ survey: { devices, links, errors } }: { survey: Survey }): JSX.Element {
  const byEnds = new Map(links.map((link) => [JSON.stringify([link.sender, link.receiver]), link]));
  return (
    <>
      <Warnings
        warnings={Object.entries(errors).map(([name, why]) => `${name} was not surveyed: ${why}`)}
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
      {wholePercent(link.delivery) + (grade === "asymmetric" ? " !" : "")}
      {link.signal_dbm != null && <small>{signal(link.signal_dbm)}</small>}
    </td>
  );
}

function gradeOf({ received, delivery, two_way: twoWay }: Link): keyof typeof GRADES {
  if (received === 0) return "none";
  if (!twoWay) return "asymmetric";
  return (delivery ?? 0) >= GOOD_DELIVERY ? "good" : "fair";
}
