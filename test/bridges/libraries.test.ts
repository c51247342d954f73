import { describe, expect, test } from "vitest";
import { fileAppender } from "../support/home.ts";
import { bridgedHome, copyLibrary } from "../support/libraries.ts";

/** For each library: how to make the logger "shop.cart" and one without a name, and calls at DEBUG, WARN and ERROR. */
const LIBRARIES = {
  pino: {
    named: 'lib({ name: "shop.cart" }).child({ n: 1 })',
    unnamed: "lib()",
    debug: 'debug("quiet")',
    warn: 'warn({ id: 7 }, "order %d", 7)',
    error: 'error(error, "failed")',
  },
  winston: {
    named:
      'lib.createLogger({ defaultMeta: { service: "shop.cart" }, format: lib.format.combine(lib.format.splat(), lib.format.colorize({ all: true }), lib.format.simple()), transports: [new lib.transports.Console()] }).child({ n: 1 })',
    unnamed: "lib.createLogger()",
    debug: 'debug("quiet")',
    warn: 'warn("order %d", 7, { id: 7 })',
    error: 'error("failed", { error })',
  },
  bunyan: {
    named: 'lib.createLogger({ name: "shop.cart", serializers: lib.stdSerializers }).child({ n: 1 })',
    debug: 'debug("quiet")',
    warn: 'warn({ id: 7 }, "order %d", 7)',
    error: 'error(error, "failed")',
  },
  log4js: {
    named:
      '(lib.configure({ appenders: { a: { type: "stdout" }, b: { type: "console" } }, categories: { default: { appenders: ["a", "b"], level: "info" } } }), ((logger) => (logger.addContext("id", 7), logger))(lib.getLogger("shop.cart")))',
    unnamed: "lib.getLogger()",
    debug: 'debug("quiet")',
    warn: 'warn("order %d", 7)',
    error: 'error("failed", error)',
  },
  loglevel: {
    named: 'lib.getLogger("shop.cart")',
    unnamed: "lib",
    debug: 'debug("quiet")',
    warn: 'warn("order %d", 7)',
    error: 'error("failed", error)',
    hasFields: false,
  },
};

describe.each(Object.entries(LIBRARIES))("%s", (name, { named, unnamed, debug, warn, error, hasFields = true }) => {
  const calls = `const error = new Error("no"), logger = ${named}; logger.${debug}; logger.${warn}; logger.${error}; ${unnamed ? `${unnamed}.warn("plain");` : ""}`;
  const expected = (bundle) => [
    `${bundle} shop.cart WARN order 7`,
    `${bundle} shop.cart ERROR failed`,
    ...(unnamed ? [`${bundle} ${bundle} WARN plain`] : []),
  ];

  test("by require of a shared copy and import of an own one, calls become events and nothing reaches the terminal", async () => {
    const home = bridgedHome();
    home.bundle("a", `const lib = require("${name}"); exports.start = () => { ${calls} };`);
    home.bundle("b", `import lib from "${name}"; export function start() { ${calls} }`, { type: "module" });
    copyLibrary(home.path("system/test/b/1.0.0"), name);

    const { stdout, stderr } = await home.runOnce();

    expect(home.summary(), stdout + stderr).toEqual([...expected("a"), ...expected("b")]);
    expect([stdout, stderr]).toEqual(["", expect.stringMatching(/^Cruet .* is running in \S+\n$/)]);
    const [warning, failure] = home.events();
    expect(warning).toMatchObject({ location: { file: "index.js", line: 1 }, mdc: hasFields ? { id: 7 } : {} });
    expect(failure.stack).toMatch(/^Error: no\n +at .*:a:1\.0\.0\]/);
  });

  test("the central level makes an existing logger speak, and quiets it again", async () => {
    const home = bridgedHome();
    home.activator(
      "a",
      `const lib = require("${name}"), logger = ${named}; context.registerService("cruet.command", { name: "speak", run() { logger.${debug}; } });`,
    );
    await home.run();
    await home.shell("speak; log:set DEBUG shop; speak; log:set DEFAULT shop; speak");
    expect(home.summary()).toEqual(["a shop.cart DEBUG quiet"]);
  });
});

test("one shared copy serves two bundles, each under its own name", async () => {
  const home = bridgedHome("log4j.logger.x=DEBUG");
  const body =
    'require("pino")().info(1); require("winston").info("2"); require("loglevel").info(3); require("debug")("x")(4);';
  await home.activator("a", body).activator("b", body).runOnce();
  expect(home.summary()).toEqual(
    ["a", "b"].flatMap((bundle) => [
      ...[1, 2, 3].map((number) => `${bundle} ${bundle} INFO ${number}`),
      `${bundle} x DEBUG 4`,
    ]),
  );
});

