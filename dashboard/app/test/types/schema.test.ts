import openapiTypescript, { astToString } from "openapi-typescript";
import { expect, onTestFinished, test } from "vitest";

import { Controller } from "../controller";

const HEADER = "// Generated from /api/v1/openapi.json by `npm run types`. Do not edit.\n\n";

test("the committed API types match the controller (`npm run types` regenerates them)", async () => {
  const controller = new Controller();
  onTestFinished(() => controller.remove());
  await controller.start();
  // Keep fields with a default optional, because a request may omit them.
  const options = { defaultNonNullable: false };
  const types = astToString(
    await openapiTypescript(await controller.request("openapi.json"), options),
  );
  await expect(HEADER + types).toMatchFileSnapshot("../../src/api/schema.d.ts");
}, 60_000);
