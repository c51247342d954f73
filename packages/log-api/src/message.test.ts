import { expect, test } from "vitest";
import { formatMessage, limitLength } from "./message.ts";

test.each([
  ["a {} b {}", [1, "x"], "a 1 b x"],
  ["{} {}", [1], "1 {}"],
  ["{}", [1, 2, null], "1 2 null"],
  ["\\{} {}", [1], "{} 1"],
  ["C:\\\\{}", ["x"], "C:\\x"],
  ["{a} {", [1], "{a} { 1"],
  ["{}", [new Date(0)], "1970-01-01T00:00:00.000Z"],
  ["{}", [{ secret: 1, toJSON: () => ({ safe: true }) }], "{ safe: true }"],
  ["{}", [new Map([["a", [1n]]])], "Map(1) { 'a' => [ 1n ] }"],
])("%j", (template, args, expected) => {
  expect(formatMessage(template, args, args.length)).toBe(expected);
});

test("an endless message is cut visibly", () => {
  expect(limitLength("x".repeat(2 ** 24 + 5)).slice(-28)).toBe("x... [5 more characters cut]");
});
