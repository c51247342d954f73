import fs from "node:fs";
import path from "node:path";
import { createHome, fileAppender } from "./home.ts";
import { ROOT } from "./process.ts";

const MODULES = path.join(ROOT, "node_modules");

/** Gives a folder its own copy of a library, under its real name. */
export function copyLibrary(folder, name, from = name) {
  const target = path.join(folder, "node_modules", name);
  fs.cpSync(path.join(MODULES, from), target, {
    recursive: true,
    filter: (file) => !/[\\/](?:test|docs|benchmarks)$/.test(file),
  });
}

/** A home whose bundles share the logging libraries of this checkout, and whose log can be read back as events. */
export function bridgedHome(...config) {
  const home = createHome();
  fs.symlinkSync(MODULES, home.path("node_modules"), "junction");
  home.fragment(
    "recorder",
    `export class Recorder extends AppenderSkeleton {
    usesLocation = true; target = "";
    append(event) { fs.appendFileSync(this.target, JSON.stringify(event) + "\\n"); }
  }`,
  );
  home.configure(
    "log4j.rootLogger=INFO, out, events, osgi:*",
    "log4j.throwableRenderer=org.apache.log4j.OsgiThrowableRenderer",
    fileAppender("out", { pattern: "%X{bundle.name} %c %p %m%n" }),
    "log4j.appender.events=Recorder",
    "log4j.appender.events.target=${karaf.home}/events.jsonl",
    ...config,
  );
  const events = () => home.lines("events.jsonl").map((line) => JSON.parse(line));
  /** Each event as `bundle logger LEVEL message`. */
  const summary = () =>
    events().map(({ mdc, logger, level, message }) => `${mdc["bundle.name"]} ${logger} ${level} ${message}`);
  return Object.assign(home, { events, summary });
}
