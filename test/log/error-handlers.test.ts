import { expect, test } from "vitest";
import { appender, createHome, fileAppender, numbers } from "../support/home.ts";

const FALLBACK = {
  errorhandler: "org.apache.log4j.varia.FallbackErrorHandler",
  "errorhandler.root-ref": true,
  "errorhandler.appender-ref": "backup",
};

function flakyHome(modifier, options, root = "flaky") {
  const home = createHome().fragment(
    "kit",
    `export class Flaky extends AppenderSkeleton {
    target = "";
    ${modifier} append({ message }) {
      if (message.startsWith("bad")) throw new Error("out of order");
      fs.appendFileSync(this.target, message + "\\n");
    }
  }`,
  );
  const flaky = appender("flaky", "Flaky", { target: "${karaf.home}/primary.txt", ...options });
  return home.configure(`log4j.rootLogger=INFO, ${root}`, flaky, fileAppender("backup", { pattern: "%p %m%n" }));
}

test.each(["", "async"])(
  "the fallback takes what a failing %s appender cannot, until it works again",
  async (modifier) => {
    const home = flakyHome(modifier, FALLBACK);
    const { stderr } = await home.pipe(["one", "bad 1", "bad 2", "two"]);

    expect(home.lines("primary.txt")).toEqual(["one", "two"]);
    expect(home.log("backup")).toEqual([
      expect.stringMatching(/^ERROR Appender "flaky" failed: out of order/),
      "INFO bad 1",
      "INFO bad 2",
    ]);
    expect(stderr).toMatch(/^Appender "flaky" failed: out of order[^\n]*\n$/);
  },
);

test("a fallback that gets the event anyway does not get it twice", async () => {
  const home = flakyHome("", FALLBACK, "flaky, backup");
  await home.pipe(["bad"]);
  expect(home.log("backup").filter((line) => line === "INFO bad")).toHaveLength(1);
});

test("logger-ref limits the fallback to that logger", async () => {
  const home = flakyHome("", { ...FALLBACK, "errorhandler.root-ref": false, "errorhandler.logger-ref": "db" });
  const { stderr } = await home.pipe([{ logger: "db.pool", message: "bad db" }, "bad app"]);
  expect(home.log("backup").slice(1)).toEqual(["INFO bad db"]);
  expect(stderr).toContain("INFO app - bad app");
});

test("by default a failure is reported once, and the other appenders go on", async () => {
  const home = flakyHome("", {}, "flaky, backup");
  const { stderr } = await home.pipe(numbers(20).map((number) => (number % 2 ? "bad" : "good")));
  expect(stderr).toBe('Appender "flaky" failed: out of order\n');
  expect(home.log("backup")).toHaveLength(20);
});

test("an event that no appender could take goes to standard error, once", async () => {
  const blocked = (name) => fileAppender(name, { file: `\${karaf.home}/blocked/${name}.log` });
  const home = createHome()
    .write("blocked", "")
    .configure("log4j.rootLogger=INFO, a, b, osgi:*", blocked("a"), blocked("b"));
  const { stderr } = await home.pipe(["rescued"]);
  expect(stderr.match(/app - rescued/g)).toHaveLength(1);
});

test("a file that could not be opened is used once it can be", async () => {
  const home = createHome().write("data/log/later", "");
  home.configure(
    "log4j.rootLogger=INFO, out",
    fileAppender("out", { file: "data/log/later/out.log", ...FALLBACK }),
    fileAppender("backup"),
  );
  await home.embed('log.info("early"); fs.rmSync("data/log/later"); log.info("late");').exited;
  expect(home.log("backup")).toEqual(["early"]);
  expect(home.log("later/out")).toEqual([expect.stringMatching(/^1 line was lost here/), "late"]);
});

test("an appender whose activateOptions fails is tried again", async () => {
  const home = createHome().fragment(
    "kit",
    `export class Late extends AppenderSkeleton {
    async activateOptions() { if (!fs.existsSync("ready")) throw new Error("not yet"); }
    append(event) { fs.appendFileSync("late.txt", event.message); }
  }`,
  );
  home.configure("log4j.rootLogger=INFO, late", appender("late", "Late", FALLBACK), fileAppender("backup"));
  await home.embed(
    'log.info("early"); await flush(); fs.writeFileSync("ready", ""); await until(() => { log.info("again"); return read("late.txt"); });',
  ).exited;
  expect([home.log("backup")[0], home.read("late.txt")]).toEqual(["early", expect.stringMatching(/^again/)]);
});
