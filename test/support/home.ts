import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import { cruet, ROOT, startProcess } from "./process.ts";

export const LOG_CONFIG = "etc/org.ops4j.pax.logging.cfg";
export const LOG_HOST = "org.ops4j.pax.logging.pax-logging-service";

export function temporaryFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "cruet-test-")));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** The log4j keys of an appender that writes `data/log/<name>.log`. */
export function fileAppender(name, { type = "FileAppender", pattern = "%m%n", ...options } = {}) {
  const keys = {
    file: `\${karaf.data}/log/${name}.log`,
    layout: "org.apache.log4j.PatternLayout",
    "layout.ConversionPattern": pattern,
  };
  return appender(name, `org.apache.log4j.${type}`, { ...keys, ...options });
}

export function appender(name, type, options = {}) {
  const keys = Object.entries(options).map(([key, value]) => `log4j.appender.${name}.${key}=${value}`);
  return [`log4j.appender.${name}=${type}`, ...keys].join("\n");
}

export function numbers(count, from = 0) {
  return Array.from({ length: count }, (_, index) => String(from + index));
}

export function createHome(root = temporaryFolder()) {
  const home = {
    root,
    path: (name) => path.join(root, name),
    exists: (name) => fs.existsSync(home.path(name)),
    read: (name) => (home.exists(name) ? fs.readFileSync(home.path(name), "utf8") : ""),
    list: (name) => (home.exists(name) ? fs.readdirSync(home.path(name)).sort() : []),
    lines: (name) => home.read(name).split(/\r?\n/).slice(0, -1),
    /** The lines of `data/log/<name>.log`. */
    log: (name = "karaf") => home.lines(`data/log/${name}.log`),

    /** The lines of a rolled log, oldest first. */
    rolledLog(name) {
      const indexes = home.list("data/log").flatMap((file) => file.match(`^${name}\\.log\\.(\\d+)$`)?.[1] ?? []);
      return [
        ...indexes.sort((a, b) => b - a).flatMap((index) => home.lines(`data/log/${name}.log.${index}`)),
        ...home.log(name),
      ];
    },

    write(name, content) {
      fs.mkdirSync(path.dirname(home.path(name)), { recursive: true });
      fs.writeFileSync(home.path(name), content);
      return home;
    },

    configure: (...lines) => home.write(LOG_CONFIG, `${lines.join("\n")}\n`),
    configureXml: (dialect, xml) =>
      home.configure(`org.ops4j.pax.logging.${dialect}.config.file=\${karaf.etc}/log.xml`).write("etc/log.xml", xml),
    startup: (line) => home.write("etc/startup.properties", `${home.read("etc/startup.properties")}${line}\n`),

    /** Puts an unpacked bundle into system/ and, unless its level is null, on the startup list. */
    bundle(name, code, { level = 80, version = "1.0.0", files = {}, ...fields } = {}) {
      const all = { "package.json": JSON.stringify({ name, version, ...fields }), "index.js": code, ...files };
      for (const [file, content] of Object.entries(all)) home.write(`system/test/${name}/${version}/${file}`, content);
      return level === null ? home : home.startup(`mvn\\:test/${name}/${version} = ${level}`);
    },

    /** A CommonJS bundle with `log`, `MDC`, `flush` and `fs` at hand, whose `start` runs `body`. */
    activator(name, body, options = {}) {
      const prelude = `const fs = require("node:fs"), { getLogger, MDC, flush } = require("cruet/log"), log = getLogger();`;
      return home.bundle(name, `${prelude}\nexports.start = async (context) => { ${body} };`, options);
    },

    /** A fragment of the log service. Its code is an ES module that has imported what an appender needs. */
    fragment(name, code, options = {}) {
      const prelude = `import fs from "node:fs"; import { AppenderSkeleton, getLogger } from "cruet/log";`;
      return home.bundle(name, `${prelude}\n${code}`, {
        level: 8,
        type: "module",
        bundle: { fragmentHost: LOG_HOST },
        ...options,
      });
    },

    spawn: (args, options = {}) => cruet([args[0], "--home", root, ...args.slice(1)], options),
    cruet: (...args) => home.spawn(args, { input: "" }).exited,

    /** The output of a shell command that must succeed. */
    async shell(...words) {
      const { status, stdout, stderr } = await home.cruet("client", ...words);
      expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
      return stdout;
    },

    /** `cruet run`, once it has booted. */
    async run(...args) {
      const container = home.spawn(["run", ...args]);
      await container.prints(/is running in/);
      return container;
    },

    /** Boots, stops, and gives the exit status and output. */
    async runOnce(...args) {
      return (await home.run(...args)).stop();
    },

    /** Pipes events in. Strings are messages. */
    pipe(events, options = {}) {
      const whole = (event) => ({
        level: "INFO",
        logger: "app",
        ...(typeof event === "string" ? { message: event } : event),
      });
      return home.spawn(["pipe"], {
        input: events.map((event) => `${JSON.stringify(whole(event))}\n`).join(""),
        ...options,
      }).exited;
    },

    /** Writes a program that embeds the container as `container`, and then runs `body`. */
    program(body) {
      const program = `
        const fs = require("node:fs");
        const { launch } = require(${JSON.stringify(path.join(ROOT, "dist", "index.js"))});
        const { getLogger, MDC, flush } = require(${JSON.stringify(path.join(ROOT, "dist", "log.js"))});
        const log = getLogger("app");
        const turn = () => new Promise(setImmediate);
        const until = async (condition) => { while (!condition()) await new Promise((resolve) => setTimeout(resolve, 10)); };
        const read = (file) => (fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "");
        launch({ home: __dirname }).then(async (container) => { ${body} });`;
      return home.write("program.cjs", program).path("program.cjs");
    },

    embed: (body, options = {}) => startProcess(process.execPath, [home.program(body)], { cwd: root, ...options }),

    /** Waits until a log holds `text`. */
    logs: (text, name = "karaf") => expect.poll(() => home.read(`data/log/${name}.log`)).toMatch(text),
  };
  return home;
}
