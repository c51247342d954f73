import type { AppenderContext, LogEvent } from "cruet/log";

/** A queue that holds more than this is full, whatever its appender's `bufferSize` says. */
const MAX_CHARACTERS = 16 * 2 ** 20;

/** Events in the order in which they came, each on its way to the references of one appender. */
export class EventQueue {
  #runs: { readonly context: AppenderContext; readonly events: LogEvent[] }[] = [];
  #length = 0;
  #characters = 0;
  #isDraining = false;

  isFull(capacity: number): boolean {
    return this.#length >= capacity || this.#characters >= MAX_CHARACTERS;
  }

  add(event: LogEvent, context: AppenderContext): void {
    const last = this.#runs.at(-1);
    if (last?.context === context) last.events.push(event);
    else this.#runs.push({ context, events: [event] });
    this.#length++;
    this.#characters += event.message.length;
  }

  drain(): void {
    // An appender behind the queue may log. Its events then wait their turn, which keeps the order.
    if (this.#isDraining) return;
    this.#isDraining = true;
    while (this.#length > 0) {
      const runs = this.#runs;
      [this.#runs, this.#length, this.#characters] = [[], 0, 0];
      for (const { context, events } of runs) context.forward(events, { buffered: true });
    }
    this.#isDraining = false;
  }
}
