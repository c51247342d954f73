import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { createHome, fileAppender } from "../support/home.ts";

const RENDERER = "log4j.throwableRenderer=org.apache.log4j.OsgiThrowableRenderer";
const configured = (...more) => createHome().configure("log4j.rootLogger=INFO, out", fileAppender("out"), ...more);

test("each frame names its bundle, and Node's own frames its version", async () => {
  const home = configured(RENDERER);
  home.bundle(
    "lib",
    'import fs from "node:fs"; export function start(context) { context.registerService("read", function load() { fs.readFileSync("/no/such"); }); }',
    { type: "module", version: "2.1.0" },
  );
  await home
    .activator("app", 'try { context.getService("read")(); } catch (error) { log.error("failed", error); }')
    .runOnce();

  const [message, headline, ...frames] = home.log("out");
  expect([message, headline]).toEqual(["failed", expect.stringMatching(/^Error: ENOENT.* code: "ENOENT"/)]);
  const origins = frames.map((frame) => frame.match(/\[\d*:(.*)\]$/)?.[1]);
  expect([...new Set(origins)].slice(0, 3)).toEqual([process.versions.node, "lib:2.1.0", "app:1.0.0"]);
});

test("without the renderer, frames are plain", async () => {
  const home = configured();
  await home.activator("app", 'log.error(new TypeError("alone"))').runOnce();
  expect(home.log("out").slice(0, 3)).toEqual([
    "alone",
    "TypeError: alone",
    expect.stringMatching(/index\.js:2:\d+\)$/),
  ]);
});

test("source maps are honoured in traces and in the caller's place", async () => {
  const source =
    'import { getLogger } from "cruet/log";\n\ninterface Gap {}\n\nexport function start(): void {\n  getLogger().error("x", new Error("mapped"));\n}';
  const { code } = transformSync(source, {
    loader: "ts",
    format: "cjs",
    sourcemap: "inline",
    sourcefile: "src/main.ts",
  });
  const home = configured(RENDERER, "log4j.appender.out.layout.ConversionPattern=%F:%L%n");
  await home.bundle("app", code).runOnce();
  expect(home.log("out").slice(0, 3)).toEqual([
    "main.ts:6",
    "Error: mapped",
    expect.stringMatching(/main\.ts:6:\d+\)\[\d+:app:1\.0\.0\]$/),
  ]);
});
