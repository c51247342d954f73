import type { Level, LogEvent } from "@cruet/log-api";

const NO_MDC = Object.freeze({});

/** A line that the log service itself has to add to the log. */
export function serviceEvent(
  level: Level,
  message: string,
  time = Date.now(),
  mdc: LogEvent["mdc"] = NO_MDC,
): LogEvent {
  return { time, level, logger: "cruet.log", thread: "main", message, mdc };
}
