// What the console's page and its server say to each other. They ship together, so this is no promise.
import type { LogEvent } from "@cruet/log-api/event";
import type { LevelCounts } from "@cruet/log-service/statuses";

export type { Level, Threshold } from "@cruet/log-api/levels";
export type { AppenderStatus, LevelCounts, LoggerLevel } from "@cruet/log-service/statuses";
export type { LogEvent };

/** A line of `api/events`. One comes at least every second, so that silence means that the container has gone. */
export interface Tick {
  readonly instance: string;
  readonly time: number;
  readonly events: readonly LogEvent[];
  /** How many were left out before these. */
  readonly skipped: number;
  /** All events so far, whatever the filter. */
  readonly totals: LevelCounts;
}

export interface BundleSummary {
  readonly id: number;
  readonly name: string;
  readonly version: string;
  readonly state: string;
  readonly level: number;
  readonly fragments: readonly number[];
  readonly hosts: readonly number[];
  readonly action: "start" | "stop" | undefined;
  readonly failure: string | undefined;
}

export interface BundleReport {
  readonly bundles: readonly BundleSummary[];
  readonly notInstalled: readonly string[];
}
