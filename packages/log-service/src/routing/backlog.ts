import type { LogEvent } from "@cruet/log-api";

const MAX_EVENTS = 100_000;
const MAX_CHARACTERS = 64 * 2 ** 20;
/** Shorter than the time that a bundle has to stop, so that a hung appender cannot cost the others their flush. */
export const STALL_MS = 8000;

/** The events that wait for an appender whose last call has not settled. */
export class Backlog {
  #events: (LogEvent | undefined)[] = [];
  #first = 0;
  #characters = 0;
  /** When the unsettled call began, if there is one. */
  #busySince: number | undefined;
  #waiters: { remaining: number; resolve: () => void }[] = [];

  get isBusy(): boolean {
    return this.#busySince !== undefined;
  }

  get length(): number {
    return this.#events.length - this.#first;
  }

  /** False if there is no room. */
  add(event: LogEvent): boolean {
    if (this.length >= MAX_EVENTS || this.#characters >= MAX_CHARACTERS) return false;
    this.#events.push(event);
    this.#characters += sizeOf(event);
    return true;
  }

  callBegan(): void {
    this.#busySince = Date.now();
  }

  callSettled(): void {
    this.#busySince = undefined;
  }

  /** Called when the call before is over, so it is also how those who wait learn of progress. */
  next(): LogEvent | undefined {
    if (this.#waiters.length > 0) {
      for (const waiter of this.#waiters) if (waiter.remaining-- === 0) waiter.resolve();
      this.#waiters = this.#waiters.filter(({ remaining }) => remaining >= 0);
    }
    const event = this.#events[this.#first];
    if (!event) return undefined;
    this.#events[this.#first++] = undefined;
    this.#characters -= sizeOf(event);
    if (this.#first * 2 >= this.#events.length) [this.#events, this.#first] = [this.#events.slice(this.#first), 0];
    return event;
  }

  takeAll(): LogEvent[] {
    const events: LogEvent[] = [];
    for (let event = this.next(); event; event = this.next()) events.push(event);
    return events;
  }

  /** Resolves to true once the events that are here now have been appended, or to false if a call stalls. */
  settled(): Promise<boolean> {
    if (!this.isBusy) return Promise.resolve(true);
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const watch = () => {
        const left = STALL_MS - (Date.now() - (this.#busySince ?? Date.now()));
        if (left <= 0) resolve(false);
        else timer = setTimeout(watch, left);
      };
      const done = () => {
        clearTimeout(timer);
        resolve(true);
      };
      this.#waiters.push({ remaining: this.length, resolve: done });
      watch();
    });
  }
}

function sizeOf({ message, stack }: LogEvent): number {
  return message.length + (stack?.length ?? 0);
}
