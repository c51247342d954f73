import fc from "fast-check";
import * as saxes from "saxes";
import { expect, test } from "vitest";
import { fold } from "../pattern/fold.ts";
import { compileJavaRegex, javaReplacer } from "../pattern/java-regex.ts";
import { parsePattern } from "../pattern/parse.ts";
import { compileDateFormat } from "../time/date-format.ts";
import { readWallClock } from "../time/date-reading.ts";
import { findZone } from "../time/zone.ts";
import { log4j2Syntax } from "./log4j2/patterns.ts";
import { LOGBACK_SYNTAX } from "./logback/patterns.ts";
import { escapeAttribute, withChild, withLevel } from "./xml/edit.ts";
import { parseXml } from "./xml/xml.ts";

const xmlOf = (text) => parseXml({ file: "f", text, encoding: { charset: "utf8" } }, saxes);

test("any Log4j 2 or Logback pattern compiles and renders", () => {
  const fragments = fc.constantFrom(
    ..."%{}()\\,'-.5 ",
    "%m",
    "%d",
    "%c",
    "%replace",
    "%highlight",
    "%equals",
    "%maxLen",
    "%ex",
    "%X",
    "%enc",
    "${date:",
    "${ctx:",
  );
  const event = { time: 0, level: "INFO", logger: "a.b", thread: "t", message: "m", mdc: {}, stack: "s" };
  fc.assert(
    fc.property(
      fc.array(fragments, { maxLength: 14, size: "max" }),
      fc.constantFrom(log4j2Syntax(true), LOGBACK_SYNTAX),
      (parts, syntax) => {
        expect(fold(parsePattern(parts.join(""), syntax, () => {}))(event)).toBeTypeOf("string");
      },
    ),
    { numRuns: 3000 },
  );
});

test("a date is formatted as the platform does it, and reads back", () => {
  const pattern = "yyyy-MM-dd'T'HH:mm:ss";
  const format = compileDateFormat(`${pattern}.SSSX`, findZone("UTC"));
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 2 ** 42 }), (time) => {
      expect(format(time)).toBe(new Date(time).toISOString());
      expect(readWallClock(pattern, format(time).slice(0, 19))).toBe(time - (time % 1000));
    }),
  );
});

test("any logger can be added to any shape of XML, and its level changed and removed", () => {
  const shapes = fc.constantFrom(
    "<l/>",
    "<l ></l>",
    "\n<?xml version='1.0'?>\r\n<l>\r\n\t<x a='>'/><!-- <y/> -->\r\n</l>",
    "<l>\n</l>",
  );
  fc.assert(
    fc.property(shapes, fc.string({ unit: "grapheme" }), (shape, name) => {
      const last = (text) => xmlOf(text).children.at(-1);
      const added = withChild(xmlOf(shape), `<logger name="${escapeAttribute(name)}"/>`);
      const levelled = withLevel(last(withLevel(last(added), "INFO")), "WARN");
      expect({ ...last(levelled).attributes }).toEqual({ name, level: "WARN" });
      expect(withLevel(last(levelled), undefined)).toBe(added);
    }),
  );
});

test("Java's regular expressions and replacements are translated", () => {
  expect(compileJavaRegex("(?i)\\Qa.b\\E\\p{Digit}++", "whole").test("A.B12")).toBe(true);
  expect(javaReplacer("(?<user>\\w+)@", "\\$${user}$0")("ada@x")).toBe("$adaada@x");
});
