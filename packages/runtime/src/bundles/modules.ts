import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { errorCode, ProblemError } from "@cruet/toolkit";
import { requireDependency } from "../installation.ts";
import type { Revision } from "./revision.ts";

export type ModuleExports = Readonly<Record<string, unknown>>;

const EXTENSIONS = [".js", ".mjs", ".cjs"];

/** The file to load. A bundle that names none and has no `index.js` is only a carrier of files. */
export function findMainModule({ folder, source, manifest }: Revision): string | undefined {
  const base = path.join(folder, manifest.main ?? "index");
  const candidates = [base, ...[base, path.join(base, "index")].flatMap((stem) => EXTENSIONS.map((end) => stem + end))];
  const file = candidates.find((candidate) => fs.existsSync(candidate) && fs.statSync(candidate).isFile());
  if (file || manifest.main === undefined) return file;
  const fix = "Build the bundle first, or name a JavaScript file in it as its main or Bundle-Activator";
  throw new ProblemError({ file: source }, `its module "${manifest.main}" does not exist`, fix);
}

export async function loadMainModule(revision: Revision): Promise<ModuleExports> {
  const file = findMainModule(revision);
  if (!file) return {};
  // Node reads a source map only while it loads the module.
  process.setSourceMapsEnabled(true);
  const require = createRequire(file);
  const isModule =
    file.endsWith(".mjs") ||
    (file.endsWith(".js") && require(path.join(revision.folder, "package.json")).type === "module");
  if (!isModule) {
    try {
      return flatten(require(file));
    } catch (error) {
      // ES module syntax in a package that does not declare its type.
      if (!["ERR_REQUIRE_ESM", "ERR_REQUIRE_ASYNC_MODULE"].includes(errorCode(error) ?? "")) throw error;
    }
  }
  return flatten(await import(pathToFileURL(file).href));
}

/** Gives `export default`, `module.exports = SomeClass` and named exports one shape. */
function flatten(exported: unknown): ModuleExports {
  if (typeof exported === "function") return { ...exported, default: exported };
  const named = Object(exported) as ModuleExports;
  const inner = named.default;
  return typeof inner === "object" && inner !== null && !("start" in named) && ("start" in inner || "stop" in inner)
    ? (inner as ModuleExports)
    : typeof inner === "object"
      ? { ...inner, ...named }
      : named;
}

/** Lets go of the CommonJS modules below a folder. Node has no way to do so for ES modules. */
export function unloadModules(folder: string): void {
  const prefix = folder + path.sep;
  for (const file of Object.keys(requireDependency.cache)) {
    if (file.startsWith(prefix)) delete requireDependency.cache[file];
  }
}