test("bundles with different majors of a library, also inside a dependency, are all captured", async () => {
  const home = bridgedHome("log4j.logger.dep=DEBUG");
  const files = {
    "node_modules/dep/index.js":
      'require("pino").pino({ name: "dep" }).child({}, { level: "error" }).debug("pino"); require("debug")("dep:db")("%o %s", { a: 1 }, "x");',
  };
  for (const [bundle, pino, debug] of [
    ["old", "pino8", "debug2"],
    ["newer", "pino9", "debug"],
  ]) {
    home.activator(bundle, 'require("dep")', { files });
    copyLibrary(home.path(`system/test/${bundle}/1.0.0`), "pino", pino);
    copyLibrary(home.path(`system/test/${bundle}/1.0.0`), "debug", debug);
  }
  await home.runOnce();
  expect(home.summary()).toEqual(
    ["old", "newer"].flatMap((bundle) => [`${bundle} dep DEBUG pino`, `${bundle} dep.db DEBUG { a: 1 } x`]),
  );
});

test("debug's namespaces follow the central level, and so does `enabled`", async () => {
  const home = bridgedHome();
  home.activator(
    "a",
    'const say = require("debug")("a").extend("b"); context.registerService("cruet.command", { name: "speak", run() { say("hi"); return String(say.enabled); } });',
  );
  await home.run();
  expect(await home.shell("speak; log:set DEBUG a.b; speak; log:set DEFAULT a.b; speak")).toBe("false\ntrue\nfalse\n");
  expect(home.summary()).toEqual(["a a.b DEBUG hi"]);
});

test("a secret that the library redacts never reaches the log", async () => {
  const home = bridgedHome();
  await home
    .activator(
      "a",
      `
    const pino = require("pino"), { createLogger, format, transports } = require("winston");
    const user = () => ({ name: "ada", password: "hunter22" });
    pino({ redact: ["user.password"] }).child({ user: user() }).info("%j", { user: user() });
    pino().child({}, { redact: ["password"] }).info(user(), "child");
    pino({ serializers: { user: ({ name }) => name } }).info({ user: user() }, "serializer");
    pino({ hooks: { streamWrite: (line) => line.replace("hunter22", "x") } }).info("hook hunter22");
    const hide = format((info) => Object.assign(info, { password: "x" }));
    createLogger({ format: hide() }).info("format", user());
    createLogger({ transports: [new transports.Console({ format: hide() })] }).info("transport", user());
    createLogger({ format: format.json({ replacer: (key, value) => (key === "password" ? "x" : value) }) }).info("replacer", user());
    const scrub = format.printf((info) => JSON.stringify([info]).replaceAll("hunter22", "x"));
    createLogger({ format: scrub }).info("printf", user());
    createLogger({ format: scrub }).info("printf hunter22");
    createLogger({ format: format(() => false)() }).info("dropped hunter22");
    require("bunyan").createLogger({ name: "b", serializers: { user: ({ name }) => name } }).info({ user: user() }, "bunyan");
    const logger = require("loglevel").getLogger("l"), inner = logger.methodFactory;
    logger.methodFactory = (...args) => (text) => inner(...args)(text.replace("hunter22", "x"));
    logger.info("plugin hunter22");`,
    )
    .runOnce();
  expect(home.events()).toHaveLength(11);
  expect(home.read("events.jsonl")).not.toContain("hunter22");
});

test("a bundle's own files go on by their own level, and the terminal stays quiet", async () => {
  const home = bridgedHome("log4j.logger.loud=DEBUG");
  home
    .activator(
      "a",
      `
    const pino = require("pino"), winston = require("winston"), log4js = require("log4js");
    const file = (name) => context.getProperty("karaf.home") + "/own/" + name;
    log4js.configure({ appenders: { f: { type: "fileSync", filename: file("log4js") }, o: { type: "stdout" } }, categories: { default: { appenders: ["f", "o"], level: "info" }, soft: { appenders: ["f", "o"], level: "debug" } } });
    for (const [name, level] of [["loud", "info"], ["soft", "debug"]]) {
      const loggers = [
        pino({ name, level }, pino.multistream([{ level, stream: process.stdout }, { level, stream: pino.destination(file("pino")) }])),
        pino({ name, level, transport: { targets: [{ level, target: require.resolve("pino-pretty") }, { level, target: "pino/file", options: { destination: file("transport") } }] } }),
        winston.createLogger({ level, defaultMeta: { name }, transports: [new winston.transports.Console(), new winston.transports.File({ filename: file("winston") })] }),
        require("bunyan").createLogger({ name, streams: [{ level, stream: process.stdout }, { level, path: file("bunyan") }] }),
        log4js.getLogger(name),
      ];
      for (const logger of loggers) { logger.debug(name + "-debug"); logger.info(name + "-info"); }
    }
    pino({ transport: { target: "pino-pretty" } }).info("pretty");
    pino(require("pino-pretty")()).info("pretty");`,
    )
    .write("own/.keep", "");
  const container = await home.run();

  for (const name of ["pino", "transport", "winston", "bunyan", "log4js"]) {
    await expect
      .poll(
        () =>
          home
            .read(`own/${name}`)
            .match(/\w+-(?:debug|info)/g)
            ?.sort(),
        { message: name },
      )
      .toEqual(["loud-info", "soft-debug", "soft-info"]);
  }
  expect((await container.stop()).stdout).toBe("");
  const central = home
    .events()
    .map(({ message }) => message)
    .sort();
  expect(central).toEqual([
    ...["loud-debug", "loud-info"].flatMap((text) => Array(5).fill(text)),
    "pretty",
    "pretty",
    ...Array(5).fill("soft-info"),
  ]);
});

