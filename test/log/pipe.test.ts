import bunyan from "bunyan";
import pino from "pino";
import { expect, test } from "vitest";
import { createHome, fileAppender } from "../support/home.ts";

async function piped(input, pattern = "%p %c %X %m%n") {
  const home = createHome().configure("log4j.rootLogger=ALL, out", fileAppender("out", { pattern }));
  home.activator("noisy", 'log.info("pipe must not start me")');
  expect(await home.spawn(["pipe"], { input }).exited).toMatchObject({ status: 0, stderr: "" });
  return home.log("out");
}

test("pino's and bunyan's records keep their level, name, fields and error", async () => {
  let input = "";
  const stream = { write: (line) => (input += line) };
  const error = Object.assign(new Error("no"), { stack: "Error: no\n    at here" });
  pino({ name: "shop" }, stream).warn({ order: 7, who: { id: 1 } }, "slow");
  pino({ formatters: { level: (level) => ({ level }) } }, stream).error(error, "failed");
  bunyan.createLogger({ name: "till", stream, level: "trace" }).trace({ n: 1 }, "open");

  expect(await piped(input)).toEqual([
    'WARN shop {{order,7}{who,{"id":1}}} slow',
    "ERROR stdin {} failed",
    "Error: no",
    "    at here",
    "TRACE till {{n,1}} open",
  ]);
});

test("any other line is an INFO message", async () => {
  const lines = ["plain text", '{"broken', '{"some":"json"}', "[1,2]", "null"];
  expect(await piped(lines.join("\n"), "%p %m%n")).toEqual(lines.map((line) => `INFO ${line}`));
});

test("odd fields cost no event", async () => {
  const input =
    '{"message":{"a":1},"level":"loud","time":"never","mdc":7,"logger":null}\n{"message":"x","level":"warning","time":1e99}';
  expect(await piped(input)).toEqual(['INFO stdin {{level,loud}} {"a":1}', "WARN stdin {} x"]);
});

const TEXT = '{"level":"warn","message":"déjà"}\r\nvu';
test.each([
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE", Buffer.from(TEXT, "utf16le").swap16()],
  ["Latin-1", Buffer.from(TEXT, "latin1")],
])("input may be %s", async (_, input) => {
  expect(await piped(input, "%p %m%n")).toEqual(["WARN déjà", "INFO vu"]);
});

test("a mistake in the configuration goes to standard error, not into the log", async () => {
  const home = createHome().configure(
    "log4j.rootLogger=INFO, out",
    fileAppender("out", { apend: "true" }),
    "log4j.logger.a=DEBGU",
  );
  const { stderr } = await home.pipe(["only this"]);
  expect(stderr).toMatch(/logging\.cfg:7: "DEBGU" is not a level, so the level is inherited\. Did you mean "DEBUG"\?/);
  expect(stderr).toMatch(/logging\.cfg:6: .* has no option "apend"\. Did you mean "append"\?/);
  expect(home.log("out")).toEqual(["only this"]);
});
