/** A controller off loopback. `npm run test:access` gives this test a network namespace to hold it. */

import { execFileSync } from "node:child_process";
import { networkInterfaces } from "node:os";

import { expect, test } from "vitest";

import { diamond } from "../browser/diamond";
import { PROGRAM } from "../controller";
import { shows, Visit } from "../visit";

const ADDRESS = "192.0.2.1";

if (Object.keys(networkInterfaces()).length > 0) throw new Error("run `npm run test:access`");
execFileSync("sh", ["-ec", `ip link set lo up; ip address add ${ADDRESS} dev lo`]);

const visit = new Visit();
const { controller, button, heading, region, view } = visit;
controller.origin = `http://${ADDRESS}:0`;

function token(...flags: string[]): string {
  return String(execFileSync(PROGRAM, ["token", "--db", controller.database, ...flags])).trim();
}

async function enter(text: string): Promise<void> {
  await visit.page.getByLabel("Token").fill(text);
  await Promise.all([visit.page.waitForEvent("load"), button("Open the dashboard").click()]);
}

test("a stranger is asked for a token, until it is a right one", async () => {
  controller.token = token();
  await controller.startRun(diamond("watched", "10min"), "sim", { real_time: true });
  await visit.withFailingRequests(async () => {
    await visit.open("#run=1&node=0");
    await enter("mistyped");
    await enter(token("--read-only"));
    await heading("watched").waitFor();
  });
  expect(visit.page.url()).toBe(`${controller.origin}/#run=1&node=0`);
});

test("an onlooker sees the run, and no control that would change anything", async () => {
  await visit.page.getByRole("table", { name: "Neighbours" }).waitFor();
  await shows(visit.page.locator(".brand"), "Read-only");
  const controls = visit.page.getByRole("button", {
    name: /^(Cancel|Stop|Cut|Set|Move|Run the|Survey)/,
  });
  expect([await controls.count(), await view("Start").count()]).toEqual([0, 0]);
  await view("Fleet").click();
  await heading("No device has joined").waitFor();
  expect(await controls.count()).toBe(0);
  await visit.open("#view=start");
  await heading("Onlookers cannot start runs").waitFor();
});

test("an operator's link brings the controls", async () => {
  await visit.open(`?token=${token()}#run=1&node=0`);
  await button("Stop node").click();
  await shows(region("Events"), /Stopped.*intervention/);
});

visit.end();
