import { afterEach, expect, test, vi } from "vitest";

import { explain, get, url } from "../../src/api/client";

afterEach(() => void vi.unstubAllGlobals());

test("parameters go in the path if it names them, else in the query, and are escaped", () => {
  const parameters = { campaign: 2, name: "a/b?", path: "x&y", absent: undefined };
  expect(url("campaigns/{campaign}/charts/{name}", parameters)).toBe(
    "api/v1/campaigns/2/charts/a%2Fb%3F?path=x%26y",
  );
});

test("a failure to connect is explained as silence", async () => {
  vi.stubGlobal("fetch", () => Promise.reject(new TypeError()));
  expect(await get("runs").catch(explain)).toBe("the controller does not answer");
});

test("a refusal is explained in the controller's words", async () => {
  vi.stubGlobal("fetch", () => Response.json({ error: "not ours" }, { status: 409 }));
  expect(await get("runs").catch(explain)).toBe("not ours");
});

test("a refusal that is not JSON is explained by its status", async () => {
  vi.stubGlobal("fetch", () => new Response("<html>", { status: 502 }));
  expect(await get("runs").catch(explain)).toBe("HTTP status 502");
});
