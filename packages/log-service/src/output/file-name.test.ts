import fc from "fast-check";
import { expect, test } from "vitest";
import { toFileName } from "./file-name.ts";

test("every text gives one short, harmless name of its own", () => {
  const text = fc.oneof(
    fc.string({ unit: "binary", maxLength: 300, size: "max" }),
    fc.string({ unit: fc.constantFrom(..."./\\~2F\ud800") }),
  );
  fc.assert(
    fc.property(text, text, (a, b) => {
      expect(toFileName(a)).not.toMatch(/[/\\\0:%]|^\.{0,2}$/);
      expect(Buffer.byteLength(toFileName(a))).toBeLessThanOrEqual(160);
      expect(toFileName(a) === toFileName(b)).toBe(a === b);
    }),
  );
});
