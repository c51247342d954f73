import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { tgz } from "../support/archives.ts";
import { appender, createHome, fileAppender, LOG_HOST, numbers } from "../support/home.ts";

const CONFIG = ["log4j.rootLogger=INFO, out, osgi:*", fileAppender("out", { pattern: "%X{bundle.id} %m%n" })];
const liveHome = () => createHome().configure(...CONFIG);
const messages = (home) =>
  home
    .log("out")
    .map((line) => line.replace(/^\d+ /, ""))
    .filter((line) => /^(?:up|down) /.test(line));
const lifecycle = (word) => `const log = require("cruet/log").getLogger(), word = ${word};
  exports.start = () => log.info("up " + word); exports.stop = () => log.info("down " + word);`;

function archive(name, version, code, fields = {}, files = {}) {
  const all = { "package.json": JSON.stringify({ name, version, ...fields }), "index.js": code, ...files };
  return tgz(Object.fromEntries(Object.entries(all).map(([file, text]) => [`package/${file}`, text])));
}

const app = (word) =>
  archive("app", "1.0.0", lifecycle('require("./word.js")'), {}, { "word.js": `module.exports = "${word}"` });

describe("deploy/", () => {
  test("an archive is installed, updated in every file under the same id, and uninstalled", async () => {
    const home = liveHome();
    await home.run();
    const folders = home.list("data/cache").length;

    await home.write("deploy/app.tgz", app("one")).logs("up one", "out");
    await home.write("deploy/app.tgz", app("two")).logs("up two", "out");
    fs.rmSync(home.path("deploy/app.tgz"));
    await home.logs("down two", "out");

    expect(messages(home)).toEqual(["up one", "down one", "up two", "down two"]);
    expect(new Set(home.log("out").map((line) => line.split(" ")[0])).size).toBe(1);
    await expect.poll(() => home.list("data/cache").length).toBe(folders);
  });

  test("a folder of ES modules runs new code in a file that is not its main one", async () => {
    const home = liveHome()
      .write("deploy/app/package.json", '{ "name": "app", "type": "module" }')
      .write("deploy/app/word.js", 'export default "one"');
    await home
      .write("deploy/app/index.js", 'import word from "./word.js"; export const start = () => console.log("up", word);')
      .run();
    await home.write("deploy/app/word.js", 'export default "two"').logs("up two", "out");
  });

  test("a half-copied file waits", async () => {
    const home = liveHome();
    const [container, whole] = [await home.run(), app("whole")];
    home.write("deploy/app.tgz", whole.subarray(0, 100));
    await container.prints(/Warning: .*it is taken when it is whole/);
    fs.appendFileSync(home.path("deploy/app.tgz"), whole.subarray(100));
    await home.logs("up whole", "out");
  });

  test.each([
    ["is corrupt", Buffer.from("nonsense"), ["up old"]],
    ["does not load", archive("app", "2.0.0", 'throw new Error("no luck")'), ["up old"]],
    [
      "does not start",
      archive("app", "2.0.0", 'exports.start = () => { throw new Error("no luck"); }'),
      ["up old", "down old", "up old"],
    ],
  ])(
    "if the new version %s, the old goes on, also after a restart, and a later good one is taken",
    async (_, bad, expected) => {
      const home = liveHome().write("deploy/app.tgz", app("old"));
      const container = await home.run();

      await home
        .write("deploy/app.tgz", bad)
        .logs(/app 1\.0\.0 \[\d+\] failed to update, and stays as it was: .*(?:corrupt|no luck)/, "out");
      expect([await home.shell("bundle:list"), messages(home)]).toEqual([
        expect.stringMatching(/Active .* 1\.0\.0/),
        expected,
      ]);
      await container.stop();
      await home.run();
      await home.write("deploy/app.tgz", app("good")).logs("up good", "out");

      expect(messages(home)).toEqual([...expected, "down old", "up old", "down old", "up good"]);
    },
  );

  test("kill -9 in the middle of an update leaves one version, whole", async () => {
    const files = (word) => Object.fromEntries(numbers(1500).map((number) => [`parts/${number}.txt`, word]));
    const code =
      'const fs = require("fs"), read = (name) => fs.readFileSync(__dirname + "/parts/" + name, "utf8"), all = fs.readdirSync(__dirname + "/parts"); console.log("up", all.length, ...new Set(all.map(read)));';
    const home = liveHome().write("deploy/app.tgz", archive("app", "1.0.0", code, {}, files("old")));
    const container = await home.run();

    home.write("deploy/app.tgz", archive("app", "2.0.0", code, {}, files("new")));
    await expect.poll(() => home.list("data/cache").join(), { interval: 1 }).toContain(".tmp");
    await container.stop("SIGKILL");
    await home.run();

    expect(messages(home).at(-1)).toBe("up 1500 new");
    expect(home.list("data/cache").join()).not.toContain(".tmp");
  });
});

