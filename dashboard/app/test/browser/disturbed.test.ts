/** A disturbed run is marked wherever it appears. Simulations never are, so one summary is rewritten. */

import { expect, test } from "vitest";

import type { Comparison, Summary } from "../../src/api/types";
import { BrowserSession, expectText } from "../session";
import { diamond } from "./diamond";

const session = new BrowserSession();
const HOW = "node 1: stalled for 8.0 s";

function disturbFirst(summary: Summary): Summary {
  if (summary.run !== 1) return summary;
  return { ...summary, disturbed: true, disturbances: [HOW], warnings: ["another", HOW] };
}

test("a run's page and the list of runs mark it, and say how it was disturbed", async () => {
  const { controller, page } = session;
  await controller.simulate(diamond("first", "10s"));
  await controller.simulate(diamond("second", "10s"));
  await session.rewriteResponses<Summary>(/runs\/\d$/, disturbFirst);
  await session.rewriteResponses<Summary[]>(/v1\/runs(\?|$)/, (runs) => runs.map(disturbFirst));
  await session.open("#run=1");
  await session.status("disturbed").waitFor();
  await expectText(page.getByRole("list", { name: "Warnings" }), `Disturbed: ${HOW}`);
  const runs = page.getByRole("navigation", { name: "Runs" });
  await expectText(runs.getByRole("link", { name: /first/ }), "disturbed");
  expect(await runs.getByRole("link", { name: /second/ }).innerText()).not.toContain("disturbed");
});

test("a comparison marks it in the table and in the charts' legends", async () => {
  await session.rewriteResponses<Comparison>(/v1\/compare/, (comparison) => ({
    ...comparison,
    runs: comparison.runs.map(disturbFirst),
  }));
  await session.open("#view=compare&runs=1,2");
  await expectText(session.region("Metrics"), /Status completed disturbed completed Setup/i);
  await expectText(session.region("Delivery"), "#1 first, disturbed");
});

session.end();
