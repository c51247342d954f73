// The service behind the log:* commands, Jolokia, the metrics and the web console. Other bundles import this file.
import type { Level, LogEvent } from "@cruet/log-api";
import type { Job, Listener } from "@cruet/log-history";
import type { Query } from "@cruet/log-history/query";
import type { AppenderStatus, BundleLevel, LevelCounts, LoggerLevel } from "@cruet/log-service/statuses";

export const OPERATIONS_SERVICE = "cruet.log.operations";

export interface EventQuery {
  /** Matches the loggers whose name contains this text. */
  readonly logger?: string | undefined;
  /** Matches this level and those more severe. */
  readonly level?: string | undefined;
  /** Matches a bundle by its id, or by a part of its symbolic name. */
  readonly bundle?: string | undefined;
  /** Matches a message, stack trace or MDC pair that contains this text, ignoring case. */
  readonly text?: string | undefined;
  /** Matches events that have exactly these MDC values. */
  readonly mdc?: Query["mdc"] | undefined;
  /** Matches events that have exactly this thread, NDC or marker. */
  readonly fields?: Query["fields"];
  /** Keeps only this many of the latest matches. If it is 0 or absent, all are kept. */
  readonly count?: number | undefined;
}

export interface EventBatch {
  readonly events: readonly LogEvent[];
  /** How many events before these were left out, because the reader was too slow. */
  readonly missed: number;
}

export interface Subscription {
  /** Waits for events. Resolves to undefined once the subscription is closed. */
  next(): Promise<EventBatch | undefined>;
  /** Returns the events that have already arrived, without waiting. */
  take(): EventBatch;
  close(): void;
}

/** The operations on the log. The root logger is named "ROOT" here. Bad arguments throw a ProblemError. */
export interface LogOperations {
  /** Returns one logger's level or, for "ALL", that of every logger with a level or appenders of its own. */
  getLevel(logger?: string): LoggerLevel[];
  /**
   * Sets a level, or DEFAULT to inherit one. With a `duration` such as "10m", the change is temporary and is not saved.
   * Returns a warning if the file could not be saved.
   */
  setLevel(level: string, logger?: string, duration?: string): string | undefined;
  /** The bundles that have a level of their own, by name. */
  bundleLevels(): BundleLevel[];
  /** As `setLevel`, for all the events of the bundle with this symbolic name or id. DEFAULT takes its level away. */
  setBundleLevel(level: string, bundle: string, duration?: string): string | undefined;
  /** The symbolic names of the installed bundles, and of those in other processes that have logged or have a level. */
  bundleNames(): string[];
  loggerNames(): string[];
  appenders(): AppenderStatus[];
  /** Counts the events since the log service started, by bundle name and level. */
  counts(): ReadonlyMap<string, LevelCounts>;

  events(query?: EventQuery): LogEvent[];
  /** Delivers the recent matching events, then new ones. At most `backlog` events wait for a slow reader. */
  follow(query: EventQuery, backlog?: number): Subscription;
  /** Searches the log files, in another process. Resolves to false if nothing matches. */
  search(request: Omit<Job, "home">, listener: Listener): Promise<boolean>;
  lastException(logger?: string): string | undefined;
  clear(): void;
  log(message: string, level?: string): void;

  /** Formats events by a pattern, by default that of `etc/org.apache.karaf.log.cfg`. `forTerminal` spells out their control characters. */
  formatter(pattern?: string, forTerminal?: boolean): (event: LogEvent) => string;
  /** The parameters of the ANSI colour for a level; empty for none. */
  colorOf(level: Level): string;
}
