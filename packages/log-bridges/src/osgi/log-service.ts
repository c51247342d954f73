import type { Level, Logger, Origin } from "@cruet/log-api";
import { describeValue } from "@cruet/log-api/values";

const LEVELS: Readonly<Record<number, Level>> = { 1: "ERROR", 2: "WARN", 3: "INFO", 4: "DEBUG" };

const LEVEL_NUMBERS = { LOG_ERROR: 1, LOG_WARNING: 2, LOG_INFO: 3, LOG_DEBUG: 4 } as const;

/** One bundle's instance of OSGi's LogService, which since release 7 is a LoggerFactory as well. */
export function createLogService(origin: Origin) {
  /** `log([serviceReference,] level, message[, error])` */
  function log(...args: unknown[]): void {
    const reference =
      typeof args[0] === "number" ? undefined : (args.shift() as { properties?: Record<string, unknown> } | undefined);
    const [number, message, error] = args;
    const level = LEVELS[Number(number)];
    const source = origin.source();
    const text = `${level ? "" : `Undefined Level: ${describeValue(number)} : `}${describeValue(message)}`;
    source.write(
      level ?? "WARN",
      text,
      error ?? undefined,
      source.withFields({ "service.id": reference?.properties?.["service.id"] }),
      log,
    );
  }

  function getLogger(name?: string | { readonly name: string }): Logger & { audit: Logger["info"] } {
    const logger = origin.logger(typeof name === "string" ? name : name?.name);
    // An audit entry is always logged, and FATAL is the nearest that log4j has.
    return { ...logger, audit: logger.marked("AUDIT").fatal };
  }

  return { ...LEVEL_NUMBERS, log, getLogger };
}
