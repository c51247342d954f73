// One program must give the same answer under plain node and as a bundle in each form.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { createHome } from "../support/home.ts";
import { copyLibrary } from "../support/libraries.ts";
import { startProcess } from "../support/process.ts";

const FORMS = ["folder", "typescript", "packed", "packed-typescript"];

const dependency = (name, fields, files) =>
  Object.fromEntries(
    Object.entries({ "package.json": JSON.stringify({ name, version: "1.0.0", ...fields }), ...files }).map(
      ([file, content]) => [`node_modules/${name}/${file}`, content],
    ),
  );

function writeProject(
  home,
  folder,
  name,
  { head = "", value, files = {}, libraries = [], fields, entry = "index.js" },
) {
  const own = (file) =>
    name.includes("typescript") && !file.startsWith("node_modules") ? file.replace(/\.js$/, ".ts") : file;
  const answer = JSON.stringify(home.path(`${name}.json`));
  const main = `import fs from "node:fs";\n${head}
    export async function start() { fs.writeFileSync(${answer}, JSON.stringify(${value})); }`;
  for (const [file, content] of Object.entries({ ...files, [entry]: main }))
    home.write(`${folder}/${own(file)}`, content);
  for (const library of libraries) copyLibrary(home.path(folder), library);
  const installed = Object.keys(files).flatMap((file) => /^node_modules\/(.*?)\//.exec(file)?.[1] ?? []);
  const dependencies = Object.fromEntries([...installed, ...libraries].map((each) => [each, "*"]));
  const manifest = { name, version: "1.0.0", type: "module", dependencies, ...(fields ?? { main: own(entry) }) };
  home.write(`${folder}/package.json`, JSON.stringify(manifest));
}

/** What each form of the program answers, and which of them became one CommonJS file. */
async function runForms(program, forms = FORMS, home = createHome()) {
  const prepare = async (form) => {
    const isPacked = form.startsWith("packed");
    writeProject(home, `${isPacked ? "projects" : "deploy"}/${form}`, form, program);
    if (!isPacked) return;
    const { stdout, stderr } = await home.cruet("pack", home.path(`projects/${form}`));
    expect(stderr).toBe("");
    home.write(`deploy/${form}.tgz`, fs.readFileSync(stdout.trim()));
  };
  await Promise.all(forms.map(prepare));
  await home.runOnce();
  expect(home.log().filter((line) => /ERROR|WARN/.test(line))).toEqual([]);
  const revisions = home.list("data/cache").filter((name) => /^\d/.test(name));
  const joined = revisions
    .map((name) => JSON.parse(home.read(`data/cache/${name}/package.json`)))
    .filter(({ name, main }) => forms.includes(name) && /\.[jt]s\.cjs$/.test(main))
    .map(({ name }) => name);
  return { answers: forms.map((form) => JSON.parse(home.read(`${form}.json`))), joined: joined.sort() };
}

async function runPlain(program) {
  const home = createHome();
  writeProject(home, "node_modules/plain", "plain", program);
  home.write("program.mjs", 'await (await import("plain")).start();');
  const { status } = await startProcess(process.execPath, [home.path("program.mjs")]).exited;
  expect(status).toBe(0);
  return JSON.parse(home.read("plain.json"));
}

const PROGRAMS = {
  "packages that are ES modules": {
    libraries: ["chalk"],
    files: {
      ...dependency("modern", { type: "module", exports: { import: "./a.js" } }, { "a.js": "export default 1;" }),
      ...dependency("patient", { type: "module", exports: "./a.js" }, { "a.js": "export const two = await 2;" }),
      ...dependency(
        "dual",
        { exports: { import: "./a.mjs", require: "./a.cjs" } },
        {
          "a.mjs": "export const registry = []; export let count = 0; export const bump = () => count++;",
          "a.cjs": "exports.registry = [];",
        },
      ),
      ...dependency(
        "plugin",
        { type: "module", main: "a.js", dependencies: { dual: "*" } },
        {
          "a.js": 'import { registry } from "dual"; registry.push("plugin");',
        },
      ),
    },
    head: `import chalk, { Chalk } from "chalk"; import one from "modern"; import { two } from "patient";
      import { registry, count, bump } from "dual"; import "plugin";`,
    value: '[typeof chalk.red, new Chalk({ level: 1 }).red("x"), one, two, registry, bump(), count]',
  },
  "each file's own place": {
    files: {
      "word.txt": "beside the entry",
      "lib/word.txt": "beside the file",
      "lib/data.json": '"data beside the file"',
      "lib/old.cjs": 'exports.word = require("fs").readFileSync(__dirname + "/word.txt", "utf8");',
      "lib/read.js": `import fs from "node:fs"; import { createRequire } from "node:module";
        export const words = [
          fs.readFileSync(new URL("word.txt", import.meta.url), "utf8"),
          fs.readFileSync(import.meta.dirname + "/word.txt", "utf8"),
          createRequire(import.meta.url)("./data.json"),
          import.meta.resolve("./word.txt").split("/").slice(-2),
          import.meta.url.split("/").slice(-2),
          typeof require, typeof __dirname,
        ];
        export const required = createRequire(import.meta.url)("./old.cjs");`,
    },
    head: 'import { words, required } from "./lib/read.js"; import old from "./lib/old.cjs";',
    value: "[words, old.word, old === required]",
  },
  "computed imports, and a worker": {
    files: {
      "registry.js": "export const seen = [];",
      "plugins/a.js": 'import { seen } from "../registry.js"; seen.push("a");',
      "plugins/b.js": 'import { seen } from "../registry.js"; seen.push("b");',
      "plugins/README.md": "Not code.",
      "worker.js":
        'import { parentPort } from "node:worker_threads"; import { seen } from "./registry.js"; parentPort.postMessage(seen);',
    },
    head: `import { once } from "node:events"; import { Worker } from "node:worker_threads";
      import { seen } from "./registry.js"; import "./plugins/a.js";
      const names = fs.readdirSync(new URL("plugins", import.meta.url)).filter((name) => name.endsWith(".js"));`,
    value: `[await Promise.all(names.map((name) => import(\`./plugins/\${name}\`))), seen,
      (await import(["./index", "js"].join("."))).start === start,
      await once(new Worker(new URL("./worker.js", import.meta.url)), "message")]`,
  },
  "a function that is called on its module's namespace": {
    files: {
      "orders/index.js": 'export * from "./total.js"; export const rate = 2;',
      "orders/total.js": "export function total(n) { return n * this.rate; }",
    },
    head: 'import * as orders from "./orders/index.js";',
    value: "orders.total(3)",
  },
  "code that has a `__name` of its own": {
    files: { "data.json": '"__name(1)"', "own.js": 'export const __name = (text) => text + "__name(2)";' },
    head: 'import data from "./data.json" with { type: "json" }; import { __name } from "./own.js";',
    value: "[__name(data), __name.name]",
  },
  "a top-level await, a cycle, JSON and the package's own imports": {
    files: {
      "a.js": 'import { b } from "./b.js"; export function a() { return "a"; } export const both = await b;',
      "b.js": 'import { a } from "./a.js"; export const b = a() + "b";',
      "data.json": '{ "n": 1 }',
    },
    head: 'import { both } from "./a.js"; import data from "./data.json" with { type: "json" };',
    value: '[both, data, await import("./absent.js").catch((error) => error.code)]',
  },
};

describe("as under plain node", () => {
  test.each(Object.entries(PROGRAMS))("%s", async (_, program) => {
    const [plain, { answers }] = await Promise.all([runPlain(program), runForms(program)]);
    expect(answers).toEqual(FORMS.map(() => plain));
  });

  test("what behaves the same as CommonJS is joined, so that it can be unloaded", async () => {
    const program = {
      libraries: ["semver"],
      files: {
        ...dependency("first", {}, { "index.js": 'globalThis.order = ["package"];' }),
        ...dependency("marked", {}, { "index.js": "exports.__esModule = true; exports.default = 1;" }),
        "word.txt": "beside the entry",
        "lib/second.js":
          'order.push("own"); export const seen = order; export let count = 0; export const bump = () => count++;',
        "lib/old.cjs": 'exports.folder = require("path").basename(__dirname);',
      },
      head: `import "first"; import { seen, count, bump } from "./lib/second.js"; import { folder } from "./lib/old.cjs";
        import * as second from "./lib/second.js";
        import semver from "semver"; import marked from "marked";`,
      value: `[seen, bump(), count, second.count, folder, semver.major("3.0.0"), marked,
        fs.readFileSync(new URL("word.txt", import.meta.url), "utf8")]`,
    };
    const forms = ["typescript", "packed", "packed-typescript"];
    const [plain, { answers, joined }] = await Promise.all([runPlain(program), runForms(program, forms)]);
    expect(answers).toEqual(forms.map(() => plain));
    expect(joined).toEqual(forms.toSorted());
  });

  test("a joined function keeps its names, and still runs where it is sent as text", async () => {
    const program = {
      files: {
        "job.js": `export function job(n) {
            const Object = 2, twice = (x) => x * Object;
            function next(x) { return x + 1; }
            class Shape { static own = () => Shape.name; }
            return [next(twice(n)), twice.name, next.name, Shape.own(), (new class {}).constructor.name];
          }`,
      },
      head: `import { once } from "node:events"; import vm from "node:vm"; import { Worker } from "node:worker_threads";
        import { job } from "./job.js"; const twice = () => {}; function next() {} class Shape {}`,
      value: `[job(1), twice.name, next.name, Shape.name, vm.runInNewContext("(" + job + ")(2)"),
        await once(new Worker('require("node:worker_threads").parentPort.postMessage((' + job + ")(3))", { eval: true }), "message")]`,
    };
    const forms = ["typescript", "packed", "packed-typescript"];
    const [plain, { answers, joined }] = await Promise.all([runPlain(program), runForms(program, forms)]);
    expect(answers).toEqual(forms.map(() => plain));
    expect(joined).toEqual(forms.toSorted());
  });

  test.each([
    [["./lib/main.js"]],
    [{ "module-sync": "./lib/main.js" }],
    [{ ".": [{ browser: "./web.js" }, { node: { deno: "./deno.js", default: "./lib/main.js" } }], "./x": null }],
  ])("exports %j", async (exports) => {
    const program = { entry: "lib/main.js", fields: { exports }, value: '"ran"' };
    const [plain, { answers }] = await Promise.all([runPlain(program), runForms(program, ["folder", "packed"])]);
    expect(answers).toEqual([plain, plain]);
  });
});

test.each([
  ["joined", "", 2],
  ["kept apart", "await 0;", 0],
])("what TypeScript allows works when its modules are %s", async (_, extra, joinedCount) => {
  const program = {
    libraries: ["lodash"],
    fields: { main: "index.ts", type: undefined },
    files: {
      ...dependency("marked", {}, { "index.js": "exports.__esModule = true; exports.default = 1;" }),
      "tsconfig.json": '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }',
      "lib/index.ts": 'export { Shape, Size, Color } from "./types"; export const hidden = require("./plain");',
      "lib/types.ts": "export interface Shape {}\nexport type Size = number;\nexport enum Color { Red = 7 }",
      "lib/plain.ts": "export = { n: 3 as number };",
      "data.json": '{ "n": 4 }',
      "note.txt": "five",
    },
    head: `import * as _ from "lodash"; import { sum } from "lodash"; import get from "lodash/get"; import one from "marked";
      import { Color, hidden } from "@lib/index"; import data, { n } from "./data.json"; import note from "./note.txt"; ${extra}`,
    value: '[_.max([1, 2]), sum([1, 2]), get(data, "n"), one, Color.Red, hidden, n, note, fs.existsSync(__dirname)]',
  };
  const { answers, joined } = await runForms(program, ["typescript", "packed-typescript"]);
  const expected = [2, 3, 4, 1, 7, { n: 3 }, 4, "five", true];
  expect(answers).toEqual([expected, expected]);
  expect(joined).toHaveLength(joinedCount);
});

test("peers are shared whatever their form", async () => {
  const home = createHome()
    .bundle("patient", "export const late = await 1;", { type: "module", main: "index.js" })
    .bundle("typed", "", { main: "main.ts", files: { "main.ts": "export default 2; export const three = 3;" } });
  const peers = (...names) => ({
    main: undefined,
    peerDependencies: Object.fromEntries(names.map((name) => [name, "*"])),
  });
  const awaiting = { fields: peers("patient"), head: 'import { late } from "patient";', value: "late" };
  expect((await runForms(awaiting, FORMS, home)).answers).toEqual([1, 1, 1, 1]);
  const typed = { fields: peers("typed"), head: 'import two, { three } from "typed";', value: "[two, three]" };
  expect((await runForms(typed, FORMS, home)).answers).toEqual(FORMS.map(() => [2, 3]));
});

test("a bundle whose entry cannot be loaded is not Active, and a syntax error has the user's file and line", async () => {
  const home = createHome();
  const broken = "// one\n// two\nexport const = 3;\n";
  const bundles = {
    hollow: [{ exports: ["./absent.js"] }, {}],
    web: [{ exports: { browser: "./web.js" } }, { "web.js": "" }],
    common: [{}, { "index.js": 'require("./lib/bad.js");', "lib/bad.js": broken.replace("export ", "") }],
    modern: [{ type: "module" }, { "index.js": 'import "./lib/bad.js";', "lib/bad.js": broken }],
    typed: [{ main: "index.ts" }, { "index.ts": 'import "./lib/bad.ts";', "lib/bad.ts": broken }],
  };
  for (const [name, [fields, files]] of Object.entries(bundles))
    for (const [file, text] of Object.entries({ "package.json": JSON.stringify({ name, ...fields }), ...files }))
      home.write(`deploy/${name}/${file}`, text);
  await home.run();
  expect(await home.shell("bundle:list")).not.toContain("Active");
  const log = home.log().join("\n");
  for (const place of ["common/lib/bad.js:3", "modern/lib/bad.js:3", "typed/lib/bad.ts:3"])
    expect(log).toContain(path.join("deploy", place));
  expect(log).toContain('its module "./absent.js" does not exist');
});

test("a stack trace from a module that is kept apart points at its source", async () => {
  const files = {
    "main.ts": 'import { fail } from "./lib/fail";\nawait 0;\nexport const start = () => fail();',
    "lib/fail.ts":
      'interface Unused {}\n\n\nexport function fail(): never {\n  throw new Error(__filename.slice(0, 0) + "no");\n}',
  };
  const home = createHome().bundle("typed", "", { main: "main.ts", files });
  await home.runOnce();
  expect(home.log().join("\n")).toMatch(/fail\.ts:5:/);
});

test("a stack trace from a joined module has the line and column that plain node gives", async () => {
  const program = {
    files: {
      "fail.js": `const fail = () => new Error();
        export const chained = (list) => list
          .map(fail)
          .concat([]).concat([]).concat([])
          .at(0);`,
    },
    head: 'import { chained } from "./fail.js";',
    value: String.raw`chained([1]).stack.match(/(?<=fail\.[jt]s):\d+:\d+/g)`,
  };
  const [plain, { answers, joined }] = await Promise.all([runPlain(program), runForms(program, ["typescript"])]);
  expect(plain).toHaveLength(2);
  expect([answers, joined]).toEqual([[plain], ["typescript"]]);
});
