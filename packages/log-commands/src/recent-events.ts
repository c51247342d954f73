import type { LogEvent } from "@cruet/log-api";

export const DEFAULT_SIZE = 500;
const MAX_CHARACTERS = 8 * 2 ** 20;

/** The latest events, bounded in number and in the text that they hold. */
export class RecentEvents {
  #ring: (LogEvent | undefined)[] = [];
  #weights: number[] = [];
  #size = DEFAULT_SIZE;
  #oldest = 0;
  #count = 0;
  #characters = 0;
  // Consecutive events nearly always share one MDC object, so it is measured once.
  #lastMdc: LogEvent["mdc"] | undefined;
  #lastMdcWeight = 0;

  /** Returns how many older events had to go. */
  add(event: LogEvent): number {
    const weight = this.#weigh(event);
    const before = this.#count;
    while (this.#count > 0 && (this.#count === this.#size || this.#characters + weight > MAX_CHARACTERS)) {
      this.#characters -= this.#weights[this.#oldest] as number;
      this.#ring[this.#oldest] = undefined;
      this.#oldest = this.#wrap(this.#oldest + 1);
      this.#count--;
    }
    const slot = this.#wrap(this.#oldest + this.#count);
    this.#ring[slot] = event;
    this.#weights[slot] = weight;
    this.#characters += weight;
    return before - this.#count++;
  }

  /** The oldest first. */
  list(): LogEvent[] {
    return Array.from({ length: this.#count }, (_, index) => this.#ring[this.#wrap(this.#oldest + index)] as LogEvent);
  }

  /** Empties it, and returns what it held. */
  take(): LogEvent[] {
    const events = this.list();
    [this.#ring, this.#weights, this.#oldest, this.#count, this.#characters] = [[], [], 0, 0, 0];
    return events;
  }

  resize(size: number): this {
    const events = this.take();
    this.#size = size;
    for (const event of events) this.add(event);
    return this;
  }

  #wrap(index: number): number {
    return index < this.#size ? index : index - this.#size;
  }

  #weigh({ message, stack, mdc }: LogEvent): number {
    if (mdc !== this.#lastMdc) {
      this.#lastMdc = mdc;
      this.#lastMdcWeight = 0;
      for (const key in mdc) {
        const value = mdc[key];
        this.#lastMdcWeight += typeof value === "string" ? value.length : 8;
      }
    }
    return message.length + (stack === undefined ? 0 : stack.length) + this.#lastMdcWeight;
  }
}
