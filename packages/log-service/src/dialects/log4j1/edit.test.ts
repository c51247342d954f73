import { parseProperties } from "@cruet/toolkit";
import { expect, test } from "vitest";
import { editLog4j1Level } from "./edit.ts";
import { readLog4j1 } from "./read.ts";

const APPENDERS = "log4j.appender.out=X\nlog4j.appender.debug=X\nboth=INFO, out\nlevel=INFO\n";

function edit(lines, level) {
  const text = APPENDERS + lines;
  const config = readLog4j1(
    parseProperties(text, "f"),
    () => undefined,
    () => {},
  );
  return editLog4j1Level({ file: "f", text }, config, "a", level).slice(APPENDERS.length);
}

test.each([
  ["log4j.logger.a = INFO ,\\\n  out\n", "WARN", "log4j.logger.a = WARN ,\\\n  out\n"],
  ["log4j.category.a=out\n", "WARN", "log4j.category.a=WARN,out\n"],
  ["log4j.logger.a=, out\n", "WARN", "log4j.logger.a=WARN, out\n"],
  ["log4j.logger.a\n", "WARN", "log4j.logger.a=WARN\n"],
  ["log4j.logger.a=DEBGU, out\n", "WARN", "log4j.logger.a=WARN, out\n"],
  ["log4j.logger.a=${level}, out\n", "WARN", "log4j.logger.a=WARN, out\n"],
  ["log4j.logger.a=${both}\n", "WARN", "log4j.logger.a=WARN, out\n"],
  ["x=open\\", "WARN", "x=open\\\n\nlog4j.logger.a=WARN\n"],
  ["log4j.logger.a=INFO, out\n", undefined, "log4j.logger.a=out\n"],
  ["log4j.logger.a=INFO,debug\n", undefined, "log4j.logger.a=,debug\n"],
  ["log4j.logger.a=OFF\n# kept\nlog4j.logger.a=INFO\n", undefined, "# kept\n"],
  ["# nothing\n", undefined, "# nothing\n"],
])("%j set to %s", (before, level, after) => {
  expect(edit(before, level)).toBe(after);
});
