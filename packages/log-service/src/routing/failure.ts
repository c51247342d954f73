import type { LogEvent } from "@cruet/log-api";

export interface Failure {
  /** Names the appender and the cause. */
  readonly message: string;
  readonly error: unknown;
  /** The events that were not written. */
  readonly events: readonly LogEvent[];
  /** False if the appender was failing already. */
  readonly isNew: boolean;
  /** False for a failure to open. */
  readonly whileRunning: boolean;
  /** True if the operator has been told already. */
  readonly isReported?: boolean;
  /** Whether an event reaches that appender anyway, by its logger's own route. */
  reachesAnyway(event: LogEvent, appender: object): boolean;
}

/** Deals with a failure of its appender, and returns the events for which it found no other place. */
export type FailureHandler = (failure: Failure) => readonly LogEvent[];
