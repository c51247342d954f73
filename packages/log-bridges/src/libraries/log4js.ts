import { RANK } from "@cruet/log-api/levels";
import { levelOfRecord } from "@cruet/log-api/records";
import type { LibraryBridge } from "../bridge.ts";
import { type Fields, formatCall } from "../fields.ts";
import { withoutTerminal } from "../terminal.ts";

interface Log4jsLevel {
  readonly level: number;
  readonly levelStr: string;
}

interface Logger {
  readonly category: string;
  readonly context: Fields;
  isLevelEnabled(level: Log4jsLevel | string): boolean;
  _log(level: Log4jsLevel, data: unknown[]): void;
}

interface Log4js {
  getLogger(category?: string): Logger;
  levels: { getLevel(level: Log4jsLevel | string): Log4jsLevel | undefined };
}

/** A custom level counts as the standard one below it, which log4js numbers 10,000 apart from DEBUG up. */
function levelOf({ level, levelStr }: Log4jsLevel) {
  return levelOfRecord(levelStr) ?? (levelStr === "MARK" ? "INFO" : (levelOfRecord(level / 1000 + 10) ?? "INFO"));
}

export const log4js: LibraryBridge = {
  packageName: "log4js",
  mainFile: "lib/log4js.js",
  majors: [6, 6],

  wrap(library: Log4js, bridging) {
    bridging.replace(
      library,
      "getLogger",
      (original) =>
        function getLogger(category) {
          const logger = original(category);
          const source = bridging.isOn
            ? bridging.capture.callerOf(getLogger)?.source(logger.category === "default" ? undefined : logger.category)
            : undefined;
          if (!source) return logger;
          const [wantsOwn, logOwn] = [logger.isLevelEnabled.bind(logger), logger._log.bind(logger)];

          logger.isLevelEnabled = (given) => {
            const level = library.levels.getLevel(given);
            return (bridging.isOn && level !== undefined && source.isEnabled(RANK[levelOf(level)])) || wantsOwn(given);
          };
          logger._log = function log(level, data) {
            if (!bridging.isOn) return logOwn(level, data);
            if (source.isEnabled(RANK[levelOf(level)])) {
              const { message, error } = formatCall(data);
              source.write(levelOf(level), message, error, source.withFields(logger.context), log);
            }
            if (wantsOwn(level)) withoutTerminal(() => logOwn(level, data));
          };
          return logger;
        },
    );
  },
};
