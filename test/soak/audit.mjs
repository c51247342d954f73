import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";

/** For each `writer life`, how many of its log calls are known to have returned. */
export function readReceipts(home) {
  const folder = path.join(home, "receipts");
  return new Map(
    fs.readdirSync(folder).map((name) => [name, Number(fs.readFileSync(path.join(folder, name), "utf8"))]),
  );
}

/** Checks that each writer's lines are whole, there once and in order, up to its receipt at least. */
export function audit(home) {
  const folder = path.join(home, "data/log");
  const indexOf = (name) => Number(name.match(/\d+/)?.[0] ?? Number.POSITIVE_INFINITY);
  const files = fs.readdirSync(folder).sort((a, b) => indexOf(a) - indexOf(b));
  const counts = new Map();
  for (const name of files) {
    assert.match(name, /^soak\.(?:\d+\.log\.gz|log)$/, "a roll was left half done");
    const stored = fs.readFileSync(path.join(folder, name));
    const text = (name.endsWith(".gz") ? gunzipSync(stored) : stored).toString("latin1");
    for (const line of text.split(/\r?\n/).filter((candidate) => candidate.includes("#"))) {
      const [, bundle, key, number] = line.match(/^\S+ \S+ \w+ +(\w+) #(\1 \d+) (\d+)$/) ?? [];
      if (!bundle || Number(number) !== (counts.get(key) ?? 0))
        assert.fail(`${name} has "${line}" after ${counts.get(key)} lines`);
      counts.set(key, Number(number) + 1);
    }
  }
  for (const [key, count] of readReceipts(home))
    assert.ok((counts.get(key) ?? 0) >= count, `${key} logged ${count} lines, and ${counts.get(key)} were found`);
  return { lines: [...counts.values()].reduce((a, b) => a + b, 0), files: files.length };
}
