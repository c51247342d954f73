// Joining renames functions and classes, so esbuild gives each its name back by calling a helper. But a function may be sent as text
// to where there is no such helper, as by Playwright's `evaluate` or to a worker. So each call gets the helper's code in its place.
import fs from "node:fs";
import { requireDependency } from "../installation.ts";
import type { SourceModule } from "./source-module.ts";

const HELPER = "__name";
const CALLS = /\b__name(?=\()/g;
const INLINE = '((target, value) => Object.defineProperty(target, "name", { value, configurable: true }))';
const AFTER_LINE_END = /(?<=[\n\u2028\u2029]|\r(?!\n))/;

/** The helper's calls are found by their text, which such a module would confuse. */
export function mentionsNameHelper({ file }: SourceModule): boolean {
  return /\b__name\b/.test(fs.readFileSync(file, "utf8"));
}

/** Rewrites a joined file, and moves the columns of its source map to match. */
export function inlineNameHelper(outfile: string): void {
  const codec = requireDependency("@jridgewell/sourcemap-codec") as typeof import("@jridgewell/sourcemap-codec");
  const code = fs.readFileSync(outfile, "utf8");
  const map: { mappings: string } = JSON.parse(fs.readFileSync(`${outfile}.map`, "utf8"));
  const segmentsByLine = codec.decode(map.mappings);
  for (const [index, line] of code.split(AFTER_LINE_END).entries()) {
    for (const call of [...line.matchAll(CALLS)].reverse())
      for (const segment of segmentsByLine[index] ?? [])
        if (segment[0] > call.index) segment[0] += INLINE.length - HELPER.length;
  }
  fs.writeFileSync(outfile, code.replace(CALLS, INLINE));
  fs.writeFileSync(`${outfile}.map`, JSON.stringify({ ...map, mappings: codec.encode(segmentsByLine) }));
}
