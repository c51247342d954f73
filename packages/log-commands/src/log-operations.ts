import type { LogEvent, LogHub } from "@cruet/log-api";
import { HUB_SERVICE } from "@cruet/log-api/service-names";
import { readLevel } from "@cruet/log-history/query";
import { CONTROL_SERVICE, type LogControl } from "@cruet/log-service/control";
import type { LoggerLevel } from "@cruet/log-service/statuses";
import type { BundleContext, Framework } from "@cruet/runtime";
import { FRAMEWORK_SERVICE, requireService } from "@cruet/runtime/service-names";
import { flush, getLogger } from "cruet/log";
import { readBundleName, readDuration, readLoggerName, readSettableLevel } from "./arguments.ts";
import type { DisplaySettings } from "./display-settings.ts";
import type { EventFeed } from "./event-feed.ts";
import { hintForUnknownBundle, hintForUnused } from "./near-names.ts";
import type { LogOperations } from "./operations.ts";
import { terminalSafe } from "./terminal-safe.ts";

export function createLogOperations(
  context: BundleContext,
  feed: EventFeed,
  settings: () => DisplaySettings,
): LogOperations {
  const commandLog = getLogger("org.apache.karaf.log.command");
  const shown = (logger: LoggerLevel) => ({ ...logger, name: logger.name || "ROOT" });
  const usedNames = () => requireService<LogHub>(context, HUB_SERVICE).loggerNames.keys();
  const control = () => {
    const service = context.getService<LogControl>(CONTROL_SERVICE);
    if (service) return service;
    throw new Error('the log service is not running. Start it with "bundle:start cruet.log-service"');
  };
  const knownBundles = () => {
    const installed = context.getBundles().map(({ symbolicName }) => symbolicName);
    const withLevel = control()
      .bundleLevels()
      .map(({ name }) => name);
    return [...new Set([...installed, ...control().counts().keys(), ...withLevel])].filter(Boolean);
  };

  return {
    getLevel: (logger) =>
      (logger?.toUpperCase() === "ALL" ? control().loggers() : [control().logger(readLoggerName(logger))]).map(shown),

    setLevel(levelText, loggerText, duration) {
      const [level, logger] = [readSettableLevel(levelText), readLoggerName(loggerText)];
      if (!level && logger === "") throw new Error("Can not unset the ROOT logger. It has no parent to inherit from.");
      const hint = level && hintForUnused(logger, usedNames());
      if (duration !== undefined) control().setLevelFor(readDuration(duration), logger, level);
      const failure = duration === undefined ? control().setLevel(logger, level) : undefined;
      return failure ? notSaved(failure) : hint;
    },

    bundleLevels: () => control().bundleLevels(),

    setBundleLevel(levelText, bundleText, duration) {
      const [level, bundle] = [readSettableLevel(levelText), readBundleName(bundleText, context.getBundles())];
      const hint = level && hintForUnknownBundle(bundle, knownBundles());
      if (duration !== undefined) control().setBundleLevelFor(readDuration(duration), bundle, level);
      const failure = duration === undefined ? control().setBundleLevel(bundle, level) : undefined;
      return failure ? notSaved(failure) : hint;
    },

    bundleNames: knownBundles,

    loggerNames() {
      return [
        ...new Set([
          ...control()
            .loggers()
            .map(({ name }) => name),
          ...usedNames(),
        ]),
      ].filter(Boolean);
    },

    appenders: () => control().appenders(),
    counts: () => control().counts(),
    events: (query) => feed.find(query),
    follow: (query, backlog) => feed.follow(query, backlog),
    async search(request, listener) {
      const { home, requireDependency } = requireService<Framework>(context, FRAMEWORK_SERVICE);
      // Buffered appenders are written out first, so that the latest events are found too.
      await flush();
      return requireDependency<typeof import("@cruet/log-history")>("./dist/log-history.js").searchInProcess(
        home,
        request,
        listener,
      );
    },
    lastException: (logger) => feed.find({ logger }).findLast(({ stack }) => stack !== undefined)?.stack,
    clear: () => feed.clear(),
    log: (message, level = "INFO") => commandLog[readLevel(level).toLowerCase() as "info"](message),

    formatter(pattern, forTerminal = false) {
      const service = control();
      const compile = (text: string) => {
        const { format, isGuarded } = service.layout(text);
        return { text, format: forTerminal && !isGuarded ? (event: LogEvent) => format(terminalSafe(event)) : format };
      };
      let compiled = compile(pattern ?? settings().pattern);
      return (event) => {
        // The pattern is checked for each event, so that a running `log:tail` follows an edit of the file.
        if (pattern === undefined && compiled.text !== settings().pattern) compiled = compile(settings().pattern);
        return compiled.format(event);
      };
    },

    colorOf: (level) => settings().colors[level],
  };
}

function notSaved(failure: string): string {
  return `The level is set in memory only, until the next restart, because the file was not saved: ${failure}`;
}
