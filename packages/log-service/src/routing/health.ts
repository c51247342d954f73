import type { AppenderContext, LogEvent } from "@cruet/log-api";
import { errorMessage } from "@cruet/toolkit";
import type { Failure, FailureHandler } from "./failure.ts";

const DROP_NOTE_DELAY_MS = 1000;

/** Where an appender's trouble goes, besides its own error handler. */
export interface Alarms extends Pick<Failure, "reachesAnyway"> {
  /** The last stop for events that an appender failed to write. */
  rescue(events: readonly LogEvent[]): void;
  warn(cause: string, fix: string): void;
}

/** How one appender is doing: its counters, and who hears when it fails or drops events. */
export class Health {
  readonly counts = { written: 0, dropped: 0, failed: 0, errors: 0 };
  lastError: string | undefined;
  isFailing = false;
  /** The appender's own account, if it gives one. */
  described: Parameters<AppenderContext["describe"]>[0] | undefined;
  readonly #title: string;
  readonly #handler: FailureHandler;
  readonly #alarms: Alarms;
  #unreportedDrops = 0;

  constructor(name: string, handler: FailureHandler, alarms: Alarms) {
    this.#title = `Appender "${name}"`;
    this.#handler = handler;
    this.#alarms = alarms;
  }

  /** A call has returned. It may have reported a failure on the way, which `errorsBefore` shows. */
  succeeded(errorsBefore: number): void {
    if (this.counts.errors === errorsBefore) this.isFailing = false;
  }

  fail(error: unknown, events: readonly LogEvent[], whileRunning = true): void {
    const isNew = !this.isFailing;
    this.isFailing = true;
    this.counts.errors++;
    this.counts.failed += events.length;
    this.lastError = errorMessage(error);
    const { rescue, reachesAnyway } = this.#alarms;
    const message = `${this.#title} failed: ${this.lastError}`;
    rescue(this.#handler({ message, error, events, isNew, whileRunning, reachesAnyway }));
  }

  /** For events that have been counted as written. */
  failAccepted(error: unknown, events: readonly LogEvent[], whileRunning = true): void {
    this.counts.written -= events.length;
    this.fail(error, events, whileRunning);
  }

  warn(cause: string, fix: string): void {
    this.counts.errors++;
    this.lastError = cause;
    const { warn, reachesAnyway } = this.#alarms;
    const message = `${this.#title}: ${cause}`;
    warn(message, fix);
    const error = new Error(cause);
    this.#handler({ message, error, events: [], isNew: false, whileRunning: true, isReported: true, reachesAnyway });
  }

  /** For an appender that could not be built, which has been reported already. */
  leaveOut(event: LogEvent): void {
    this.isFailing = true;
    this.counts.failed++;
    this.#alarms.rescue([event]);
  }

  drop(): void {
    this.counts.dropped++;
    if (this.#unreportedDrops++ === 0) setTimeout(() => this.noteDrops(), DROP_NOTE_DELAY_MS).unref();
  }

  noteDrops(): void {
    const count = this.#unreportedDrops;
    this.#unreportedDrops = 0;
    if (count === 0) return;
    const cause = `${this.#title} dropped ${count} events: its queue was full`;
    this.#alarms.warn(cause, "Make it faster, or send it fewer events");
  }
}
