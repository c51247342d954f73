// What other bundles may ask of the log service. They import this file, so it holds no code of the service.
import type { Layout, LogEvent } from "@cruet/log-api";
import type { Threshold } from "@cruet/log-api/levels";
import type { AppenderStatus, BundleLevel, LevelCounts, LoggerLevel } from "./statuses.ts";

export const CONTROL_SERVICE = "cruet.log.control";

export interface LogControl {
  /** The root logger, and all that the configuration or a command has named. */
  loggers(): LoggerLevel[];
  logger(name: string): LoggerLevel;
  /** Undefined means "inherit". Returns why the file was not written, if the level is only in memory. */
  setLevel(logger: string, level: Threshold | undefined): string | undefined;
  setLevelFor(milliseconds: number, logger: string, level: Threshold | undefined): void;
  bundleLevels(): BundleLevel[];
  /** As `setLevel`, for a symbolic name. Undefined leaves the bundle to its loggers' levels. */
  setBundleLevel(bundle: string, level: Threshold | undefined): string | undefined;
  setBundleLevelFor(milliseconds: number, bundle: string, level: Threshold | undefined): void;
  appenders(): AppenderStatus[];
  /** Those that are failing at this moment. One that works again is not among them. */
  failingAppenders(): { readonly name: string; readonly cause: string }[];
  counts(): ReadonlyMap<string, LevelCounts>;
  /** Routes events from elsewhere, and resolves to those that failed in every appender, once all have an outcome. */
  write(events: readonly LogEvent[], signal: AbortSignal): Promise<LogEvent[]>;
  /** Throws if the pattern has a mistake. One that `isGuarded` spells out the control characters of an event by itself. */
  layout(pattern: string): Layout & { readonly isGuarded: boolean };
  /** Takes up a changed file without waiting for it to settle. */
  reload(): void;
}
