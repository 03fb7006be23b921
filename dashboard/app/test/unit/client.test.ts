import { afterEach, expect, test, vi } from "vitest";

import { describeError, get, url } from "../../src/api/client";

afterEach(() => void vi.unstubAllGlobals());

test("parameters fill the path's placeholders or go in the query, and are escaped", () => {
  const parameters = { campaign: 2, name: "a/b?", path: "x&y", absent: undefined };
  expect(url("campaigns/{campaign}/charts/{name}", parameters)).toBe(
    "api/v1/campaigns/2/charts/a%2Fb%3F?path=x%26y",
  );
});

test("a connection failure is described as no response", async () => {
  vi.stubGlobal("fetch", () => Promise.reject(new TypeError()));
  expect(await get("runs").catch(describeError)).toBe("the controller is not responding");
});

test("an error response is described by the controller's message", async () => {
  vi.stubGlobal("fetch", () => Response.json({ error: "not ours" }, { status: 409 }));
  expect(await get("runs").catch(describeError)).toBe("not ours");
});

test("an error response that is not JSON is described by its status", async () => {
  vi.stubGlobal("fetch", () => new Response("<html>", { status: 502 }));
  expect(await get("runs").catch(describeError)).toBe("HTTP status 502");
});
