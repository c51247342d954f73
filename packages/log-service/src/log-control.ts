import { lineage } from "@cruet/log-api/logger-names";
import { maskText } from "@cruet/toolkit";
import type { BundleLevels } from "./bundle-levels.ts";
import { ROOT } from "./config/model.ts";
import type { Configurator } from "./configurator.ts";
import type { LogControl } from "./control.ts";
import { ENHANCED_SYNTAX } from "./dialects/log4j1/patterns.ts";
import type { Engine } from "./engine.ts";
import { layoutOf } from "./pattern/layout.ts";
import { parsePattern } from "./pattern/parse.ts";
import type { LoggerLevel } from "./statuses.ts";

export function createLogControl(configurator: Configurator, bundles: BundleLevels, engine: Engine): LogControl {
  function describe(name: string, { config, dialect } = configurator.inForce): LoggerLevel {
    const levelOf = (logger: string) =>
      config.loggers.get(logger)?.level ?? (logger === ROOT ? dialect.rootLevel : undefined);
    const effective = lineage(name, dialect.nameSeparators).map(levelOf).find(Boolean) ?? dialect.rootLevel;
    return { name, level: levelOf(name), effective, until: configurator.overrides.expiryOf(name) };
  }

  return {
    loggers() {
      const { inForce } = configurator;
      return [...new Set([ROOT, ...inForce.config.loggers.keys()])].sort().map((name) => describe(name, inForce));
    },
    logger: (name) => describe(name),
    setLevel: (logger, level) => configurator.setLevel(logger, level),
    setLevelFor: (milliseconds, logger, level) => configurator.setLevelFor(milliseconds, logger, level),
    bundleLevels: () => bundles.list(),
    setBundleLevel: (bundle, level) => bundles.set(bundle, level),
    setBundleLevelFor: (milliseconds, bundle, level) => bundles.setFor(milliseconds, bundle, level),
    write: (events, signal) => engine.write(events, signal),
    counts: () => engine.tally.byBundle,
    reload() {
      configurator.reload();
      bundles.reload();
    },

    appenders: () =>
      engine.appenders().map((appender) => {
        const { name, definition, health } = appender;
        const { dropped, failed, errors } = health.counts;
        const { target, written, waiting } = appender.status();
        return {
          name,
          type: definition.type.replace(/^.*\./, ""),
          target: maskText(target),
          written,
          waiting,
          dropped,
          failed,
          errors,
          lastError: maskText(definition.appender ? (health.lastError ?? "") : "left out of the configuration"),
        };
      }),

    failingAppenders: () =>
      engine
        .appenders()
        .flatMap(({ name, trouble }) => (trouble === undefined ? [] : { name, cause: maskText(trouble) })),

    layout(pattern) {
      const refuse = (error: Error) => {
        throw error;
      };
      const layout = layoutOf(parsePattern(pattern, ENHANCED_SYNTAX, refuse));
      return { ...layout, isGuarded: layout.lines.kind === "pattern" && layout.lines.indents };
    },
  };
}
