import type { JSX } from "preact";

import type { Finding } from "../api/types";
import { Card } from "../parts/Card";
import { Icon } from "../parts/Icon";
import { usePaged } from "../parts/usePaged";
import type { Device } from "./trouble";

const MOST_NAMES = 8;

/** Failures first. Devices with the very same trouble share a line. */
export function TroubleList({ devices }: { devices: Device[] }): JSX.Element | null {
  const groups = new Map<string, { finding: Finding; names: string[] }>();
  for (const { name, trouble } of devices) {
    for (const finding of trouble) {
      const key = finding.verdict + finding.detail;
      const group = groups.get(key) ?? { finding, names: [] };
      groups.set(key, group);
      group.names.push(name);
    }
  }
  const of = (verdict: string): [string, { finding: Finding; names: string[] }][] =>
    [...groups].filter(([, { finding }]) => finding.verdict === verdict);
  const [shown, more] = usePaged([...of("failed"), ...of("warning")], 8);
  if (shown.length === 0) return null;
  return (
    <Card class="trouble" title="Needs attention">
      <ul class="findings">
        {shown.map(([key, { finding, names }]) => {
          const rest = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
          return (
            <FindingLine
              key={key}
              finding={finding}
              lead={names.slice(0, MOST_NAMES).join(", ") + rest}
            />
          );
        })}
      </ul>
      {more}
    </Card>
  );
}

export function FindingLine({ finding, lead }: { finding: Finding; lead: string }): JSX.Element {
  return (
    <li class={finding.verdict}>
      <Icon name={finding.verdict} />
      <span>
        <span class="spoken">{finding.verdict}: </span>
        <b>{lead}:</b> {finding.detail}
        {finding.remedy && <span class="remedy">{finding.remedy}</span>}
      </span>
    </li>
  );
}
