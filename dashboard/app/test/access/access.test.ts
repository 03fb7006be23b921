/**
 * Tokens and roles, which apply only off loopback. `npm run test:access` runs this file in its own
 * network namespace, where the controller can listen on such an address.
 */

import { execFileSync } from "node:child_process";
import { networkInterfaces } from "node:os";

import { expect, test } from "vitest";

import { diamond } from "../browser/diamond";
import { PROGRAM } from "../controller";
import { BrowserSession, expectText } from "../session";

const ADDRESS = "192.0.2.1";

if (Object.keys(networkInterfaces()).length > 0) throw new Error("run `npm run test:access`");
execFileSync("sh", ["-ec", `ip link set lo up; ip address add ${ADDRESS} dev lo`]);

const session = new BrowserSession();
const { controller, button, heading, region, view } = session;
controller.origin = `http://${ADDRESS}:0`;

function token(...flags: string[]): string {
  return String(execFileSync(PROGRAM, ["token", "--db", controller.database, ...flags])).trim();
}

async function enter(text: string): Promise<void> {
  await session.page.getByLabel("Token").fill(text);
  await Promise.all([session.page.waitForEvent("load"), button("Open the dashboard").click()]);
}

test("a new visitor is asked for a token until a valid one is entered", async () => {
  controller.token = token();
  await controller.startRun(diamond("watched", "10min"), "sim", { real_time: true });
  await session.withFailingRequests(async () => {
    await session.open("#run=1&node=0");
    await enter("mistyped");
    await enter(token("--read-only"));
    await heading("watched").waitFor();
  });
  expect(session.page.url()).toBe(`${controller.origin}/#run=1&node=0`);
});

test("a read-only user sees the run, but no control that changes anything", async () => {
  await session.page.getByRole("table", { name: "Neighbours" }).waitFor();
  await expectText(session.page.locator(".brand"), "Read-only");
  const controls = session.page.getByRole("button", {
    name: /^(Cancel|Stop|Cut|Set|Move|Run the|Survey)/,
  });
  expect(await controls.count()).toBe(0);
  expect(await view("Start").count()).toBe(0);
  await view("Fleet").click();
  await heading("No device has joined").waitFor();
  expect(await controls.count()).toBe(0);
  await session.open("#view=start");
  await heading("Read-only users cannot start runs").waitFor();
});

test("a link with the operator token enables the controls", async () => {
  await session.open(`?token=${token()}#run=1&node=0`);
  await button("Stop node").click();
  await expectText(region("Events"), /Stopped.*intervention/);
});

session.end();
