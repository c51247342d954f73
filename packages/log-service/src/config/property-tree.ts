import { ProblemError, type Property } from "@cruet/toolkit";
import type { Setting } from "./model.ts";

const MAX_DEPTH = 32;

/** Turns dotted keys into settings: `a=1` and `a.b=2` are the setting `a`, with the value 1 and the child `b`. */
export function settingsOf(properties: readonly Pick<Property, "key" | "value" | "at">[], depth = 0): Setting[] {
  const groups = new Map<string, (typeof properties)[number][]>();
  for (const property of properties) {
    if (depth > MAX_DEPTH)
      throw new ProblemError(property.at, `this key has more than ${MAX_DEPTH} parts`, "Shorten it");
    const [name = ""] = property.key.split(".", 1);
    const group = groups.get(name) ?? [];
    groups.set(name, group);
    group.push(property);
  }
  return [...groups].flatMap(([name, group]) => {
    const own = group.findLast(({ key }) => key === name);
    const below = group
      .filter(({ key }) => key !== name)
      .map((property) => ({ ...property, key: property.key.slice(name.length + 1) }));
    const at = (own ?? group[0])?.at;
    return at ? [{ name, value: own?.value ?? "", at, children: settingsOf(below, depth + 1) }] : [];
  });
}
