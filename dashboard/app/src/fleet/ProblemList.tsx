import type { JSX } from "preact";

import type { Finding } from "../api/types";
import { Card } from "../components/Card";
import { Icon } from "../components/Icon";
import { usePaged } from "../components/usePaged";
import type { Device } from "./problems";

const MAX_NAMES = 8;

/** Lists the fleet's problems, failures first. Devices with an identical problem share a line. */
export function ProblemList({ devices }: { devices: Device[] }): JSX.Element | null {
  const groups = new Map<string, { finding: Finding; names: string[] }>();
  for (const { name, problems } of devices) {
    for (const finding of problems) {
      const key = finding.verdict + finding.detail;
      const group = groups.get(key) ?? { finding, names: [] };
      groups.set(key, group);
      group.names.push(name);
    }
  }
  const withVerdict = (verdict: string): [string, { finding: Finding; names: string[] }][] =>
    [...groups].filter(([, { finding }]) => finding.verdict === verdict);
  const [shown, more] = usePaged([...withVerdict("failed"), ...withVerdict("warning")], 8);
  if (shown.length === 0) return null;
  return (
    <Card class="problems" title="Needs attention">
      <ul class="findings">
        {shown.map(([key, { finding, names }]) => {
          const rest = names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : "";
          return (
            <FindingLine
              key={key}
              finding={finding}
              heading={names.slice(0, MAX_NAMES).join(", ") + rest}
            />
          );
        })}
      </ul>
      {more}
    </Card>
  );
}

export function FindingLine({
  finding,
  heading,
}: {
  finding: Finding;
  heading: string;
}): JSX.Element {
  return (
    <li class={finding.verdict}>
      <Icon name={finding.verdict} />
      <span>
        <span class="visually-hidden">{finding.verdict}: </span>
        <b>{heading}:</b> {finding.detail}
        {finding.remedy && <span class="remedy">{finding.remedy}</span>}
      </span>
    </li>
  );
}
