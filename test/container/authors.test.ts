import fs from "node:fs";
import { expect, test } from "vitest";
import { createHome, fileAppender, LOG_CONFIG } from "../support/home.ts";
import { copyLibrary } from "../support/libraries.ts";
import { cruet, ROOT, startProcess } from "../support/process.ts";

const briefHome = () => createHome().configure("log4j.rootLogger=INFO, out", fileAppender("out"));

async function succeed(cwd, ...args) {
  const { status, stdout, stderr } = await cruet(args, { cwd }).exited;
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

test("TypeScript runs as dropped in, and a trace points at the source", async () => {
  const home = briefHome().write(
    "deploy/app/package.json",
    '{ "name": "app", "main": "dist/index.js", "type": "module" }',
  );
  home.write(
    "deploy/app/src/index.ts",
    'import { fail } from "./fail.js";\nexport const start = (): void => console.error(import.meta.url.slice(0, 5), fail());',
  );
  await home
    .write("deploy/app/src/fail.ts", "enum Why { Luck }\n\nexport const fail = () => new Error(Why[0]);")
    .runOnce();
  expect(home.log("out").slice(0, 3)).toEqual([
    "file:",
    "Error: Luck",
    expect.stringMatching(/src[\\/]fail\.ts:3:\d+/),
  ]);
});

test("top-level await works in TypeScript, and a syntax error has its file and line", async () => {
  const home = briefHome()
    .write("deploy/a/package.json", '{ "name": "a" }')
    .write("deploy/a/index.ts", 'console.log(await Promise.resolve<string>("awaited")); export {};');
  const { stderr } = await home
    .write("deploy/b/package.json", '{ "name": "b" }')
    .write("deploy/b/index.ts", "\nlet = = 1")
    .runOnce();
  expect(home.log("out")).toContain("awaited");
  expect(stderr).toContain(`${home.path("deploy/b/index.ts")}:2: Unexpected`);
});

test("a component starts when its services exist, and is disposed when one leaves", async () => {
  const home = briefHome()
    .write("deploy/app/package.json", '{ "name": "app" }')
    .write(
      "deploy/app/index.ts",
      `
    import { inject, injectable } from "tsyringe";
    @injectable() class Till { constructor(@inject("prices") readonly prices: string) {} }
    @injectable() class Shop {
      constructor(@inject(Till) private till: Till, @inject("stock") private stock: string) {}
      start() { console.log("start", this.till.prices, this.stock); }
      dispose() { console.log("dispose"); }
    }
    @injectable() class Forgetful { constructor(@inject("stock") a: string, b: string) {} }
    export function start(context) {
      context.registerComponent(Shop);
      context.registerService("prices", "p");
      const first = context.registerService("stock", "s1");
      const second = context.registerService("stock", "s2");
      first.unregister();
      second.unregister();
      context.registerService("stock", "s3");
      try { context.registerComponent(Forgetful); } catch (error) { console.log(error.message); }
    }`,
    );
  await home.runOnce();
  expect(home.log("out")).toEqual([
    "start p s1",
    "dispose",
    "start p s2",
    "dispose",
    "start p s3",
    expect.stringContaining("parameter 2 of Forgetful has no @inject"),
    "dispose",
  ]);
});

test.each(["appender", "bundle"])(
  "cruet new %s makes a project whose test passes and whose types check",
  async (kind) => {
    const { root, path } = createHome();
    await succeed(root, "new", kind, "com.acme.audit");
    const cwd = path("com.acme.audit");
    expect(await startProcess(process.execPath, ["--test"], { cwd }).exited).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/pass 1\n/),
    });
    expect(
      await startProcess(
        process.execPath,
        [`${ROOT}/node_modules/typescript/bin/tsc`, "--typeRoots", `${ROOT}/node_modules/@types`],
        { cwd },
      ).exited,
    ).toMatchObject({ status: 0, stdout: "" });
    expect(await cruet(["new", kind, "com.acme.audit"], { cwd: root }).exited).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("not empty"),
    });
  },
);

test("new, pack, install and one edit give a running container a custom appender", async () => {
  const home = briefHome().activator("app", 'setInterval(() => log.info("tick"), 5)');
  const container = await home.run();

  const advice = await succeed(home.root, "new", "appender", "audit");
  const archive = (await succeed(home.root, "pack", "audit")).trim();
  expect(await succeed(home.root, "install", archive)).toMatch(/The running container has it as bundle \d+/);
  home.write(
    LOG_CONFIG,
    `${home.read(LOG_CONFIG).replace("INFO, out", "INFO, out, my")}${advice.match(/log4j\.appender.*\n/g).join("")}`,
  );

  await home.logs("tick", "my");
  expect(container.output.stderr).toMatch(/^Cruet [^\n]*\n$/);
});

test("a packed bundle has its dependencies, with its logging library still captured, and no secrets", async () => {
  const project = createHome()
    .write(".env", "SECRET=1")
    .write(
      "package.json",
      JSON.stringify({
        name: "@acme/shop",
        version: "1.0.0",
        type: "module",
        dependencies: { loglevel: "*", dep: "*" },
        devDependencies: { tool: "*" },
      }),
    );
  project.write(
    "index.js",
    'import log from "loglevel"; import dep from "dep"; import fs from "node:fs"; export const start = () => log.info(dep, fs.readdirSync(import.meta.dirname + "/node_modules").join(), fs.existsSync(import.meta.dirname + "/.env"));',
  );
  expect(await cruet(["pack"], { cwd: project.root }).exited).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"loglevel" is not installed'),
  });
  copyLibrary(project.root, "loglevel");
  project
    .write("node_modules/tool/index.js", "")
    .write("node_modules/dep/package.json", '{ "dependencies": { "loglevel": "*" } }');
  project
    .write("node_modules/dep/index.js", 'module.exports = require("loglevel")')
    .write("node_modules/dep/node_modules/loglevel/index.js", 'module.exports = "nested"');

  const home = briefHome();
  await succeed(home.root, "install", (await succeed(project.root, "pack")).trim());
  await home.runOnce();

  expect([home.list("system/acme/shop/1.0.0"), home.log("out")]).toEqual([
    ["shop-1.0.0.tgz"],
    ["nested dep,loglevel false"],
  ]);
});

test("installing a folder again replaces its line and updates it, and a bad one changes nothing", async () => {
  const [home, project] = [briefHome().startup("# mine"), createHome().write("index.js", 'console.log("one")')];
  await home.run();
  await succeed(
    home.root,
    "install",
    project.write("package.json", '{ "name": "app", "version": "1.0.0" }').root,
    "--level",
    "60",
  );
  await succeed(
    home.root,
    "install",
    project.write("package.json", '{ "name": "app", "version": "1.1.0" }').write("index.js", 'console.log("two")').root,
  );
  fs.writeFileSync(project.path("package.json"), "{");
  expect(await home.cruet("install", project.root)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("not valid JSON"),
  });

  expect([home.read("etc/startup.properties"), home.log("out"), home.list("system")]).toEqual([
    "# mine\nmvn\\:local/app/1.1.0 = 60\n",
    ["one", "two"],
    ["local"],
  ]);
});
