/** Describes one direction of a link, from a snapshot. */

import type { Snapshot } from "../api/types";
import { count, DASH, percent, prefixed, signal } from "../format";

export function isCut({ cuts }: Snapshot, from: number, to: number): boolean {
  return cuts.some(([sender, receiver]) => sender === from && receiver === to);
}

/** The rows of the link panel, by label. A value that no node reports is a dash. */
export function describeDirection(
  snapshot: Snapshot,
  realLinks: boolean,
  from: number,
  to: number,
): Record<string, string> {
  const open = snapshot.links.find(({ sender, receiver }) => sender === from && receiver === to);
  const { neighbors, heard } = snapshot.nodes.find(({ node }) => node === to) ?? {};
  const reportOf = (end: number, other: number): Snapshot["reports"][number] | undefined =>
    snapshot.reports.find(({ node, peer }) => node === end && peer === other);
  const received = reportOf(to, from);
  const sent = reportOf(from, to);

  const scheduled = realLinks ? DASH : open === undefined ? "closed" : "open";
  const observed = neighbors?.includes(from)
    ? "two-way"
    : heard?.includes(from)
      ? "heard"
      : "not heard";
  return {
    Scheduled: isCut(snapshot, from, to) ? "cut" : scheduled,
    "Scheduled loss": percent(open?.loss),
    Observed: neighbors == null ? DASH : observed,
    Signal: signal(received?.signal_dbm),
    "Packets received": count(received?.packets_heard),
    "Transmit rate": prefixed(sent?.rate_kbps == null ? null : sent.rate_kbps * 1000, "bit/s"),
    Retries: count(sent?.retries),
    Failures: count(sent?.failures),
  };
}
