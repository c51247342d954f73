import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { createHome, fileAppender, LOG_CONFIG, numbers } from "../support/home.ts";

/** A container with the command `do CODE`, which runs the code inside a bundle. */
async function started(home = createHome()) {
  home.activator(
    "app",
    'context.registerService("cruet.command", { name: "do", arguments: [{ name: "code" }], run: ({ args }) => eval(args[0]) })',
  );
  const container = await home.run();
  return { home, container, evaluate: (code) => home.shell("do", code) };
}

describe("log:display", () => {
  test("-n counts after the logger, level and bundle have filtered", async () => {
    const { home, evaluate } = await started();
    await evaluate('for (const i of [1, 2, 3]) { getLogger("db").warn(i); getLogger("db").info("i"); log.warn("x"); }');
    await home.shell("log:log -l warn other");
    expect(await home.shell("ld -n 2 -l warn -p %m%n db")).toBe("2\n3\n");
    expect(await home.shell("ld -n 1 --bundle app -p %m%n ROOT")).toBe("x\n");
  });

  test("--json can be piped back in", async () => {
    const { home, evaluate } = await started();
    await evaluate('MDC.run({ id: 7 }, () => log.error("failed", new Error("no")))');
    const copy = createHome();
    await copy.spawn(["pipe"], { input: await home.shell("log:display --json") }).exited;
    expect(copy.log()).toEqual(home.log());
  });

  test("size and pattern follow the file, and the buffer is kept", async () => {
    const { home, evaluate } = await started();
    await evaluate("for (let i = 0; i < 600; i++) log.info(i)");
    expect(await home.shell("ld | grep -c INFO")).toBe("500\n");
    home.write("etc/org.apache.karaf.log.cfg", "size = 2\npattern = <%m>%n\n");
    await expect.poll(() => home.shell("ld")).toBe("<598>\n<599>\n");
  });

  test.each([
    ["osgi:*", ""],
    ["async", "log4j.appender.async=org.apache.log4j.AsyncAppender\nlog4j.appender.async.appenders=osgi:*"],
  ])("the caller's place is captured while the pattern prints it, through %s", async (reference, keys) => {
    const settings = "etc/org.apache.karaf.log.cfg";
    const home = createHome().configure(`log4j.rootLogger=INFO, ${reference}`, keys);
    home.write(settings, "pattern = %F:%L %m%n\n").activator("early", '\nlog.info("boot")');
    const { evaluate } = await started(home);
    const latest = async () =>
      JSON.parse(await evaluate('log.info("x"); flush()').then(() => home.shell("ld -n 1 --json")));
    await expect.poll(() => home.shell("ld")).toBe("index.js:3 boot\n");
    await home.shell("bundle:restart cruet.log-service");
    expect(await latest()).toHaveProperty("location");
    home.write(settings, "pattern = %m%n\n");
    await expect.poll(latest).not.toHaveProperty("location");
    home.write(settings, "pattern = %L%n\n");
    await expect.poll(latest).toHaveProperty("location");
  });

  test("the buffer is bounded in bytes too", async () => {
    const { home, evaluate } = await started(createHome().configure("log4j.rootLogger=INFO, osgi:*"));
    await evaluate('for (let i = 0; i < 100; i++) log.info("x".repeat(2 ** 20))');
    expect(await home.shell("ld -p %p%n | grep -c INFO")).toBe("7\n");
  });

  test("escape sequences are shown, and there is no colour in a pipe", async () => {
    const { home, evaluate } = await started();
    await evaluate('MDC.run({ k: "\\x9b" }, () => log.error("\\x1b[2J\\rfake", new Error("\\x07")))');
    expect(await home.shell("ld -n 1")).toMatch(/ \\x1b\[2J\\x0dfake k="\\u009b"\nError: \\x07\n/);
    expect(await home.shell("ld -p %X{k}%m%n")).toMatch(/^\\x9b\\x1b\[2J\\x0dfake\nError: \\x07\n/);
    expect(await home.shell("ld --json; lde")).not.toMatch(/[^\P{Cc}\n]/u);
  });

  test("log:exception-display shows the last trace of a logger, or nothing", async () => {
    const { home, evaluate } = await started();
    expect(await home.shell("lde")).toBe("");
    await evaluate(
      'getLogger("db").error("a", new Error("first")); log.error("b", new Error("second")); log.info("c")',
    );
    expect(await home.shell("log:exception-display")).toMatch(/^Error: second\n +at .*:app:1\.0\.0\]\n/);
    expect(await home.shell("lde db")).toMatch(/^Error: first\n/);
  });
});

describe("log:tail", () => {
  test("streams through grep into a pipe, and ends when the reader goes", async () => {
    const { home, evaluate } = await started();
    await evaluate("void setInterval(() => { log.info('hay'); log.info('needle'); }, 5)");
    const tail = home.spawn(["client", "log:tail -p %m%n | grep -v hay"]);
    await tail.prints(/^(needle\n){3}/);
    tail.child.stdout.destroy();
    expect(await tail.exited).toMatchObject({ status: 0, stderr: "" });
  });

  test("a stalled reader blocks nobody, and is told exactly what it missed", async () => {
    const { home, evaluate } = await started(createHome().configure("log4j.rootLogger=INFO, osgi:*"));
    const tail = home.spawn(["client", "log:tail -p %m%n"]);
    await evaluate('log.info("line")');
    await tail.prints("line");
    tail.child.stdout.pause();
    for (const _ of numbers(3)) await evaluate('for (let i = 0; i < 10000; i++) log.info("line " + "x".repeat(500))');
    await evaluate('log.info("the end")');
    tail.child.stdout.resume();
    await tail.prints(/the end/);

    const { stdout } = tail.output;
    const missed = [...stdout.matchAll(/missed (\d+) events/g)].reduce((sum, [, count]) => sum + Number(count), 0);
    expect(missed).toBeGreaterThan(0);
    expect(missed + stdout.match(/^line/gm).length).toBe(30_001);
  });

  test("100 dropped tails leave nothing behind", async () => {
    const { home, evaluate } = await started();
    const claim = JSON.parse(home.read(`data/run/${home.list("data/run").find((name) => name.endsWith(".json"))}`));
    const script = `(async () => {
      const operations = context.getService("cruet.log.operations"), { follow } = operations;
      let open = 0;
      operations.follow = (...args) => { const { next, close } = follow(...args); open++; return { next, close: () => { open--; close(); } }; };
      const handles = () => process._getActiveHandles().length + (fs.existsSync("/proc/self/fd") ? fs.readdirSync("/proc/self/fd").length : 0);
      const before = handles();
      log.info("backlog");
      for (let i = 0; i < 100; i++) {
        const socket = require("net").connect(require("path").resolve(context.getProperty("karaf.data"), "run", ${JSON.stringify(claim.address)}));
        socket.write('{"channel":"shell"}\\n{"run":"log:tail' + (i % 2 ? " | grep backlog" : "") + '","terminal":{}}\\n');
        for await (const text of socket) if (text.includes("backlog")) break;
      }
      while (open > 0 || handles() > before) await new Promise((resolve) => setTimeout(resolve, 10));
      return "clean";
    })()`;
    expect(await evaluate(script)).toBe("clean\n");
  });
});

describe("log:set", () => {
  const CONFIG = `# café\r\nlog4j.rootLogger : INFO , out, osgi:*  \r\n${fileAppender("out").replaceAll("\n", "\r\n")}`;

  test("is in force when it returns", async () => {
    const { home } = await started();
    expect(await home.shell("do log.debug\\(1\\); log:set debug app; do log.debug\\(2\\); ld -p %m%n")).toBe("2\n");
  });

  test.each(["latin1", "utf8", "utf16le"])(
    "keeps every other byte of a %s file, its mode and its symlink",
    async (encoding) => {
      const bytesOf = (text) => Buffer.from(encoding === "latin1" ? text : `\ufeff${text}`, encoding);
      const home = createHome().write("etc/real", bytesOf(CONFIG));
      fs.chmodSync(home.path("etc/real"), 0o664);
      fs.symlinkSync("real", home.path(LOG_CONFIG));
      await home.run();

      await home.shell("log:set WARN; log:set OFF 'a b=日'");

      expect(fs.readFileSync(home.path("etc/real"))).toEqual(
        bytesOf(`${CONFIG.replace("INFO", "WARN")}\r\nlog4j.logger.a\\ b\\=\\u65e5=OFF\r\n`),
      );
      expect([
        fs.lstatSync(home.path(LOG_CONFIG)).isSymbolicLink(),
        fs.statSync(home.path("etc/real")).mode & 0o777,
      ]).toEqual([true, 0o664]);
      expect(await home.shell("log:get 'a b=日'")).toContain("OFF");
    },
  );

  test("fifty at once all hold, also after a restart", async () => {
    const { home, container } = await started();
    await Promise.all(numbers(50).map((number) => home.shell("log:set", "TRACE", `l${number}`)));
    await container.stop();
    await home.run();
    expect(await home.shell("log:list | grep -c TRACE")).toBe("50\n");
  });

  test("on a read-only file it applies in memory, and says so", async () => {
    const { home } = await started(createHome().write(LOG_CONFIG, CONFIG));
    fs.chmodSync(home.path(LOG_CONFIG), 0o444);
    expect(await home.cruet("client", "log:set DEBUG a")).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/in memory only.*read-only/),
    });
    expect([await home.shell("log:get --no-format a.b"), home.read(LOG_CONFIG)]).toEqual(["a.b   \tDEBUG\n", CONFIG]);
  });

  test("--for outlasts other changes, reverts by itself, and never touches the file", async () => {
    const { home } = await started(createHome().write(LOG_CONFIG, CONFIG));
    await home.shell("log:set DEBUG long --for 1h; log:set WARN");
    expect(await home.shell("log:set TRACE short --for 500ms; log:get short")).toContain("TRACE");
    await expect.poll(() => home.shell("log:list")).not.toContain("short");
    expect([await home.shell("log:get long"), home.read(LOG_CONFIG)]).toEqual([
      expect.stringContaining("DEBUG"),
      CONFIG.replace("INFO", "WARN"),
    ]);
  });
});

test("log:status counts what each appender wrote and failed to write", async () => {
  const home = createHome()
    .write("blocked", "")
    .configure("log4j.rootLogger=INFO, out, bad", fileAppender("out"), fileAppender("bad", { file: "blocked/x" }));
  await started(home);
  const rows = (await home.shell("log:log a; log:log b; log:status --no-format"))
    .split("\n")
    .map((row) => row.split("\t").map((cell) => cell.trim()));
  expect(rows.slice(0, 2)).toEqual([
    ["out", "FileAppender", home.path("data/log/out.log"), "2", "0", "0", ""],
    ["bad", "FileAppender", home.path("blocked/x"), "0", "0", "2", expect.stringContaining("ENOTDIR")],
  ]);
});

test("events logged while the log service is stopped are replayed when it starts", async () => {
  const { home } = await started();
  await home.shell("bundle:stop cruet.log-service; log:log meanwhile");
  expect(home.log()).toEqual([]);
  await home.shell("bundle:start cruet.log-service");
  expect([home.log().length, await home.shell("ld -p %m")]).toEqual([1, "meanwhile"]);
});
