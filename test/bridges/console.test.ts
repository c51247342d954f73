import { expect, test } from "vitest";
import { bridgedHome } from "../support/libraries.ts";

test("console calls and process warnings are the calling bundle's, also from timers and from other bundles' stacks", async () => {
  const home = bridgedHome();
  home.activator("lib", 'context.registerService("run", (callback) => { callback(); console.log("own"); })');
  home.activator(
    "app",
    `
    console.log("%s \\x1b[31m%d\\x1b[0m", "order", 7, { a: 1 }); console.debug("quiet"); console.error("failed", new Error("no"));
    console.count("n"); console.assert(true); console.assert(false, "oops");
    context.getService("run")(() => console.warn("callback"));
    process.emitWarning("old", { type: "DeprecationWarning", code: "X1" });
    await new Promise((resolve) => setTimeout(() => resolve(console.info("timer"))));`,
  );

  const { stdout, stderr } = await home.runOnce();

  expect(home.summary()).toEqual(
    [
      "INFO order 7 { a: 1 }",
      "ERROR failed",
      "INFO n: 1",
      "ERROR Assertion failed: oops",
      "WARN callback",
      "own",
      "WARN [X1] DeprecationWarning: old",
      "INFO timer",
    ].map((line) => (line === "own" ? "lib lib INFO own" : `app app ${line}`)),
  );
  expect([home.events()[1].stack.split("\n")[0], stdout, stderr.split("\n").length]).toEqual(["Error: no", "", 2]);
});

test("appenders print to the real console, once, without recursion", async () => {
  const home = bridgedHome(
    "log4j.rootLogger=INFO, stdout, loud, osgi:*",
    "log4j.appender.stdout=ConsoleAppender",
    "log4j.appender.loud=Loud",
  );
  home.fragment(
    "kit",
    'export class Loud extends AppenderSkeleton { append(event) { setImmediate(() => console.log("fragment " + event.message)); } }',
  );
  home.activator(
    "app",
    'context.registerService("a", { doAppend: (event) => console.log("service " + event.message) }, { "org.ops4j.pax.logging.appender.name": "a" }); console.log("hi"); await new Promise(setImmediate);',
  );
  expect((await home.runOnce()).stdout).toBe("hi\nservice hi\nfragment hi\n");
});

test("a host's own console and libraries are left alone", async () => {
  const home = bridgedHome().activator("app", 'console.log("bundle")');
  const { stdout } = await home.embed(
    'console.log("host"); require("pino")({ base: null, timestamp: false }).info("pino"); await container.stop();',
  ).exited;
  expect([stdout, home.summary()]).toEqual(['host\n{"level":30,"msg":"pino"}\n', ["app app INFO bundle"]]);
});

test("workers log as their bundle, under their own thread name, and follow level changes", async () => {
  const files = {
    "worker.js": `const { getLogger, flush } = require("cruet/log"), { parentPort } = require("node:worker_threads"), log = getLogger("job");
      parentPort.on("message", async () => { log.debug("debug"); console.log("console"); require("pino")().info("pino"); await flush(); parentPort.postMessage(0); });`,
  };
  const home = bridgedHome();
  home.activator(
    "app",
    `
    const { Worker } = require("node:worker_threads"), { once } = require("node:events");
    await once(new Worker('for (let i = 0; i < 3; i++) console.log(i); process.exit();', { eval: true, name: "brief" }), "exit");
    const worker = new Worker(__dirname + "/worker.js");
    context.registerService("cruet.command", { name: "work", run: async () => void (await (worker.postMessage(0), once(worker, "message"))) });`,
    { files },
  );
  const container = home.spawn(["run"], { env: { NODE_OPTIONS: "--max-old-space-size=500" } });
  await container.prints("is running");

  await home.shell("work; log:set DEBUG job; work; work");

  expect(home.summary().slice(0, 5)).toEqual(
    ["0", "1", "2", "console", "pino"].map((message) => `app app INFO ${message}`),
  );
  expect(home.summary().slice(-3)).toEqual(["app job DEBUG debug", "app app INFO console", "app app INFO pino"]);
  expect([...new Set(home.events().map(({ thread }) => thread))]).toEqual([
    "brief",
    expect.stringMatching(/^worker-\d+$/),
  ]);
  expect((await container.stop()).stdout).toBe("");
});

test("the OSGi Log Service gives each bundle its own instance, and the reader hears all", async () => {
  const home = bridgedHome();
  home.activator(
    "reader",
    `
    const reader = context.getService("LogReaderService"), heard = (globalThis.heard = []);
    reader.addLogListener({ logged: (entry) => heard.push(entry.bundle.symbolicName + entry.level) });
    reader.addLogListener(() => { heard.push("thrower"); throw new Error("no"); });
    context.getService("LogService").log(3, "hello");`,
  );
  home.activator(
    "app",
    `
    const service = context.getService("org.osgi.service.log.LogService");
    service.log(service.LOG_ERROR, "failed", new Error("no")); service.log(4, "quiet"); service.log(9, "odd");
    context.getService("LoggerFactory").getLogger("x").warn("{}", service === context.getService("LogService"));
    context.registerService("cruet.command", { name: "report", run: () => context.getService("LogReaderService").getLog()[0].message + " " + heard });`,
  );
  await home.run();

  expect(home.summary()).toEqual([
    "reader reader INFO hello",
    "app app ERROR failed",
    "app app WARN Undefined Level: 9 : odd",
    "app x WARN true",
  ]);
  expect(await home.shell("bundle:stop reader; log:log newest; report")).toBe(
    "newest reader3,thrower,app1,app2,app2\n",
  );
});

test("bundle and service events are logged at DEBUG", async () => {
  const home = bridgedHome("log4j.logger.app=DEBUG");
  await home.activator("app", 'context.registerService("till", {})').runOnce();
  const events = [
    "BundleEvent STARTING",
    "ServiceEvent REGISTERED - [till]",
    "BundleEvent STARTED",
    "BundleEvent STOPPING",
    "ServiceEvent UNREGISTERING - [till]",
    "BundleEvent STOPPED",
  ];
  expect(home.summary().slice(-6)).toEqual(events.map((event) => `app app DEBUG ${event} - app`));
});
