import { expect, test } from "vitest";
import { createHome, fileAppender, numbers } from "../support/home.ts";

async function logged(body, pattern = "%m%n", ...more) {
  const home = createHome().configure("log4j.rootLogger=INFO, out", fileAppender("out", { pattern }), ...more);
  const { status } = await home.activator("app", body).runOnce();
  expect(status).toBe(0);
  return home.log("out");
}

test("a logger has its bundle's stamp, and by default its name", async () => {
  const lines = await logged(
    'log.warn("a"); getLogger("x.y").info("b"); log.info(context.bundle.id)',
    "%p %c %X{bundle.name} %X{bundle.version} %X{bundle.id} %m%n",
  );
  const id = lines[2].split(" ").at(-1);
  expect(lines.slice(0, 2)).toEqual([`WARN app app 1.0.0 ${id} a`, `INFO x.y app 1.0.0 ${id} b`]);
});

test("two bundles that use one logger name each keep their own stamp", async () => {
  const home = createHome().configure(
    "log4j.rootLogger=INFO, out",
    fileAppender("out", { pattern: "%X{bundle.name}%n" }),
  );
  home.activator("a", 'globalThis.first = getLogger("shared")');
  await home.activator("b", 'for (const logger of [first, getLogger("shared"), first]) logger.info("x")').runOnce();
  expect(home.log("out")).toEqual(["a", "b", "a"]);
});

test("levels are inherited, and a disabled call does not look at its arguments", async () => {
  const body = `
    const [loud, quiet] = [getLogger("loud.child"), getLogger("other")];
    quiet.debug("{}", { toString() { log.info("looked"); } });
    log.info("{} {} {}", loud.isDebugEnabled(), loud.isTraceEnabled(), quiet.isDebugEnabled());`;
  expect(await logged(body, "%m%n", "log4j.logger.loud=DEBUG")).toEqual(["true false false"]);
});

test("no argument makes a log call throw", async () => {
  const body = `
    const cycle = { name: "loop" }; cycle.self = cycle;
    const { proxy, revoke } = Proxy.revocable({}, {}); revoke();
    const fail = () => { throw new Error("no"); };
    const odd = [cycle, 10n, Symbol("s"), { get x() { return fail(); } }, { toJSON: fail }, { toString: fail }, Object.create(null), proxy];
    for (const value of odd) { log.info("{}", value); log.info(value); }
    const { info } = log;
    info("unbound");`;
  const lines = await logged(body);
  expect(lines).toHaveLength(17);
  expect([lines[0], lines[2], lines[4], lines[16]]).toEqual([
    expect.stringContaining("[Circular"),
    "10",
    "Symbol(s)",
    "unbound",
  ]);
});

test("arguments appear as they were at the call, even when buffered", async () => {
  const body = 'const cart = { items: 1 }; log.info("cart {}", cart, "extra", 2); cart.items = 2;';
  expect(await logged(body, "%m%n", "log4j.appender.out.immediateFlush=false")).toEqual(["cart { items: 1 } extra 2"]);
});

test("text in a message or the MDC is never interpreted", async () => {
  const body = 'MDC.run({ k: "${karaf.data} %n" }, () => log.info("${env:PATH} %d {}", "{} ${ctx:k}", "last"))';
  expect(await logged(body, "%X{k}|%m%n")).toEqual(["${karaf.data} %n|${env:PATH} %d {} ${ctx:k} last"]);
});

test("the MDC follows await, nests, and cannot hide the bundle", async () => {
  const body = `
    await Promise.all(["a", "b"].map((id) => MDC.run({ id, "bundle.name": "fake" }, async () => {
      await new Promise(setImmediate);
      MDC.run({ step: 1 }, () => log.info(MDC.get("id")));
    })));
    log.info("outside");`;
  expect(await logged(body, "%X{bundle.name},%X{id},%X{step},%m%n")).toEqual([
    "app,a,1,a",
    "app,b,1,b",
    "app,,,outside",
  ]);
});

test("events from before the log service is up are replayed with their own times", async () => {
  const home = createHome().configure("log4j.rootLogger=INFO, out", fileAppender("out", { pattern: "%d{yyyy} %m%n" }));
  home.activator(
    "early",
    'const { now } = Date; Date.now = () => 1e12; log.info("early"); log.debug("hidden"); Date.now = now;',
    { level: 1 },
  );
  await home.runOnce();
  expect(home.log("out")).toEqual(["2001 early"]);
});

test("the events held are bounded, DEBUG gives way first, and the loss is counted", async () => {
  const home = createHome().configure(
    "log4j.rootLogger=INFO, out",
    "log4j.logger.noisy=DEBUG",
    fileAppender("out", { immediateFlush: false }),
  );
  home.activator(
    "early",
    'const noisy = getLogger("noisy"); for (let i = 0; i < 60000; i++) noisy.debug("noise"); for (let i = 0; i < 3; i++) log.info(i);',
    { level: 1 },
  );
  await home.runOnce();
  expect(home.log("out")).toEqual([...numbers(3), expect.stringMatching(/^Dropped 600\d\d events/)]);
});

test("child loggers bind fields, marked ones a marker, and the nested context stacks up", async () => {
  const body = `const { NDC } = require("cruet/log");
    const child = log.child({ order: 7, "bundle.name": "fake" }).child({ step: "pay" });
    NDC.run("request", () => MDC.run({ order: 1, user: "ada" }, () => NDC.run("checkout", () => child.marked("AUDIT").info("a"))));
    log.info("b");`;
  const lines = await logged(
    body,
    "%m%n",
    "log4j2.rootLogger=INFO, f",
    "log4j2.appender.f.type=File",
    "log4j2.appender.f.name=f",
    "log4j2.appender.f.fileName=data/log/out.log",
    "log4j2.appender.f.layout.pattern=%X{bundle.name,order,step,user} %x %marker %m%n",
  );
  expect(lines).toEqual([
    "{bundle.name=app, order=7, step=pay, user=ada} [request checkout] AUDIT a",
    "{bundle.name=app} []  b",
  ]);
});