test("a line in startup.properties applies live, and a changed version is an update", async () => {
  const home = liveHome();
  for (const version of ["1.0.0", "2.0.0"]) home.bundle("app", lifecycle(`"${version}"`), { version, level: null });
  await home.run();

  await home.startup("mvn:test/app/1.0.0 = 80").logs("up 1", "out");
  await home.write("etc/startup.properties", "mvn:test/app/2.0.0 = 80\n").logs("up 2", "out");
  await home.write("etc/startup.properties", "# nothing\n").logs("down 2", "out");

  expect(new Set(home.log("out").map((line) => line.split(" ")[0])).size).toBe(1);
});

test("bundle:install, update, refresh, watch and uninstall", async () => {
  const home = liveHome().write("one.tgz", app("one")).write("two.tgz", app("two"));
  const container = await home.run();
  expect((await home.spawn(["client", "bundle:install", "one.tgz"], { cwd: home.root }).exited).stdout).toMatch(
    /^Bundle ID: \d+\n$/,
  );
  expect(messages(home)).toEqual([]);
  await home.shell(`bundle:start app; bundle:update app '${home.path("two.tgz")}'; bundle:refresh app`);
  await container.stop();

  await home.run();
  await home.shell("bundle:watch app");
  await home.write("one.tgz", app("three")).logs("up three", "out");
  await home.shell("bundle:uninstall app");

  expect(messages(home)).toEqual(
    ["one", "two", "two", "two", "three"].flatMap((word) => [`up ${word}`, `down ${word}`]),
  );
  expect(await home.shell("bundle:list --no-format")).toBe("");
});

test("a late fragment starts working, and its update and removal close the old instance and lose no line", async () => {
  const fragment = (tag) =>
    archive(
      "kit",
      "1.0.0",
      `const fs = require("fs");
    exports.Late = class extends require("cruet/log").AppenderSkeleton {
      target = "";
      append({ message }) { fs.appendFileSync(this.target, "${tag} " + message + "\\n"); }
      close() { fs.appendFileSync(this.target + ".closed", "${tag}"); }
    };`,
      { bundle: { fragmentHost: LOG_HOST } },
    );
  const home = createHome().configure(
    ...CONFIG,
    "log4j.logger.app=INFO, late",
    appender("late", "kit.Late", { target: "${karaf.data}/late" }),
  );
  await home.activator("app", "let i = 0; setInterval(() => log.info(i++), 1)").run();

  for (const tag of ["v1", "v2"])
    await expect
      .poll(
        (
          (written) => () =>
            written.read("data/late")
        )(home.write("deploy/kit.tgz", fragment(tag))),
      )
      .toContain(tag);
  fs.rmSync(home.path("deploy/kit.tgz"));
  await expect.poll(() => home.read("data/late.closed")).toBe("v1v2");

  const received = home.lines("data/late").map((line) => line.slice(3));
  expect(received).toEqual(numbers(received.length, Number(received[0])));
});

test("stopping a bundle takes away its loggers, and a setting makes an uncaught error stop the container", async () => {
  const home = liveHome().activator("app", 'getLogger("com.acme.Gone").info("x")');
  home.activator(
    "probe",
    'context.registerService("cruet.command", { name: "names", run: () => context.getService("cruet.log.operations").loggerNames().join() }); context.registerService("cruet.command", { name: "crash", run: () => void setImmediate(() => { throw new Error("boom"); }) });',
  );
  const container = await home.run("-Dcruet.uncaught.exit=true");
  expect(await home.shell("names")).toContain("com.acme.Gone");
  expect(await home.shell("bundle:stop app; names")).not.toContain("com.acme.Gone");

  await home.cruet("client", "crash");
  expect([(await container.exited).status, home.read("data/log/out.log")]).toEqual([
    1,
    expect.stringContaining("Uncaught error: boom"),
  ]);
});

