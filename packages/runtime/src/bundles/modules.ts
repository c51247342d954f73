import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { importModule, requireOwn } from "@cruet/code-cache";
import { errorCode, ProblemError } from "@cruet/toolkit";
import { compiledFormOf } from "../compiling/compile.ts";
import { isTypeScript, packageTypeOf } from "../compiling/own-files.ts";
import { locateSyntaxError } from "../compiling/syntax-errors.ts";
import { isFirstParty, requireDependency } from "../installation.ts";
import type { Manifest } from "./manifest.ts";

/** A bundle's files in a folder that Node can load them from. */
export interface UnpackedBundle {
  /** The archive or folder that the files were copied from. */
  readonly source: string;
  readonly folder: string;
  readonly manifest: Manifest;
}

export type ModuleExports = Readonly<Record<string, unknown>>;

const EXTENSIONS = [".js", ".mjs", ".cjs", ".ts", ".mts", ".cts"];

/** Returns the path of the bundle's main module. A bundle that names none and has no index file has no code to load. */
export function findMainModule({ folder, source, manifest }: UnpackedBundle): string | undefined {
  const base = path.join(folder, manifest.main ?? "index");
  const candidates = [base, ...[base, path.join(base, "index")].flatMap((stem) => EXTENSIONS.map((end) => stem + end))];
  // In a TypeScript project, `main` names a built file that may not exist, so its source is looked for too.
  const unbuilt = base.replace(/\.([cm]?)js$/, ".$1ts");
  candidates.push(unbuilt, path.join(folder, "src", path.basename(manifest.main ? unbuilt : "index.ts")));
  const file = candidates.find((candidate) => fs.existsSync(candidate) && fs.statSync(candidate).isFile());
  if (file && isTypeScript(file)) return compiledFormOf(file) ?? file;
  if (file || manifest.main === undefined) return file;
  const fix = "Build the bundle first, or name one of its files as its main or Bundle-Activator";
  throw new ProblemError({ file: source }, `its module "${manifest.main}" does not exist`, fix);
}

export async function loadMainModule(bundle: UnpackedBundle): Promise<ModuleExports> {
  const file = findMainModule(bundle);
  if (!file) return {};
  // Node reads a source map only while it loads the module.
  process.setSourceMapsEnabled(true);
  try {
    return flatten(isFirstParty(bundle) ? requireOwn(file) : await load(file));
  } catch (error) {
    throw (await locateSyntaxError(error, file, { root: bundle.folder, shownAs: bundle.source })) ?? error;
  }
}

async function load(file: string): Promise<unknown> {
  if (isEsModule(file)) return importModule(pathToFileURL(file).href);
  try {
    return createRequire(file)(file);
  } catch (error) {
    // The file is an ES module although its package does not say so, or it was joined and one of its peers awaits.
    if (!["ERR_REQUIRE_ESM", "ERR_REQUIRE_ASYNC_MODULE"].includes(errorCode(error) ?? "")) throw error;
    const stem = file.replace(/(?<=\.[cm]?[jt]sx?)\.cjs$/, "");
    const separate = [`${stem}.mjs`, stem].find((other) => !isTypeScript(other) && fs.existsSync(other));
    return importModule(pathToFileURL(separate ?? file).href);
  }
}

export function isEsModule(file: string): boolean {
  return file.endsWith(".mjs") || (file.endsWith(".js") && packageTypeOf(file) === "module");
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

/** Removes the CommonJS modules below a folder from Node's cache. Node cannot unload ES modules. */
export function unloadModules(folder: string): void {
  const prefix = folder + path.sep;
  for (const file of Object.keys(requireDependency.cache)) {
    if (file.startsWith(prefix)) delete requireDependency.cache[file];
  }
}
