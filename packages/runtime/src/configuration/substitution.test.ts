import { parseProperties } from "@cruet/toolkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { karafSubstitution, substituteProperties } from "./substitution.ts";

const lastValue = (text, system = {}) =>
  substituteProperties(parseProperties(text, "f"), (name) => system[name]).at(-1).value;

test("the file's own key wins over a system variable, whose value is not scanned again", () => {
  expect(lastValue("a=own\nx=${a} ${b}", { a: "system", b: "C:\\{${a}" })).toBe("own C:\\{${a}");
});

test("a cycle is refused with its line and its names", () => {
  expect(() => lastValue("ok=1\na=${b}\nb=${a}")).toThrow("f:2: recursive variable reference: b -> a -> b");
});

test("variables that multiply, or nest without end, are refused at once", () => {
  const doubling = Array.from({ length: 60 }, (_, level) => `v${level + 1}=\${v${level}}\${v${level}}`);
  expect(() => lastValue(`v0=x\n${doubling.join("\n")}`)).toThrow("longer than 1 MB");
  expect(() => lastValue(`x=${"${".repeat(5000)}${"}".repeat(5000)}`)).toThrow("nested more than 64 deep");
});

test("escaped text is never substituted", () => {
  const expand = karafSubstitution([], () => "value");
  fc.assert(
    fc.property(
      fc.string({ unit: fc.constantFrom(..."${}\\a:-") }),
      (text) => expand(text.replace(/[{}\\]/g, "\\$&")) === text,
    ),
  );
});
