// The one service behind the log:* commands and every other face. Other bundles import this file.
import type { Level, LogEvent } from "@cruet/log-api";
import type { AppenderStatus, LevelCounts, LoggerLevel } from "@cruet/log-service/statuses";

export const OPERATIONS_SERVICE = "cruet.log.operations";

export interface EventQuery {
  /** A part of the logger's name. */
  readonly logger?: string | undefined;
  /** The least severe level. */
  readonly level?: string | undefined;
  /** An id, or a part of the symbolic name. */
  readonly bundle?: string | undefined;
  /** A part of the message or the stack trace, in any letter case. */
  readonly text?: string | undefined;
  /** How many of the latest matches; 0 or nothing for all. */
  readonly count?: number | undefined;
}

export interface EventBatch {
  readonly events: readonly LogEvent[];
  /** How many events before these were left out, because the reader was too slow. */
  readonly missed: number;
}

export interface Subscription {
  /** Waits for events. Resolves to undefined once it is closed. */
  next(): Promise<EventBatch | undefined>;
  /** Those that are there now. */
  take(): EventBatch;
  close(): void;
}

/** Loggers go by the names that operators use, so the root is "ROOT". Bad arguments throw a ProblemError. */
export interface LogOperations {
  /** For "ALL", every logger that has a level or appenders of its own. */
  getLevel(logger?: string): LoggerLevel[];
  /** Takes DEFAULT too. With `duration`, such as "10m", the file is left alone. Returns a warning, if there is one. */
  setLevel(level: string, logger?: string, duration?: string): string | undefined;
  loggerNames(): string[];
  appenders(): AppenderStatus[];
  /** The events since the log service started, by the name of their bundle. */
  counts(): ReadonlyMap<string, LevelCounts>;

  events(query?: EventQuery): LogEvent[];
  /** The buffered matches, then new ones. No more than `backlog` wait for a slow reader. */
  follow(query: EventQuery, backlog?: number): Subscription;
  lastException(logger?: string): string | undefined;
  clear(): void;
  log(message: string, level?: string): void;

  /** Formats events by a pattern, by default that of `etc/org.apache.karaf.log.cfg`. */
  formatter(pattern?: string): (event: LogEvent) => string;
  /** The parameters of the ANSI colour for a level; empty for none. */
  colorOf(level: Level): string;
}
