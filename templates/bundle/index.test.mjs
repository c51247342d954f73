import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { launch } from "cruet";

test("the bundle offers its service in a real container", async (t) => {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "home-"));
  t.after(() => fs.rmSync(home, { recursive: true }));
  fs.mkdirSync(path.join(home, "deploy"));
  fs.symlinkSync(path.dirname(import.meta.dirname), path.join(home, "deploy", "under-test"), "junction");

  const container = await launch({ home });
  const greeting = container.context.getService("example-name.Greeter")?.greet("Ada");
  await container.stop();

  assert.deepEqual([container.failures, greeting], [[], "Hello, Ada"]);
});
