import { afterEach, expect, test, vi } from "vitest";

import { api, explain } from "../../src/api/client";

afterEach(() => void vi.unstubAllGlobals());

test("a read waits for the one before it, even if that fails", async () => {
  const fetch = vi.fn().mockRejectedValueOnce(new TypeError()).mockResolvedValue(Response.json([]));
  vi.stubGlobal("fetch", fetch);
  const [first, second] = [api.runs(), api.runs()];
  await Promise.resolve();
  expect(fetch).toHaveBeenCalledTimes(1);
  expect(await first.catch(explain)).toBe("the controller does not answer");
  expect(await second).toEqual([]);
});

test("a refusal is explained in the controller's words", async () => {
  vi.stubGlobal("fetch", () => Response.json({ error: "not ours" }, { status: 409 }));
  expect(await api.cancel(1).catch(explain)).toBe("not ours");
});

test("a refusal that is not JSON is explained by its status", async () => {
  vi.stubGlobal("fetch", () => new Response("<html>", { status: 502 }));
  expect(await api.runs().catch(explain)).toBe("HTTP status 502");
});
