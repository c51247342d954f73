// Builds dist/ (the container, one file a package) and system/cruet/ (the first-party bundles).
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "esbuild";

const root = path.dirname(import.meta.dirname);
const dist = path.join(root, "dist");
const readJson = (...names) => JSON.parse(fs.readFileSync(path.join(root, ...names), "utf8"));
const writeJson = (file, value) => fs.writeFileSync(file, `${JSON.stringify(value, null, 2)}\n`);

const { version, dependencies, license } = readJson("package.json");
const packages = fs
  .readdirSync(path.join(root, "packages"))
  .map((name) => ({ ...readJson("packages", name, "package.json"), name }));

// CommonJS loads fastest, and gives `import` and `require` one instance.
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20.19",
  // Cached code cannot call `import()`. For an ES module it calls `importModule`, and any other import becomes a `require`.
  supported: { "dynamic-import": false },
  define: { "import.meta.dirname": "__dirname" },
  logLevel: "warning",
};

/** Leaves the imports that match `filter` to be required at run time, from where `to` says. */
function redirect(filter, to) {
  return {
    name: "redirect",
    setup: (builder) =>
      builder.onResolve({ filter }, ({ path: name, kind }) =>
        kind === "entry-point" ? undefined : { path: to(name), external: true },
      ),
  };
}

/** esbuild would copy all of a built-in module for each file that imports it, which comes to a tenth of the boot. */
const shareBuiltIns = {
  name: "share-built-ins",
  setup(builder) {
    builder.onResolve({ filter: /^node:(fs|path)$/ }, ({ path: name, importer }) =>
      importer.endsWith(".ts") ? { path: name, namespace: "built-in", sideEffects: false } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: "built-in" }, ({ path: name }) => ({
      contents: `export default require("${name}");`,
    }));
  },
};

function buildCore(name, entry = "index", output = name) {
  return build({
    ...common,
    entryPoints: [`packages/${name}/src/${entry}.ts`],
    outfile: path.join(dist, `${output}.js`),
    external: Object.keys(dependencies),
    ...(name === "code-cache" && { supported: {} }),
    plugins: [shareBuiltIns, redirect(/^@cruet\/[\w-]+$/, (imported) => `./${imported.slice("@cruet/".length)}.js`)],
  });
}

/** A published module is a narrow window on a core package, whose state it must share. */
function buildPublicModule(name, file) {
  return build({
    ...common,
    entryPoints: [`packages/${name}/src/public.ts`],
    outfile: path.join(dist, file),
    plugins: [redirect(/^\.\//, () => `./${name}.js`)],
  });
}

async function buildBundle({ name, description, bundle }) {
  const folder = path.join(root, "system", "cruet", name, version);
  await build({
    ...common,
    entryPoints: [`packages/${name}/src/index.ts`],
    outdir: folder,
    plugins: [
      shareBuiltIns,
      redirect(/^cruet(\/|$)/, (imported) => imported),
      redirect(/^@cruet\/(runtime|log-api|launcher)$/, (imported) => {
        throw new Error(`A bundle may import only types from ${imported}: a copy of its state would be useless`);
      }),
    ],
  });
  const page = path.join(root, "packages", name, "page");
  if (fs.existsSync(page)) fs.writeFileSync(path.join(folder, "page.html"), await buildPage(page));
  writeJson(path.join(folder, "package.json"), {
    name: `cruet-${name}`,
    version,
    description,
    license,
    type: "commonjs",
    bundle,
  });
}

/** One HTML file, with its script and its styles inside. */
async function buildPage(folder) {
  const inline = async (entry) => {
    const options = { entryPoints: [path.join(folder, entry)], bundle: true, minify: true, write: false };
    return (await build(options)).outputFiles[0].text;
  };
  const [script, style] = await Promise.all([inline("main.ts"), inline("styles/main.css")]);
  return fs
    .readFileSync(path.join(folder, "index.html"), "utf8")
    .replace("<style></style>", () => `<style>${style}</style>`)
    .replace("<script></script>", () => `<script>${script}</script>`);
}

/** Keeps the declarations that the public modules reach, with workspace names turned into relative paths. */
function buildTypes() {
  const require = createRequire(import.meta.url);
  const tsc = path.join(
    path.dirname(require.resolve("typescript/package.json")),
    require("typescript/package.json").bin.tsc,
  );
  const scratch = path.join(dist, "all-types");
  const flags = ["--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--noCheck", "--outDir", scratch];
  execFileSync(process.execPath, [tsc, ...flags], { cwd: root, stdio: "inherit" });

  const pending = new Set(["launcher/src/public.ts", "log-api/src/public.ts"]);
  for (const source of pending) {
    const declaration = source.replace(/\.ts$/, ".d.ts");
    const text = fs
      .readFileSync(path.join(scratch, declaration), "utf8")
      .replace(/from "(@cruet\/|\.)([^"]+)"/g, (_, start, rest) => {
        const [name, file = "index"] = rest.split("/");
        const target =
          start === "." ? path.posix.join(path.posix.dirname(source), `.${rest}`) : `${name}/src/${file}.ts`;
        pending.add(target);
        return `from "./${path.posix.relative(path.posix.dirname(source), target).replace(/\.ts$/, ".js")}"`;
      });
    fs.mkdirSync(path.dirname(path.join(dist, "types", declaration)), { recursive: true });
    fs.writeFileSync(path.join(dist, "types", declaration), text);
  }
  fs.rmSync(scratch, { recursive: true });
}

for (const folder of [dist, path.join(root, "system", "cruet")]) fs.rmSync(folder, { recursive: true, force: true });
await Promise.all([
  ...packages.map((workspace) => (workspace.bundle ? buildBundle(workspace) : buildCore(workspace.name))),
  ...["register", "worker", "courier"].map((entry) => buildCore("launcher", entry, entry)),
  buildCore("log-history", "searcher", "searcher"),
  buildCore("runtime", "supervision/watchdog", "watchdog"),
  buildPublicModule("launcher", "index.js"),
  buildPublicModule("log-api", "log.js"),
]);
buildTypes();
// Only an ES module can hold the application back until the log is ready.
fs.writeFileSync(path.join(dist, "register.mjs"), 'import { registered } from "./register.js";\nawait registered;\n');
// Last, because prepare.mjs takes this file as the sign of a finished build.
writeJson(path.join(dist, "package.json"), { type: "commonjs" });
