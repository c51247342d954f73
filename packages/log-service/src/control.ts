// What other bundles may ask of the log service. They import this file, so it holds no code of the service.
import type { Layout } from "@cruet/log-api";
import type { Threshold } from "@cruet/log-api/levels";

export const CONTROL_SERVICE = "cruet.log.control";

export interface LoggerLevel {
  /** Empty for the root logger. */
  readonly name: string;
  /** Its own level, if it has one. */
  readonly level: Threshold | undefined;
  readonly effective: Threshold;
  /** When a temporary level ends. */
  readonly until: number | undefined;
}

export interface AppenderStatus {
  readonly name: string;
  readonly type: string;
  readonly target: string;
  readonly written: number;
  readonly dropped: number;
  readonly failed: number;
  readonly lastError: string;
}

export interface LogControl {
  /** The root logger, and all that the configuration or a command has named. */
  loggers(): LoggerLevel[];
  logger(name: string): LoggerLevel;
  /** Undefined means "inherit". Returns why the file was not written, if the level is only in memory. */
  setLevel(logger: string, level: Threshold | undefined): string | undefined;
  setLevelFor(milliseconds: number, logger: string, level: Threshold | undefined): void;
  appenders(): AppenderStatus[];
  /** Throws if the pattern has a mistake. */
  layout(pattern: string): Layout;
  /** Takes up a changed file without waiting for it to settle. */
  reload(): void;
}
