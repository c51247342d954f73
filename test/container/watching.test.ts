import fs from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { createHome, fileAppender, LOG_CONFIG, numbers } from "../support/home.ts";

const config = (pattern = "%m%n") => `log4j.rootLogger=INFO, out\n${fileAppender("out", { pattern })}\n`;
const watchedHome = () => createHome().write(LOG_CONFIG, config());
const starts = (home) => home.log("out").filter((line) => line.startsWith("up "));

/** Writes a bundle that logs its word and the number of its parts. */
function folder(home, at, word, parts = 1) {
  for (const part of numbers(parts)) home.write(`${at}/parts/${part}`, "");
  const code = `exports.start = () => require("cruet/log").getLogger().info(
    "up " + require("./lib/word.js") + " " + require("fs").readdirSync(__dirname + "/parts").length);`;
  return home
    .write(`${at}/lib/word.js`, `module.exports = "${word}";`)
    .write(`${at}/index.js`, code)
    .write(`${at}/package.json`, '{ "name": "app", "version": "1.0.0" }');
}

/** Adds parts without a pause, from this process, until the function that it returns is called. */
function keepCopying(home, at) {
  let parts = home.list(`${at}/parts`).length;
  const timer = setInterval(() => home.write(`${at}/parts/${parts++}`, ""), 5);
  return () => {
    clearInterval(timer);
    return parts;
  };
}

function swapLink(home, link, target) {
  fs.symlinkSync(target, home.path("next"));
  fs.renameSync(home.path("next"), home.path(link));
}

/** Runs a container in which `body` stands for `fs.watch`, and has the real one at hand as `watch`. */
async function runWithWatch(home, body, setUp = "") {
  const preload = `const fs = require("node:fs"), { watch } = fs; ${setUp}
    fs.watch = (...args) => { ${body} }; require("node:module").syncBuiltinESMExports();`;
  const NODE_OPTIONS = `--require ${JSON.stringify(home.write("preload.cjs", preload).path("preload.cjs"))}`;
  const container = home.spawn(["run"], { env: { ...process.env, NODE_OPTIONS } });
  await container.prints(/is running in/);
  return container;
}

/** Runs a container whose intervals, and so its slow pass, stand still from its first watch on. It names what it watches. */
function runWithNotificationsAlone(home, watcher = "watch(...args)") {
  const setUp = `const { setInterval } = globalThis; let isWatching = false;
    globalThis.setInterval = (work, ...rest) => setInterval(() => isWatching || work(), ...rest);`;
  const body = `isWatching = true; fs.writeSync(2, "watching " + args[0] + "\\n"); return ${watcher};`;
  return runWithWatch(home, body, setUp);
}

