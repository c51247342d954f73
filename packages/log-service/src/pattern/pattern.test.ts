import fc from "fast-check";
import { expect, test } from "vitest";
import { CLASSIC_SYNTAX, ENHANCED_SYNTAX } from "../dialects/log4j1/patterns.ts";
import { fold } from "./fold.ts";
import { parsePattern } from "./parse.ts";
import { sequence } from "./piece.ts";

const EVENT = { time: 0, level: "INFO", logger: "a.b", thread: "main", message: "m", mdc: {} };
const few = (...values) => fc.constantFrom(...values);
const events = fc.array(
  fc.record({
    time: few(0, 1, 1000, 86_400_000),
    level: few("INFO", "ERROR"),
    logger: few("a", "a.b"),
    thread: few("main", "worker"),
    message: few("", "text"),
    mdc: fc.record(
      { "bundle.id": few("1", "2"), "bundle.name": few("x", "y"), user: few("ada", "bob") },
      { requiredKeys: [] },
    ),
  }),
);

test("folding never changes a line", () => {
  const words = few(
    "%d",
    "%-5p",
    "%c{1}",
    "%t",
    "%m",
    "%X{bundle.id}",
    "%X{bundle.name}",
    "%X{user}",
    "%X",
    "%r",
    " | ",
    "%n",
  );
  fc.assert(
    fc.property(fc.array(words), events, (pattern, list) => {
      const pieces = parsePattern(pattern.join(""), CLASSIC_SYNTAX, () => {});
      expect(list.map(fold(pieces))).toEqual(list.map(sequence(pieces).render));
    }),
  );
});

test("any pattern compiles and renders", () => {
  fc.assert(
    fc.property(
      fc.string({ unit: few(..."%%%{}-.19cdXmq'\\") }),
      few(CLASSIC_SYNTAX, ENHANCED_SYNTAX),
      (pattern, syntax) => {
        expect(fold(parsePattern(pattern, syntax, () => {}))(EVENT)).toBeTypeOf("string");
      },
    ),
  );
});

test("a mistake is complained about, and the rest of the pattern works", () => {
  const complaints = [];
  const pieces = parsePattern("%q %d{yyyy-jj}|%m", CLASSIC_SYNTAX, ({ problem }) => complaints.push(problem.cause));
  expect(complaints).toEqual(['"%q" is not a pattern word', expect.stringContaining('"j" in the date format')]);
  expect(fold(pieces)(EVENT)).toMatch(/^%q 19\d\d-.*\|m$/);
});

test("a surrogate pair is never cut in half", () => {
  expect(fold(parsePattern("[%.3m][%-3.3m]", CLASSIC_SYNTAX, () => {}))({ ...EVENT, message: "🙂🙂" })).toBe(
    "[🙂][🙂 ]",
  );
});
