import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { appender, createHome, fileAppender, numbers } from "../support/home.ts";
import { CLI, startProcess } from "../support/process.ts";

const onLinux = process.platform === "linux";

describe("sift", () => {
  const siftHome = (options = {}) =>
    createHome().configure(
      "log4j.rootLogger=INFO, sift",
      appender("sift", "org.apache.log4j.sift.MDCSiftingAppender", {
        key: "k",
        appender: "org.apache.log4j.FileAppender",
        "appender.file": "${karaf.data}/log/$\\\\{k\\\\}",
        "appender.append": false,
        ...options,
      }),
    );
  const openLogs =
    'fs.readdirSync("/proc/self/fd").filter((fd) => { try { return fs.readlinkSync("/proc/self/fd/" + fd).includes("/data/log/"); } catch {} }).length';

  test("any key stays one file inside the folder, and distinct keys stay distinct", async () => {
    const keys = [
      "../../x",
      "a/b",
      "a_b",
      "a~2Fb",
      "a\\b",
      "@scope/name",
      "..",
      ".",
      "",
      "nul\0",
      "${karaf.home}",
      "My app-1.0_x",
      "x".repeat(999),
      "x".repeat(1000),
      "日本".repeat(200),
    ];
    const home = siftHome();
    expect((await home.pipe(keys.map((k, index) => ({ message: String(index), mdc: { k } })))).stderr).toBe("");

    expect(
      home
        .list("data/log")
        .flatMap((name) => home.lines(`data/log/${name}`))
        .sort(),
    ).toEqual(numbers(keys.length).sort());
    expect(home.list("data/log")).toHaveLength(keys.length);
    expect(home.list("data/log")).toContain("My app-1.0_x");
    expect(home.list("")).toEqual(["data", "etc"]);
  });

  test.runIf(onLinux)("no more than 128 files are open, and a reopened one is not truncated", async () => {
    const home = siftHome();
    const { stdout } = await home.embed(`
      for (const round of [1, 2]) for (let k = 0; k < 300; k++) MDC.run({ k }, () => log.info(round));
      process.stdout.write(String(${openLogs}));`).exited;
    expect(stdout).toBe("128");
    expect(numbers(300).map((k) => home.read(`data/log/${k}`))).toEqual(Array(300).fill("1\n2\n"));
  });

  test.runIf(onLinux)("idle files are closed, and opened again for append", async () => {
    const home = siftHome({ idleTimeout: 0.05 });
    await home.embed(`log.info("one"); await until(() => ${openLogs} === 0); log.info("two");`).exited;
    expect(home.lines("data/log/default")).toEqual(["one", "two"]);
  });

  test.skipIf(process.platform === "win32")("fewer files are kept open when descriptors run out", async () => {
    const home = siftHome();
    const input = numbers(600)
      .map((index) => `${JSON.stringify({ message: "x", mdc: { k: index % 200 } })}\n`)
      .join("");
    const { stderr } = await startProcess(
      "sh",
      ["-c", 'ulimit -n 64; exec "$@"', "sh", process.execPath, CLI, "pipe", "--home", home.root],
      { input },
    ).exited;
    expect(stderr).toBe("");
    expect(numbers(200).map((k) => home.read(`data/log/${k}`))).toEqual(Array(200).fill("x\nx\nx\n"));
  });

  test("a child that fails goes to the sifting appender's error handler", async () => {
    const home = siftHome({
      errorhandler: "org.apache.log4j.varia.FallbackErrorHandler",
      "errorhandler.appender-ref": "backup",
    });
    fs.appendFileSync(home.path("etc/org.ops4j.pax.logging.cfg"), fileAppender("backup"));
    await home.write("data/log/blocked/file", "").pipe(["blocked", "free"].map((k) => ({ message: k, mdc: { k } })));
    expect([home.log("backup").slice(1), home.lines("data/log/free")]).toEqual([["blocked"], ["free"]]);
  });
});

describe("async", () => {
  const asyncHome = (options, pattern = "%m%n") =>
    createHome().configure(
      "log4j.rootLogger=INFO, async",
      appender("async", "org.apache.log4j.AsyncAppender", { appenders: "out", ...options }),
      fileAppender("out", { pattern }),
    );

  test("the caller does not write", async () => {
    const home = asyncHome({});
    const { stdout } = await home.embed(
      'log.info("x"); process.stdout.write(`[${read("data/log/out.log")}]`); await flush(); process.stdout.write(read("data/log/out.log"));',
    ).exited;
    expect(stdout).toBe("[]x\n");
  });

  test("blocking keeps every event, in order", async () => {
    const home = asyncHome({ bufferSize: 3 });
    await home.embed("for (let i = 0; i < 1000; i++) log.info(i);").exited;
    expect(home.log("out")).toEqual(numbers(1000));
  });

  test("without blocking, what does not fit is counted in the log", async () => {
    const home = asyncHome({ bufferSize: 10, blocking: false }, "%p %m%n");
    await home.embed('for (let i = 0; i < 100; i++) log[i === 50 ? "error" : "info"](i);').exited;
    expect(home.log("out")).toEqual([
      ...numbers(10).map((number) => `INFO ${number}`),
      "ERROR Discarded 90 messages due to full event buffer including: 50",
    ]);
  });

  test("the MDC and the caller's place are those of the call", async () => {
    const home = asyncHome({}, "%X{id} %C.%M(%F:%L)%n");
    await home
      .activator(
        "app",
        "\nclass Till { open() {\nMDC.run({ id: 7 }, () => {}); log.info('x'); } }\nMDC.run({ id: 7 }, () => new Till().open());",
      )
      .runOnce();
    expect(home.log("out")).toEqual(["7 Till.open(index.js:4)"]);
  });
});

test("MDCMatch and LoggerMatch filters", async () => {
  const filtered = (name, type, options) =>
    fileAppender(name, {
      "filter.1": `org.apache.log4j.filter.${type}`,
      ...Object.fromEntries(Object.entries(options).map(([key, value]) => [`filter.1.${key}`, value])),
    });
  const match = { KeyToMatch: "user", ValueToMatch: "ada" };
  const home = createHome().configure(
    "log4j.rootLogger=INFO, part, exact, except, logger",
    filtered("part", "MDCMatchFilter", match),
    filtered("exact", "MDCMatchFilter", { ...match, ExactMatch: true }),
    filtered("except", "MDCMatchFilter", { ...match, ChainPolicy: "DenyOnMatch" }),
    filtered("logger", "LoggerMatchFilter", { LoggerToMatch: "ada", AcceptOnMatch: false }),
  );
  await home.pipe(["ada", "adam", "bob"].map((user) => ({ logger: user, message: user, mdc: { user } })));
  expect(["part", "exact", "except", "logger"].map((name) => home.log(name).join())).toEqual([
    "ada,adam",
    "ada",
    "bob",
    "adam,bob",
  ]);
});