describe("wiring", () => {
  const library = (version, fields = {}) =>
    archive(
      "lib",
      version,
      `${lifecycle(`"lib ${version}"`)} exports.version = "${version}"; exports.users = [];`,
      fields,
    );
  const user = (name, range, fields = {}, files = {}) =>
    archive(
      name,
      "1.0.0",
      `const lib = require("lib"); ${lifecycle(`"${name} with " + lib.version + " as user " + lib.users.push(0)`)}`,
      { peerDependencies: { lib: range }, ...fields },
      files,
    );

  test("peers share one instance, of the highest version that fits, ahead of an own copy", async () => {
    const home = liveHome().write("deploy/a.tgz", user("a", "^1")).write("deploy/c.tgz", user("c", "^2"));
    home.write("deploy/b.tgz", user("b", "^1", {}, { "node_modules/lib/index.js": 'throw new Error("own copy")' }));
    for (const version of ["1.0.0", "1.5.0", "2.0.0"]) home.write(`deploy/lib-${version}.tgz`, library(version));
    await home.run();
    expect(messages(home).slice(0, 5)).toEqual([
      "up lib 1.5.0",
      "up a with 1.5.0 as user 1",
      "up b with 1.5.0 as user 2",
      "up lib 2.0.0",
      "up c with 2.0.0 as user 1",
    ]);
  });

  test("a bundle waits for what it lacks, is refreshed in order with it, and waits again when it goes", async () => {
    const home = liveHome().write("deploy/a.tgz", user("a", "^2")).write("deploy/lib.tgz", library("1.0.0"));
    await home.run();
    expect(await home.shell("bundle:diag a")).toMatch(
      /Unsatisfied Requirements:\n.*waiting for lib \^2, of which only 1\.0\.0 is installed/,
    );

    await home.write("deploy/lib.tgz", library("2.0.0")).logs("up a", "out");
    await home.write("deploy/lib.tgz", library("2.1.0")).logs("up a with 2.1", "out");
    fs.rmSync(home.path("deploy/lib.tgz"));
    await home.logs("no version is installed", "out");

    const round = (version) => [
      `up lib ${version}`,
      `up a with ${version} as user 1`,
      `down a with ${version} as user 1`,
      `down lib ${version}`,
    ];
    expect(messages(home)).toEqual(["up lib 1.0.0", "down lib 1.0.0", ...round("2.0.0"), ...round("2.1.0")]);
  });

  test("an update that lacks a peer leaves the old version running until the peer comes", async () => {
    const home = liveHome().write("deploy/a.tgz", archive("a", "0.1.0", lifecycle('"old"')));
    await home.run();
    await home.write("deploy/a.tgz", user("a", "*")).logs("stays as it was: it is waiting for lib", "out");
    await home.write("deploy/lib.tgz", library("1.0.0")).logs("up a with", "out");
    expect(messages(home)).toEqual(["up old", "up lib 1.0.0", "down old", "up a with 1.0.0 as user 1"]);
  });

  test("a peer that is optional, or that the home has, is not waited for, and a cycle is reported", async () => {
    const home = liveHome().write("node_modules/shared/index.js", "");
    home.bundle("free", lifecycle('"free"'), {
      peerDependencies: { shared: "*", absent: "*", cruet: "^9" },
      peerDependenciesMeta: { absent: { optional: true } },
    });
    const { stderr } = await home
      .bundle("x", "", { peerDependencies: { y: "*" } })
      .bundle("y", "", { peerDependencies: { x: "*" } })
      .runOnce();
    expect(messages(home)).toEqual(["up free", "down free"]);
    expect(stderr).toMatch(/cycle: x -> y -> x.*\n.*cycle: y -> x -> y/);
  });
});
