import fc from "fast-check";
import { expect, test } from "vitest";
import { parseClause, parseJarManifest } from "./jar-manifest.ts";

test("a value comes back however it is wrapped, and later sections do not count", () => {
  fc.assert(
    fc.property(
      fc.stringMatching(/^[!-~]{1,200}$/),
      fc.integer({ min: 1, max: 72 }),
      fc.constantFrom("\n", "\r\n"),
      (value, width, end) => {
        const text = `NAME: ${value.match(new RegExp(`.{1,${width}}`, "g")).join(`${end} `)}${end}${end}Name: other`;
        return parseJarManifest({ file: "f", text }).get("name").value === value;
      },
    ),
  );
});

test("a repeated header is refused with its line", () => {
  expect(() => parseJarManifest({ file: "f", text: "A: 1\na: 2" })).toThrow("f:2: a is given twice");
});

test("a clause keeps the commas and semicolons of a quoted value, and names one bundle", () => {
  expect(parseClause('host ; bundle-version="[1,2)";x:=y', { file: "f" })).toEqual({
    name: "host",
    parameters: new Map([
      ["bundle-version", "[1,2)"],
      ["x", "y"],
    ]),
  });
  expect(() => parseClause("a,b", { file: "f" })).toThrow("more than one");
});