describe("deploy/", () => {
  test("a notification brings a change that the slow pass cannot see", async () => {
    const home = folder(watchedHome(), "deploy/app", "one");
    await (await runWithNotificationsAlone(home)).prints(/watching .*lib/);
    for (const word of ["two", "three"])
      await home.write("deploy/app/lib/word.js", `module.exports = "${word}";`).logs(`up ${word}`, "out");
  });

  test("notifications follow a folder that arrives, is made anew at once, is swapped, and comes back", async () => {
    const home = watchedHome().write("deploy/.keep", "");
    await (await runWithNotificationsAlone(home)).prints(/watching .*deploy/);
    const remove = () => fs.rmSync(home.path("deploy/app"), { recursive: true });
    const arrivals = {
      new: (word) => folder(home, "deploy/app", word),
      anew(word) {
        remove();
        folder(home, "deploy/app", word);
      },
      swapped(word) {
        folder(home, "next", word);
        fs.renameSync(home.path("deploy/app"), home.path("old"));
        fs.renameSync(home.path("next"), home.path("deploy/app"));
      },
      async back(word) {
        remove();
        await expect.poll(() => home.shell("bundle:list --no-format")).toBe("");
        folder(home, "deploy/app", word);
      },
    };
    for (const [word, arrive] of Object.entries(arrivals)) {
      await arrive(word);
      await home.logs(`up ${word} 1`, "out");
      await home.write("deploy/app/lib/word.js", `module.exports = "${word}-edited";`).logs(`up ${word}-edited`, "out");
    }
  });

  test("a watch that dies with a change, as that of a folder made anew may, is begun again", async () => {
    const home = folder(watchedHome(), "deploy/app", "first");
    const dying = 'watch(...args).once("change", function () { this.close(); })';
    await (await runWithNotificationsAlone(home, dying)).prints(/watching .*lib/);
    for (const word of ["one", "two", "three", "four"])
      await home.write("deploy/app/lib/word.js", `module.exports = "${word}";`).logs(`up ${word}`, "out");
  });

  test("where no notification comes, a change, a removal and an arrival still apply", async () => {
    const home = folder(watchedHome(), "deploy/app", "one");
    const container = await runWithWatch(home, `fs.writeSync(2, "deaf"); return watch(args[0], args[1]);`);
    await container.prints("deaf");
    await home.write("deploy/app/lib/word.js", 'module.exports = "two";').logs("up two", "out");
    fs.rmSync(home.path("deploy"), { recursive: true });
    await expect.poll(() => home.shell("bundle:list --no-format")).toBe("");
    await folder(home, "deploy/other", "three").logs("up three", "out");
  });

  test("a change deep in node_modules applies", async () => {
    const home = folder(watchedHome(), "deploy/app", "")
      .write("deploy/app/lib/word.js", 'module.exports = require("word");')
      .write("deploy/app/node_modules/word/index.js", 'module.exports = "one";');
    await home.run();
    await home.write("deploy/app/node_modules/word/index.js", 'module.exports = "two";').logs("up two", "out");
  });

  test("without watches to be had, it says so once and polls", async () => {
    const home = folder(watchedHome(), "deploy/app", "one");
    const container = await runWithWatch(home, `throw Object.assign(new Error("no watches"), { code: "ENOSPC" });`);
    await container.prints("max_user_watches");
    await home.shell("bundle:watch app");
    await home.write("deploy/app/lib/word.js", 'module.exports = "two";').logs("up two", "out");
    expect((await container.stop()).stderr.match(/so bundles are polled/g)).toHaveLength(1);
  });

  test("a link swapped on the way to a bundle and to a configuration is followed", async () => {
    const home = watchedHome().write("deploy/.keep", "");
    for (const name of ["blue", "green"])
      folder(home, `${name}/app`, name).write(`${name}/log.cfg`, config(`%m ${name}%n`));
    swapLink(home, "current", "blue");
    swapLink(home, "deploy/app", "../current/app");
    swapLink(home, LOG_CONFIG, "../current/log.cfg");
    await home.run();
    swapLink(home, "current", "green");
    await home.logs("up green 1 green", "out");
    await home.write("green/app/lib/word.js", 'module.exports = "edited";').logs("up edited", "out");
  });

  test("a program that embeds the container ends by itself while it is watching", async () => {
    const home = folder(watchedHome(), "deploy/app", "one");
    const program = home.embed(`fs.writeFileSync("deploy/app/lib/word.js", 'module.exports = "two";');
      await until(() => read("data/log/out.log").includes("up two"));`);
    expect(await program.exited).toMatchObject({ status: 0, stderr: "" });
  });
});

describe("a folder that is being copied starts once, whole", () => {
  const LISTED = "system/test/app/1.0.0";
  const LINE = "mvn:test/app/1.0.0 = 80";

  test.each([
    ["in deploy/", "deploy/app", (home) => home.run(), () => {}],
    ["in deploy/ during the boot", "deploy/app", () => {}, (home) => home.run()],
    ["after its line", LISTED, (home) => home.startup(LINE).run(), () => {}],
    ["while its line is added", LISTED, (home) => home.run(), (home) => home.startup(LINE)],
  ])("%s", async (_, at, before, meanwhile) => {
    const home = watchedHome();
    await before(home);
    const finish = keepCopying(folder(home, at, "one"), at);
    await meanwhile(home);
    await delay(1500);
    const parts = finish();
    await home.logs("up one", "out");
    expect(starts(home)).toEqual([`up one ${parts}`]);
  });
});

describe("a line that is listed before its bundle exists", () => {
  test.each(["1.0.0", "[1,2)"])("starts when %s arrives, and has then not failed", async (version) => {
    const home = watchedHome();
    const container = await home.run();
    home.startup(`mvn:test/app/${version} = 80`);
    await container.prints("it was not found");
    await folder(home, "system/test/app/1.0.0", "late").logs("up late", "out");
    expect(await home.shell("bundle:diag")).not.toContain("not found");
  });

  test("updates the running version when the new one arrives", async () => {
    const home = folder(watchedHome(), "system/test/app/1.0.0", "old").startup("mvn:test/app/1.0.0 = 80");
    const container = await home.run();
    home.write("etc/startup.properties", "mvn:test/app/2.0.0 = 80\n");
    await container.prints("it was not found");
    await folder(home, "system/test/app/2.0.0", "new").logs("up new", "out");
    expect(starts(home)).toEqual(["up old 1", "up new 1"]);
  });
});
