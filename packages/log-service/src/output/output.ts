import type { LogEvent } from "@cruet/log-api";
import { serviceEvent } from "@cruet/log-api/service-event";
import { errorMessage } from "@cruet/toolkit";
import type { Journal } from "../journal/journal.ts";
import { Batch, type OutputUser } from "./batch.ts";
import type { FlushSchedule } from "./flush-schedule.ts";

const DEFAULT_BUFFER_SIZE = 64 * 1024;
/** Code that logs without ever yielding keeps the timer from firing, so the events' own times set a limit too. */
const MAX_HOLD_MS = 500;

/**
 * A file or a standard stream. All its appenders share its one buffer, so their lines stay in the order of the events
 * whether or not each is buffered.
 */
export abstract class Output {
  /** If there is one, it holds the text in place of the batch. */
  protected journal: Journal | undefined;
  readonly #schedule: FlushSchedule;
  #batch: Batch | undefined;
  // Not 0: a time is no small integer, and V8 would throw away the compiled `write` on meeting one.
  #heldSince = Number.NaN;
  #outage: { error: unknown; lost: number } | undefined;

  constructor(schedule: FlushSchedule) {
    this.#schedule = schedule;
  }

  /** Hands text to the operating system, whole or not at all. */
  protected abstract send(text: string, events: readonly LogEvent[] | LogEvent): void;

  /** Adds text to the journal. Returns false if it has to be written directly. */
  protected addToJournal(_journal: Journal, _text: string): boolean {
    return false;
  }

  /** The characters that wait, unless a journal has them. */
  protected get heldLength(): number {
    return this.#batch?.text.length ?? 0;
  }

  /** Sends what has been held, which is `text` unless there is a journal. */
  protected sendHeld(text: string, events: readonly LogEvent[]): void {
    this.send(text, events);
  }

  /** Throws if the event could not be written and that is known at once. */
  write(text: string, event: LogEvent, user: OutputUser): void {
    const { journal } = this;
    const isBuffered = user.isBuffered || (journal !== undefined && user.isJournalled === true);
    if (journal !== undefined && !journal.hasRoomFor(text.length)) this.drain();
    const mayHold = this.#outage === undefined && this.#schedule.mayHold(isBuffered);
    if (mayHold && (journal === undefined || this.addToJournal(journal, text))) {
      const batch = this.#batchWith(event, user);
      if (journal === undefined) batch.text += text;
      const size = journal === undefined ? batch.text.length : journal.length;
      this.#schedule.count(1);
      if (size >= (user.bufferSize ?? DEFAULT_BUFFER_SIZE) || event.time - this.#heldSince > MAX_HOLD_MS) this.drain();
      return;
    }

    if (this.#batch !== undefined) this.drain();
    const outage = this.#outage;
    try {
      this.send(
        outage?.lost ? user.layout.format(lossNote(outage.lost, outage.error, event.time)) + text : text,
        event,
      );
      this.#outage = undefined;
    } catch (error) {
      this.noteFailure(error, 1);
      throw error;
    }
  }

  #batchWith(event: LogEvent, user: OutputUser): Batch {
    if (this.#batch !== undefined) {
      this.#batch.add(event, user);
      return this.#batch;
    }
    const batch = new Batch(event, user);
    this.#batch = batch;
    this.#heldSince = event.time;
    this.#schedule.add(this);
    return batch;
  }

  /** Writes the buffer. Never throws. */
  drain(): void {
    const batch = this.#batch;
    if (batch === undefined) return;
    this.#batch = undefined;
    this.#schedule.count(-batch.events.length);
    try {
      this.sendHeld(batch.text, batch.events);
    } catch (error) {
      this.noteFailure(error, batch.events.length);
      batch.fail(error);
    }
  }

  /** Until a write succeeds nothing is buffered, so each event learns its own fate. */
  protected noteFailure(error: unknown, lost: number): void {
    this.#outage = { error: this.#outage?.error ?? error, lost: (this.#outage?.lost ?? 0) + lost };
  }
}

function lossNote(lost: number, error: unknown, time: number): LogEvent {
  const lines = lost === 1 ? "1 line was" : `${lost} lines were`;
  return serviceEvent("WARN", `${lines} lost here while writing failed (${errorMessage(error)})`, time);
}
