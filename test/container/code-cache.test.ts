import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createHome, temporaryFolder } from "../support/home.ts";

const CODE_CACHE = path.resolve(import.meta.dirname, "../../dist/code-cache.js");

/** Two built files, and a way to run them with the cache or as plain Node does. */
function program(folder = temporaryFolder()) {
  const file = (name) => path.join(folder, name);
  const evaluate = (code, options = []) =>
    execFileSync(process.execPath, [...options, "-e", code, CODE_CACHE, file("main.js")], { encoding: "utf8" });
  if (!fs.existsSync(file("main.js"))) {
    fs.writeFileSync(file("main.js"), 'exports.tell = () => [require("./word.js")(), __filename, __dirname, "é漢"];');
    fs.writeFileSync(file("word.js"), '\nmodule.exports = () => "old" + /\\S+:\\d+:\\d+/.exec(new Error().stack);');
  }
  return {
    folder,
    file,
    plain: () => evaluate("console.log(require(process.argv[2]).tell())"),
    cached: (options) =>
      evaluate(
        `const { requireEntry, saveCompiledCode } = require(process.argv[1]), main = requireEntry(process.argv[2]);
        console.log(main === require(process.argv[2]) && main.tell());
        saveCompiledCode();`,
        options,
      ),
  };
}

test("cached code does what Node's own loading does, and is written once", () => {
  const { file, plain, cached } = program();
  expect(cached()).toBe(plain());
  fs.utimesSync(file("word.js.v8"), 1, 1);
  expect(cached()).toBe(plain());
  expect(fs.statSync(file("word.js.v8")).mtimeMs).toBe(1000);
});

test("an edit that keeps the file's length and time applies", () => {
  const { file, cached } = program();
  fs.utimesSync(file("word.js"), 1, 1);
  cached();
  fs.writeFileSync(file("word.js"), fs.readFileSync(file("word.js"), "utf8").replace("old", "new"));
  fs.utimesSync(file("word.js"), 1, 1);
  expect(cached()).toContain("'new");
});

test("a copy of the folder has its own path in stack traces", () => {
  const original = program();
  original.cached();
  const folder = temporaryFolder();
  fs.cpSync(original.folder, folder, { recursive: true });
  expect(program(folder).cached()).toBe(program(folder).plain());
});

test.each([
  ["emptied", () => Buffer.alloc(0)],
  ["cut short", (bytes) => bytes.subarray(0, -20)],
  ["zeroed in the middle", (bytes) => bytes.fill(0, 40, bytes.length - 20)],
])("a cache that is %s is passed over and written again", (_, damage) => {
  const { file, plain, cached } = program();
  cached();
  const damaged = damage(fs.readFileSync(file("word.js.v8")));
  fs.writeFileSync(file("word.js.v8"), damaged);
  expect(cached()).toBe(plain());
  expect(fs.readFileSync(file("word.js.v8")).equals(damaged)).toBe(false);
});

test("other options of V8's, or a cache that cannot be written, change nothing", () => {
  const { file, plain, cached } = program();
  fs.mkdirSync(file("main.js.v8"));
  expect([cached(), cached(["--max-old-space-size=200"]), cached()]).toEqual(Array(3).fill(plain()));
});

test.skipIf(process.platform === "win32")("only those who may change the source may change its cache", () => {
  const { file, cached } = program();
  fs.chmodSync(file("word.js"), 0o400);
  cached();
  expect(fs.statSync(file("word.js.v8")).mode & 0o777).toBe(0o400);
});

test("a container caches Cruet's bundles, and leaves the user's to Node", async () => {
  const home = createHome().activator("mine", "");
  await home.runOnce();
  const { bundles } = JSON.parse(home.read("data/cache/bundles.json"));
  const isCached = (name) => {
    const { revision } = bundles.find(({ location }) => location.includes(name));
    return fs.readdirSync(home.path(`data/cache/${revision.folder}`)).some((file) => file.endsWith(".v8"));
  };
  expect([isCached("log-service"), isCached("mine")]).toEqual([true, false]);
});
