import { expect, test } from "vitest";

import { draftOf, draftOfRun, isCampaign, withUploads } from "../../src/start/draft";

const upload = (name: string, text: string) => ({ name, bytes: new TextEncoder().encode(text) });
const WALK = 'seed = 1\n[mobility]\nfile = "traces/walk.ns2"';
const SWEEP = 'experiment = "../walk.toml"\n[sweep]';

test("a campaign is distinguished from an experiment, ignoring comments", () => {
  expect(isCampaign(SWEEP)).toBe(true);
  expect(isCampaign(WALK)).toBe(false);
  expect(isCampaign("# seeds = 3")).toBe(false);
});

test("a trace is sent byte for byte, under the path that the experiment uses for it", () => {
  const trace = { name: "walk.ns2", bytes: Uint8Array.of(0x1f, 0x8b, 0xff) };
  const draft = withUploads(draftOf("walk.toml", WALK, { "traces/walk.ns2": "old" }), [trace]);
  expect(draft).toEqual({
    ...draftOf("walk.toml", WALK),
    files_base64: { "traces/walk.ns2": "H4v/" },
  });
});

test("the draft of a run has its text and its trace", () => {
  const files = { "traces/walk.ns2": "H4v/" };
  const draft = draftOfRun({ experiment: WALK, file_name: "walk.toml", files_base64: files });
  expect(draft).toEqual({ ...draftOf("walk.toml", WALK), files_base64: files });
});

test("a campaign that is opened with its experiment replaces the draft", () => {
  const uploads = [upload("walk.toml", WALK), upload("sweep.toml", SWEEP)];
  expect(withUploads(draftOf("old.toml", "", { stale: "" }), uploads)).toEqual(
    draftOf("sweep.toml", SWEEP, { "../walk.toml": WALK }),
  );
});

test("an experiment that the campaign refers to does not replace the campaign", () => {
  expect(withUploads(draftOf("sweep.toml", SWEEP), [upload("walk.toml", WALK)]).text).toBe(SWEEP);
});

test("UTF-16 from Windows is read as text", () => {
  const bytes = Buffer.from("\ufeffname = 'ü'", "utf16le");
  expect(withUploads(draftOf("", ""), [{ name: "x.toml", bytes }]).text).toBe("name = 'ü'");
});
