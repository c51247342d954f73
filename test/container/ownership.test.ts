import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createHome, fileAppender, numbers, temporaryFolder } from "../support/home.ts";
import { cruet } from "../support/process.ts";

test("a second container is refused, and its --clean touches nothing", async () => {
  const home = createHome();
  const { child } = await home.run();
  home.write("data/precious", "x");

  const { status, stderr } = await home.cruet("run", "--clean-all");

  expect([status, home.exists("data/precious")]).toEqual([1, true]);
  expect(stderr).toContain(`already running in this home (pid ${child.pid})`);
  expect((await home.embed("").exited).stderr).toContain("already running");
});

test("after a crash, exactly one of several contenders gets the home", async () => {
  const home = createHome();
  await (await home.run()).stop("SIGKILL");

  const contenders = numbers(5).map(() => home.spawn(["run"]));
  for (const contender of contenders) await contender.prints(/running in/);

  expect(contenders.filter(({ output }) => !output.stderr.includes("already"))).toHaveLength(1);
});

test("the lock works in a home whose path is too long for a socket", async () => {
  const root = path.join(temporaryFolder(), "long".repeat(40));
  fs.mkdirSync(root);
  const home = createHome(root);
  const container = await home.run();
  expect((await home.cruet("run")).stderr).toContain("already running");
  await container.stop();
  expect(home.list("data/run")).toEqual([]);
});

test("pipe hands its events to the owner, and takes over when the owner ends", async () => {
  const home = createHome().configure("log4j.rootLogger=INFO, out", fileAppender("out"));
  const container = await home.run();
  const pipe = home.spawn(["pipe"]);

  pipe.child.stdin.write("first\n");
  await home.logs("first", "out");
  await container.stop();
  pipe.child.stdin.end("second\n");

  expect(await pipe.exited).toMatchObject({ status: 0, stderr: "" });
  expect(home.log("out")).toEqual(["first", "second"]);
});

test("the home is --home, else CRUET_HOME, else the current folder", async () => {
  const [flag, variable, current] = numbers(3).map(() => createHome());
  await cruet(["init", "--home", flag.root], { cwd: current.root, env: { CRUET_HOME: variable.root } }).exited;
  expect([flag, variable, current].map((home) => home.exists("etc"))).toEqual([true, false, false]);
  await cruet(["init"], { cwd: current.root, env: { CRUET_HOME: variable.root } }).exited;
  expect([variable, current].map((home) => home.exists("etc"))).toEqual([true, false]);
  await cruet(["init"], { cwd: current.root }).exited;
  expect(current.exists("etc")).toBe(true);
});

test.each([
  [["rnu"], 2, /"rnu" is not a command\. Did you mean "run"\?/],
  [["run", "--claen"], 2, /undefined option --claen\. Did you mean "--clean"\?/],
  [["run", "--home"], 2, /option --home needs a value/],
  [["run", "--home", "no/such/home"], 1, /does not exist\. Create it with "cruet init/],
])("cruet %j explains the mistake", async (args, status, expected) => {
  expect(await cruet(args).exited).toMatchObject({ status, stderr: expect.stringMatching(expected) });
});

test("a host shares services with bundles, and can launch a home again", async () => {
  const home = createHome().activator(
    "greeter",
    'context.registerService("greeter", { hello: "hi" }, { lang: "en" }); log.info("up")',
  );
  const { stdout } = await home.embed(`
    process.stdout.write(container.context.getService("greeter", "(lang=en)").hello);
    await container.stop();
    log.info("between");
    await (await launch({ home: __dirname })).stop();`).exited;

  expect(stdout).toBe("hi");
  expect(home.log().map((line) => line.split(" | ").at(-1))).toEqual(["up", "between", "up"]);
});

test("two containers in one process keep their logs apart", async () => {
  const [first, second] = ["one", "two"].map((name) =>
    createHome().activator(name, 'context.registerService("say", log.info)'),
  );
  await first.embed(`
    const other = await launch({ home: ${JSON.stringify(second.root)} });
    container.context.getService("say")("to one");
    other.context.getService("say")("to two");`).exited;

  expect([first.log(), second.log()]).toEqual([[expect.stringMatching(/to one$/)], [expect.stringMatching(/to two$/)]]);
});
