import { LEVELS } from "@cruet/log-api/levels";
import { type AppenderContext, AppenderSkeleton, type LogEvent } from "cruet/log";

/** A queue that holds more than this is written by the caller, whatever `bufferSize` says. */
const MAX_CHARACTERS = 16 * 2 ** 20;

/**
 * Queues events, and hands them to its appenders once the caller has given the event loop back.
 *
 * There is no second thread to wait for. So when the queue is full, `blocking` means that the caller writes it out;
 * without `blocking`, the new event is dropped and counted.
 */
export class AsyncAppender extends AppenderSkeleton {
  bufferSize = 128;
  blocking = true;
  /** Accepted for log4j's sake. The location is captured whenever a layout prints it. */
  locationInfo = false;

  #context: AppenderContext | undefined;
  #queue: LogEvent[] = [];
  #characters = 0;
  #scheduled: NodeJS.Immediate | undefined;
  #isDraining = false;
  /** By logger: how many were dropped, and the first of the most severe. */
  readonly #discarded = new Map<string, { count: number; worst: LogEvent }>();

  override activateOptions(context: AppenderContext): void {
    this.#context = context;
  }

  append(event: LogEvent): void {
    if (this.#queue.length >= Math.max(1, this.bufferSize) || this.#characters >= MAX_CHARACTERS) {
      if (!this.blocking) {
        this.#discard(event);
        return;
      }
      this.#drain();
    }
    this.#queue.push(event);
    this.#characters += event.message.length;
    this.#scheduled ??= setImmediate(() => this.flush());
  }

  override flush(): void {
    clearImmediate(this.#scheduled);
    this.#scheduled = undefined;
    this.#drain();
  }

  #drain(): void {
    // An appender behind this one may log. Its events then wait their turn, which keeps the order.
    if (this.#isDraining) return;
    this.#isDraining = true;
    while (this.#queue.length > 0 || this.#discarded.size > 0) {
      const events = this.#queue;
      this.#queue = [];
      this.#characters = 0;
      for (const { count, worst } of this.#discarded.values()) {
        const message = `Discarded ${count} messages due to full event buffer including: ${worst.message}`;
        events.push({ ...worst, message, stack: undefined });
      }
      this.#discarded.clear();
      this.#context?.forward(events, { buffered: true });
    }
    this.#isDraining = false;
  }

  #discard(event: LogEvent): void {
    const summary = this.#discarded.get(event.logger) ?? { count: 0, worst: event };
    this.#discarded.set(event.logger, summary);
    summary.count++;
    if (LEVELS.indexOf(event.level) > LEVELS.indexOf(summary.worst.level)) summary.worst = event;
    this.#context?.countDropped(1);
  }
}
