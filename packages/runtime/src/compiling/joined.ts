// Joins a bundle's modules into one CommonJS file, which Node can unload, where nothing could tell the difference.
import type { Plugin } from "esbuild";
import { inlineNameHelper, mentionsNameHelper } from "./kept-names.ts";
import { type ModuleGraph, ownImportsOf } from "./module-graph.ts";
import { isJavaScript, relativeSpecifier } from "./own-files.ts";
import type { Link, SourceModule } from "./source-module.ts";
import { messagesOf, type Toolchain } from "./toolchain.ts";

const IMPORT_META =
  'const __importMeta = { url: require("node:url").pathToFileURL(__filename).href, dirname: __dirname, filename: __filename };';

/** Uses that ask only for the module's folder. The joined file lies in the entry's. */
const FOLDER_USES =
  /\$__dirname\$|\$meta\$\.dirname|(?<=new URL\((?:"[^"#?]+"|`[^`]+`),)\$meta\$\.url|(?<=dirname\((?:\w+\.)?fileURLToPath\()\$meta\$\.url|(?<=dirname\()\$meta\$\.filename/g;
const LITERAL_REQUIRE = /\$require\$\("[^"]+"\)/g;
const ANY_USE = /\$(?:meta|require|module|exports|__dirname|__filename)\$|(?<![\w$.])eval\(/;

/** Node loads these from their own files, so that they keep their `__dirname` and their one instance. */
export function staysApart({ file, format }: SourceModule): boolean {
  return format === "opaque" || (format === "cjs" && isJavaScript(file));
}

export function asksForItsPlace({ marked }: SourceModule): boolean {
  return /\$(?:meta|__dirname|__filename)\$/.test(marked);
}

export function canJoin(graph: ModuleGraph, entry: string): boolean {
  const isJoined = (file: string) => {
    const module = graph.get(file);
    return module !== undefined && !staysApart(module) && module.format !== "data";
  };
  return [...graph.values()].every((module) => {
    if (module.links.some(({ target }) => !target)) return false;
    if (staysApart(module)) return !ownImportsOf(module).some(isJoined);
    if (mentionsNameHelper(module)) return false;
    let uses = module.marked.replace(LITERAL_REQUIRE, "");
    if (module.file === entry) uses = uses.replace(FOLDER_USES, "");
    if (module.format === "cjs") uses = uses.replace(/\$module\$\.exports|\$exports\$/g, "");
    return !ANY_USE.test(uses) && module.links.every((link) => canBeRequired(link) && !mayLendThis(link, graph));
  });
}

/** Joining turns `all.f()` into `f()`, which loses its `this`. The function may come from any module that `all` reaches. */
function mayLendThis({ target, names }: Link, graph: ModuleGraph): boolean {
  if (target?.kind !== "own" || !names.includes("*")) return false;
  const reached = new Set([target.file]);
  for (const file of reached) {
    const module = graph.get(file);
    if (!module || staysApart(module)) continue;
    const firstFunction = module.marked.search(/\bfunction\b/);
    if (firstFunction >= 0 && /\bthis\b/.test(module.marked.slice(firstFunction))) return true;
    for (const other of ownImportsOf(module)) reached.add(other);
  }
  return false;
}

function canBeRequired({ kind, target, names }: Link): boolean {
  if (kind !== "static") return true;
  // Only the default export and the namespace depend on the format of a package that is not there to look at.
  if (target?.kind === "absent") return !names.some((name) => ["default", "*", "**"].includes(name));
  // What `export *` passes on from a package is known only once that has run, which is too late for an importer.
  return target?.kind !== "module" && !(names.includes("**") && target?.kind !== "own");
}

/** The packages that are imported statically and are not there yet. */
export function absentPackagesOf(graph: ModuleGraph): string[] {
  const links = [...graph.values()].flatMap((module) => module.links);
  const absent = links.filter(({ kind, target }) => kind === "static" && target?.kind === "absent");
  return [...new Set(absent.map(({ specifier }) => specifier ?? ""))];
}

/** Returns false if the modules turn out to need a top-level `await`. `placeOf` gives a file's path in the bundle. */
export async function join(
  toolchain: Toolchain,
  graph: ModuleGraph,
  { entry, outfile, placeOf }: { entry: string; outfile: string; placeOf: (file: string) => string },
): Promise<boolean> {
  const keepApart: Plugin = {
    name: "keep-apart",
    setup: (build) =>
      build.onResolve({ filter: /./ }, ({ importer, path: specifier }) => {
        const target = graph.get(importer)?.links.find((link) => link.specifier === specifier)?.target;
        if (!target) return undefined;
        const module = target.kind === "own" ? graph.get(target.file) : undefined;
        if (!module) return { path: specifier, external: true };
        return staysApart(module)
          ? { path: relativeSpecifier(outfile, placeOf(module.file)), external: true }
          : undefined;
      }),
  };
  // If one of these awaits, the failure comes before any of the bundle's code has run, and the other form is loaded.
  const preloads = absentPackagesOf(graph).map((specifier) => ` require(${JSON.stringify(specifier)});`);
  try {
    await toolchain.esbuild.build({
      ...toolchain.options,
      entryPoints: [entry],
      outfile,
      bundle: true,
      packages: "external",
      format: "cjs",
      sourcemap: true,
      keepNames: true,
      ignoreAnnotations: true,
      banner: { js: `"use strict"; ${IMPORT_META}${preloads.join("")}` },
      define: { "import.meta": "__importMeta" },
      plugins: [keepApart],
    });
  } catch (error) {
    if (messagesOf(error).some(({ text }) => text.includes("Top-level await"))) return false;
    return toolchain.fail(error);
  }
  inlineNameHelper(outfile);
  return true;
}
