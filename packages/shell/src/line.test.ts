import fc from "fast-check";
import { expect, test } from "vitest";
import { parseLine } from "./line.ts";

test("words come back from any way of quoting them", () => {
  const quoters = [
    (word) => `"${word.replace(/["\\]/g, "\\$&")}"`,
    (word) => `'${word.replaceAll("'", "'\\''")}'`,
    (word) => word.replace(/./gs, "\\$&") || '""',
  ];
  fc.assert(
    fc.property(
      fc.array(fc.string({ unit: fc.constantFrom(..."a \"'\\|;#\n") }), { minLength: 1 }),
      fc.constantFrom(...quoters),
      (words, quote) => {
        expect(parseLine(words.map(quote).join(" "))).toEqual([[words]]);
      },
    ),
  );
});

test("a line splits into pipelines, up to a comment", () => {
  expect(parseLine("a #1|b -x ; c;; # d")).toEqual([
    [
      ["a", "#1"],
      ["b", "-x"],
    ],
    [["c"]],
  ]);
  expect(() => parseLine("a |")).toThrow("a command on each side");
});
