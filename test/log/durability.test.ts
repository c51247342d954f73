import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { appender, createHome, fileAppender, numbers } from "../support/home.ts";
import { startProcess } from "../support/process.ts";

const MODES = {
  buffered: ["log4j.rootLogger=INFO, out", fileAppender("out", { immediateFlush: false })],
  async: [
    "log4j.rootLogger=INFO, async",
    appender("async", "org.apache.log4j.AsyncAppender", { appenders: "out", bufferSize: 50_000 }),
    fileAppender("out"),
  ],
};
const TEN_THOUSAND = "for (let i = 0; i < 10000; i++) log.info(i);";
const STAY = "setInterval(() => {}, 1000);";

describe.each(Object.entries(MODES))("%s", (_, config) => {
  test.each([
    ["return", "", { status: 0 }],
    ["process.exit", "process.exit(1);", { status: 1 }],
    ["an uncaught error", 'throw new Error("boom");', { status: 1, stderr: expect.stringContaining("boom") }],
    ["SIGTERM", `${STAY} process.kill(process.pid, "SIGTERM");`, { signal: "SIGTERM" }],
    ["SIGINT", `${STAY} process.kill(process.pid, "SIGINT");`, { signal: "SIGINT" }],
    [
      "a signal that the host handles",
      `${STAY} process.once("SIGTERM", () => process.exit(7)); process.kill(process.pid);`,
      { status: 7 },
    ],
  ])("every line is written, in order, on %s", async (_, ending, outcome) => {
    const home = createHome().configure(...config);
    expect(await home.embed(TEN_THOUSAND + ending).exited).toMatchObject(outcome);
    expect(home.log("out")).toEqual(numbers(10_000));
  });

  test("lines are written without a flush or an exit", async () => {
    const home = createHome().configure(...config);
    await home.activator("app", 'log.info("soon")').run();
    await home.logs("soon", "out");
  });

  test("stop() and exit listeners can log", async () => {
    const home = createHome().configure(...config);
    const code = `const log = require("cruet/log").getLogger();
      process.on("exit", () => log.info("exit"));
      exports.start = () => { ${TEN_THOUSAND} };
      exports.stop = () => log.info("stop");`;
    await home.bundle("app", code).runOnce();
    expect(home.log("out")).toEqual([...numbers(10_000), "stop", "exit"]);
  });

  test("an exit listener can log on process.exit", async () => {
    const home = createHome().configure(...config);
    await home.embed('process.on("exit", () => log.info("last")); log.info("first"); process.exit();').exited;
    expect(home.log("out")).toEqual(["first", "last"]);
  });
});

test("kill -9 in direct mode loses no line whose call returned, across rolls", async () => {
  const home = createHome().configure(
    "log4j.rootLogger=INFO, out",
    fileAppender("out", { type: "RollingFileAppender", maxFileSize: "4KB", maxBackupIndex: 1000 }),
  );
  expect(await home.embed(`${TEN_THOUSAND} process.kill(process.pid, "SIGKILL");`).exited).toMatchObject({
    signal: "SIGKILL",
  });
  expect(home.list("data/log").length).toBeGreaterThan(10);
  expect(home.rolledLog("out")).toEqual(numbers(10_000));
});

test("run outlives a bundle's uncaught error, and logs it as that bundle's", async () => {
  const home = createHome().activator(
    "wild",
    'setImmediate(() => { throw new Error("boom"); }); Promise.reject(new Error("ignored"));',
  );
  const container = await home.run();
  await home.logs(/ERROR.* - wild - 1\.0\.0 \| Uncaught error: boom/);
  await home.logs(/ERROR.* - wild - 1\.0\.0 \| Unhandled rejection: ignored/);
  expect(await container.stop()).toMatchObject({ status: 0 });
});

describe.skipIf(process.platform === "win32")("standard output", () => {
  const config = [
    "log4j.rootLogger=INFO, out, stdout",
    fileAppender("out"),
    appender("stdout", "org.apache.log4j.ConsoleAppender"),
  ];
  const through = (home, body, reader) =>
    startProcess("sh", ["-c", `"$0" "$1" | ${reader}`, process.execPath, home.program(body)], { cwd: home.root })
      .exited;

  test("a closed pipe quiets the console, and files go on", async () => {
    const home = createHome().configure(...config);
    const outcome = await through(home, "for (let i = 0; i < 50000; i++) log.info(i);", "head -1");
    expect(outcome).toMatchObject({ stdout: "0\n", stderr: "" });
    expect(home.log("out")).toEqual(numbers(50_000));
  });

  test("a slow pipe gets 5 MB of CJK and emoji byte for byte", async () => {
    const home = createHome().configure(...config);
    await through(
      home,
      'for (let i = 0; i < 500; i++) log.info("{} {}", i, "日本語🙂".repeat(800));',
      "(sleep 0.3; dd bs=1021 2>/dev/null > received)",
    );
    const received = fs.readFileSync(home.path("received"));
    expect(received.length).toBeGreaterThan(5e6);
    expect(received.equals(fs.readFileSync(home.path("data/log/out.log")))).toBe(true);
  });
});
