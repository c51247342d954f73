import fc from "fast-check";
import { expect, test } from "vitest";
import { decode, encode } from "./encoding.ts";
import { parseProperties } from "./properties.ts";

const pairsOf = (text) => parseProperties(text, "f").map(({ key, value }) => [key, value]);
const escaped = (text) => text.replace(/[^\w]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
const noise = fc.string({ unit: fc.constantFrom(..."ab=: \t\\\r\n#!u0") });

test("any keys and values come back, whatever the separator and line end", () => {
  const pairs = fc.array(fc.tuple(fc.string({ unit: "grapheme", minLength: 1 }), fc.string({ unit: "grapheme" })));
  fc.assert(
    fc.property(
      pairs,
      fc.constantFrom("=", " = ", ":", " ", "=\\\n  "),
      fc.constantFrom("\n", "\r\n", "\r"),
      (entries, separator, end) => {
        const text = entries
          .map(([key, value]) => escaped(key) + separator + escaped(value))
          .join(` ${end}# comment \\${end}`.slice(1));
        if (!separator.includes("\n") || entries.every(([, value]) => value)) expect(pairsOf(text)).toEqual(entries);
      },
    ),
  );
});

test("any text either parses, with offsets in order, or is refused with a line", () => {
  fc.assert(
    fc.property(noise, (text) => {
      try {
        const offsets = parseProperties(text, "f").flatMap(({ start, valueStart, end }) => [start, valueStart, end]);
        expect(offsets).toEqual(offsets.toSorted((a, b) => a - b));
      } catch (error) {
        expect(error.message).toMatch(/^f:\d+: the backslash/);
      }
    }),
  );
});

test("lines are counted through comments and continuations", () => {
  expect(parseProperties("# c\r\na=1\\\r\n 2\r\n\r\nb=3", "f").map(({ value, at }) => [value, at.line])).toEqual([
    ["12", 2],
    ["3", 5],
  ]);
});

test.each(["f=C:\\logs\\app.log", "f=${karaf.data}\\log\\app.log"])("%s is warned about", (text) => {
  const problems = [];
  parseProperties(text, "f", (problem) => problems.push(problem.fix));
  expect(problems).toEqual([expect.stringContaining("forward slashes")]);
});

test("decoding and encoding gives back the bytes", () => {
  fc.assert(
    fc.property(fc.constantFrom([], [0xef, 0xbb, 0xbf], [0xff, 0xfe], [0xfe, 0xff]), fc.uint16Array(), (mark, body) => {
      const bytes = Buffer.concat([Buffer.from(mark), Buffer.from(body.buffer)]);
      const { text, encoding } = decode(bytes);
      expect(encode(text, encoding)).toEqual(bytes);
    }),
  );
});