test("winston's label names the logger, and an Error alone keeps its trace", async () => {
  const home = bridgedHome();
  await home
    .activator(
      "a",
      'const { createLogger, format } = require("winston"); createLogger({ format: format.combine(format.label({ label: "till" }), format.json()) }).error(new Error("no")); createLogger().error("failed:", new Error("no"));',
    )
    .runOnce();
  expect(home.summary()).toEqual(["a till ERROR no", "a a ERROR failed: no"]);
  expect(home.events().map(({ stack }) => stack.split("\n")[0])).toEqual(["Error: no", "Error: no"]);
});

test("a version that is not known is left alone, with one warning", async () => {
  const files = {
    "node_modules/pino/package.json": '{ "name": "pino", "version": "99.0.0" }',
    "node_modules/pino/index.js": "module.exports = () => ({ info: (text) => process.stdout.write(text) });",
  };
  const home = bridgedHome();
  const { stdout } = await home.activator("a", 'require("pino")().info("own way")', { files }).runOnce();
  expect([stdout, home.summary()]).toEqual(["own way", [expect.stringMatching(/WARN pino 99\.0\.0 .* is left alone/)]]);
});

test("a bridge can be turned off, and stopping the bundle restores what it wrapped", async () => {
  const home = bridgedHome().write("etc/cruet.log.bridges.cfg", "winston = false\n");
  home.activator(
    "a",
    `
    const winston = require("winston"), loggers = [console, require("pino")(), winston.createLogger({ transports: [new winston.transports.Console()] })];
    context.registerService("cruet.command", { name: "speak", arguments: [{ name: "text" }], run({ args }) { for (const logger of loggers) logger.info(args[0]); return String(/native code/.test(console.info)); } });`,
  );
  const container = await home.run();
  expect(
    await home.shell(
      "speak one; bundle:stop cruet.log-bridges; speak two; bundle:start cruet.log-bridges; speak three",
    ),
  ).toBe("false\ntrue\nfalse\n");
  expect(home.events().map(({ message }) => message)).toEqual(["one", "one", "three", "three"]);
  expect((await container.stop()).stdout.match(/one|two|three/g).sort()).toEqual(["one", "three", "two", "two", "two"]);
});

test("100 interleaved tasks in two bundles keep their own id, also behind async and sift", async () => {
  const home = bridgedHome(
    "log4j.rootLogger=INFO, async",
    "log4j.appender.async=AsyncAppender\nlog4j.appender.async.appenders=sift",
    "log4j.appender.sift=MDCSiftingAppender\nlog4j.appender.sift.key=bundle.name",
    fileAppender("x", { file: "data/log/$\\\\{bundle.name\\\\}.log", pattern: "%X{id}=%m%n" }).replaceAll(
      "appender.x",
      "appender.sift.appender",
    ),
  );
  const body = `for (let id = 0; id < 50; id++) MDC.run({ id: context.bundle.symbolicName + id }, async () => {
    for (const logger of [log, console, require("pino")(), require("winston").createLogger()]) {
      await new Promise((resolve) => setTimeout(resolve, (id * 7) % 5));
      logger.info(context.bundle.symbolicName + id);
    }
  });`;
  await home.activator("a", body).activator("b", body).run();
  for (const bundle of ["a", "b"]) {
    await expect.poll(() => home.log(bundle).length).toBe(200);
    expect(home.log(bundle).filter((line) => !new RegExp(`^(${bundle}\\d+)=\\1$`).test(line))).toEqual([]);
  }
});
