import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseFilter } from "./ldap-filter.ts";

const { filters } = JSON.parse(fs.readFileSync("test/conformance/osgi-vectors.json", "utf8"));

test.each(filters)("$filter on $properties agrees with Felix", ({ filter, properties, matches, invalid }) => {
  if (invalid) expect(() => parseFilter(filter)).toThrow(/needs .* at character/);
  else expect(parseFilter(filter)(properties)).toBe(matches);
});

test("an escaped value matches itself and nothing longer", () => {
  fc.assert(
    fc.property(fc.string(), (value) => {
      const matches = parseFilter(`(a=${value.replace(/[\\*()]/g, "\\$&")})`);
      return matches({ a: value }) && !matches({ a: `${value}x` });
    }),
  );
});

test("endless nesting is refused", () => {
  expect(() => parseFilter("(!".repeat(100_000))).toThrow("levels of nesting");
});
