import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../test/support/home.ts";
import { SeenIds } from "./seen-ids.ts";

test("it answers as a set would, in any order and after a restart", () => {
  const id = fc.tuple(fc.constantFrom("a.", "b.", "other-"), fc.nat(20)).map((parts) => parts.join(""));
  fc.assert(
    fc.property(fc.array(id, { size: "medium" }), (ids) => {
      const file = path.join(temporaryFolder(), "seen.json");
      const seen = new SeenIds(file);
      expect(ids.map((each) => seen.add(each))).toEqual(ids.map((each, index) => ids.indexOf(each) === index));
      seen.save();
      const again = new SeenIds(file);
      expect(ids.filter((each) => again.add(each))).toEqual([]);
    }),
  );
});
