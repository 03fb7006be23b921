/** Excluding, including and redoing runs on a campaign's page. */

import { test } from "vitest";

import { BrowserSession, expectText } from "../session";

const session = new BrowserSession();
const { controller, button, region, status } = session;

const FILES = {
  "walk.toml": `duration = 20
mobility = { model = "trace", file = "walk.csv" }
traffic = [{ count = 1 }]`,
  "walk.csv": "time,node,x,y\n0,a,0,0\n0,b,0,0\n20,a,0,0\n20,b,400,0\n",
};

test("a campaign over one trace warns that movement did not vary", async () => {
  const campaign = 'experiment = "walk.toml"\nseeds = 3';
  await controller.request("campaigns", { campaign, files: FILES, jobs: 1 });
  await session.open("#view=compare&campaign=1");
  await status("completed").waitFor();
  await expectText(session.page.getByRole("list", { name: "Warnings" }), "movement did not vary");
});

test("an excluded run leaves its point's mean, and is listed with its reason", async () => {
  await button("Show runs").click();
  await button("Exclude: run 2").click();
  await session.page.getByLabel("Reason").fill("a door was open");
  await button("Exclude run 2").click();
  await expectText(region("Runs left out"), /#2 .*excluded, not replaced a door was open/);
  await expectText(region("Points"), "2; 1 excluded");
});

test("a run that is included again is no longer listed", async () => {
  await region("Runs left out").getByRole("button", { name: "Include again" }).click();
  await region("Runs left out").waitFor({ state: "detached" });
});

test("a redone run is replaced by a new one", async () => {
  await button("Redo: run 1").click();
  await button("Redo run 1").click();
  await expectText(region("Runs left out"), /#1 .*redone as #4/);
});

session.end();
