/**
 * The pages of a protocol that has counters of its own and no MPRs, HELLOs or TCs. No built-in
 * protocol is like that, so the tests rewrite the API's responses for an OLSR run.
 */

import { expect, test } from "vitest";

import type { Comparison, Series, Snapshot, Summary } from "../../src/api/types";
import { BrowserSession, expectText } from "../session";
import { diamond } from "./diamond";

const session = new BrowserSession();
const { controller, region } = session;

test("a run's page shows the protocol's counters", async () => {
  await controller.simulate(diamond("first", "10s"));
  await controller.simulate(diamond("second", "10s"));
  await session.rewriteResponses<Summary>(/runs\/1$/, (summary) => ({
    ...summary,
    mprs_mean: null,
    control: { packets: summary.control.packets, bytes: summary.control.bytes },
    counters: { updates_sent: 1234 },
  }));
  await session.rewriteResponses<Snapshot>(/runs\/1\/snapshot/, (snapshot) => ({
    ...snapshot,
    nodes: snapshot.nodes.map((node) => ({ ...node, willingness: null, mprs: [], selectors: [] })),
  }));
  await session.rewriteResponses<Series>(/runs\/1\/series/, (series) => ({
    ...series,
    hello_bytes_per_s: series.time_s.map(() => null),
    tc_bytes_per_s: series.time_s.map(() => null),
  }));
  await session.rewriteResponses<Comparison>(/compare\?runs=1$/, (comparison) => ({
    ...comparison,
    metrics: comparison.metrics.map((metric) =>
      metric.key === "control.tc" ? { ...metric, values: [null] } : metric,
    ),
  }));
  await session.open("#run=1&node=0");
  await expectText(region("Protocol counters"), "updates_sent 1,234");
});

test("the page does not mention MPRs, willingness, HELLOs or TCs", async () => {
  await session.page.getByRole("checkbox", { name: "All metrics" }).check();
  await expectText(region("More metrics"), "Routing load");
  await expectText(region("Control overhead"), "Total");
  await expectText(session.page.getByRole("list", { name: "Map legend" }), "Up 4");
  await session.page.getByRole("table", { name: "Routes" }).waitFor();
  expect(await session.page.getByRole("main").innerText()).not.toMatch(/MPR|Willingness|HELLO|TC/);
});

test("a comparison shows a counter, with a dash for the run that lacks it", async () => {
  const counter: Comparison["metrics"][number] = {
    key: "counters.updates_sent",
    label: "updates_sent",
    unit: "count",
    better: "neither",
    values: [1234, null],
    differences: [0, null],
    relative: [0, null],
  };
  await session.rewriteResponses<Comparison>(/api\/v1\/compare/, (comparison) => ({
    ...comparison,
    metrics: [...comparison.metrics, counter],
  }));
  await session.open("#view=compare&runs=1,2");
  await expectText(region("Metrics"), "Protocol counters updates_sent 1,234 –");
});

session.end();
