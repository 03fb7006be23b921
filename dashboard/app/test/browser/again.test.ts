/** "Edit and run again" gives back the user's own text. */

import { expect, test } from "vitest";

import type { Summary } from "../../src/api/types";
import { BrowserSession, expectText, POLL_OPTIONS } from "../session";

const TEXT = `# My own words.
name = "again"
duration = "10s"
nodes.count = 3
protocol.name = "olsr"
`;

const session = new BrowserSession();
const { controller, region } = session;

test("the editor has the run's text, with its comments", async () => {
  await controller.simulate(TEXT);
  await session.open("#run=1");
  await session.page.getByText("More", { exact: true }).click();
  await session.page.getByRole("link", { name: "Edit and run again" }).click();
  await expect.poll(() => session.page.getByLabel("TOML").inputValue(), POLL_OPTIONS).toBe(TEXT);
});

test("the preview names the parts that differ from the preset", async () => {
  await session.page.getByLabel("TOML").fill(`${TEXT}protocol.mpr_selector = "prune"`);
  await expectText(region("Preview"), "Protocol olsr (mpr_selector = prune)");
});

test("the preview warns of a setting that the chosen backend ignores", async () => {
  await session.page.getByLabel("TOML").fill(`${TEXT}protocol.link_feedback = true`);
  await session.page.getByRole("radio", { name: "Local" }).check();
  await expectText(region("Preview"), "has no effect on Linux agents");
  await session.page.getByRole("radio", { name: "Simulator" }).check();
});

test("another protocol's name runs that protocol with its own parts", async () => {
  await session.page.getByLabel("TOML").fill(TEXT.replace("olsr", "etm"));
  await expectText(region("Preview"), /Valid.*Protocol etm/);
  await session.page.getByRole("button", { name: "Start run" }).click();
  await session.status("completed").waitFor();
  expect(await controller.read<Summary>("runs/2")).toMatchObject({ protocol_label: "etm" });
});

session.end();
