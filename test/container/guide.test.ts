import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createHome } from "../support/home.ts";
import { ROOT } from "../support/process.ts";

/** Saves each code block that has a path above it into a running container's home. */
async function follow(page) {
  const text = fs.readFileSync(path.join(ROOT, "docs", page), "utf8").replaceAll("\r\n", "\n");
  const home = createHome();
  await home.run();
  for (const [, file, code] of text.matchAll(/^`((?:deploy|etc)\/\S+)`\n\n```\w+\n(.*?)^```/gms))
    home.write(file, code);
  return { home, text };
}

test("the bundle guide's examples log what it says", async () => {
  const { home, text } = await follow("bundles.md");
  const promised = [...text.matchAll(/^The log then has `(.+)`/gm)].map(([, line]) => line);
  expect(promised).toHaveLength(2);
  for (const line of promised) await home.logs(line);
});

test("the appender guide's example receives events", async () => {
  const { home } = await follow("appenders.md");
  await expect.poll(() => home.shell("log:log hello").then(() => home.lines("data/my.log"))).toContain("hello");
});
