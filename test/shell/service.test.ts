import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createHome, temporaryFolder } from "../support/home.ts";

async function startInBackground(home, ...args) {
  const outcome = await home.cruet("start", ...args);
  if (outcome.status === 0) onTestFinished(() => home.cruet("stop"));
  return outcome;
}

test.each(["short", "long".repeat(40)])("start, status, client and stop, in a home named %s", async (name) => {
  const root = path.join(temporaryFolder(), name);
  fs.mkdirSync(root);
  const home = createHome(root).bundle(
    "app",
    'const log = require("cruet/log").getLogger(); exports.start = () => new Promise((resolve) => setTimeout(() => resolve(log.info("up")), 100)); exports.stop = () => log.info("down");',
  );
  expect(await home.cruet("status")).toMatchObject({ status: 1, stdout: "Not running\n" });

  expect(await startInBackground(home)).toMatchObject({ status: 0, stderr: "" });
  expect(home.log()).toHaveLength(1);
  expect(await home.cruet("status")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Running \(pid \d+\)/),
  });
  expect(await home.cruet("start")).toMatchObject({ status: 1, stderr: expect.stringContaining("already running") });
  expect(await home.shell("log:get")).toContain("ROOT");

  expect(await home.cruet("stop")).toMatchObject({ status: 0 });
  expect(home.log()).toHaveLength(2);
  expect(await home.cruet("client", "log:get")).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("not running"),
  });
});

test("start names the bundles that did not start", async () => {
  const home = createHome()
    .bundle("bad", 'exports.start = () => { throw new Error("no luck"); }')
    .startup("mvn:test/gone/1 = 80");
  const { status, stderr } = await startInBackground(home, "--clean");
  expect(status).toBe(0);
  expect(stderr).toMatch(/^Warning: .*mvn:test\/gone\/1 failed to install.*\nWarning: Bundle bad .* no luck/);
});

test("start says why a boot failed", async () => {
  expect(await startInBackground(createHome().write("data/format", "99"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("format 99"),
  });
  expect(await startInBackground(createHome().activator("rude", "process.exit(3)"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("exit status 3"),
  });
});

test.skipIf(process.platform === "win32")("only the owner can reach the socket", async () => {
  const home = createHome();
  await home.run();
  const socket = home.list("data/run").find((name) => name.endsWith(".sock"));
  expect(["data/run", `data/run/${socket}`].map((name) => fs.statSync(home.path(name)).mode & 0o777)).toEqual([
    0o700, 0o600,
  ]);
});

test("shutdown stops the container, and ends a tail", async () => {
  const home = createHome();
  const container = await home.run();
  await home.shell("log:log hello");
  const tail = home.spawn(["client", "log:tail"]);
  await tail.prints("hello");
  await home.shell("shutdown");
  expect([(await container.exited).status, (await tail.exited).signal]).toEqual([0, null]);
});

test("a script on standard input runs up to its first failure", async () => {
  const home = createHome();
  await home.run();
  const input = "# a comment\r\nlog:log 'one; two'\r\n\r\nld -p %m%n\r\nlog:set LOUD\r\nlog:log never";
  expect(await home.spawn(["client"], { input }).exited).toMatchObject({
    status: 1,
    stdout: "one; two\n",
    stderr: expect.stringContaining('"LOUD" is not a level'),
  });
  expect(home.log()).toHaveLength(1);
});
