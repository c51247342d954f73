import type { LogEvent } from "./event.ts";
import { RANK } from "./levels.ts";

const MAX_EVENTS = 50_000;
const MAX_CHARACTERS = 16 * 2 ** 20;

/** Events that have no log service to go to yet. The levels are not known either, so all are kept while there is room. */
export class HeldEvents {
  #events: LogEvent[] = [];
  #characters = 0;
  #verbose = 0;
  #dropped = 0;

  add(event: LogEvent): void {
    const isVerbose = RANK[event.level] < RANK.INFO;
    // DEBUG and TRACE will most likely be switched off anyway, so they must not crowd out the rest.
    if (this.#isFull() && !isVerbose && this.#verbose > 0) {
      const { events, dropped } = this.take();
      const kept = events.filter(({ level }) => RANK[level] >= RANK.INFO);
      this.#dropped = dropped + events.length - kept.length;
      for (const earlier of kept) this.add(earlier);
    }
    if (this.#isFull()) {
      this.#dropped++;
      return;
    }
    this.#events.push(event);
    this.#characters += event.message.length + (event.stack?.length ?? 0);
    if (isVerbose) this.#verbose++;
  }

  take(): { events: LogEvent[]; dropped: number } {
    const taken = { events: this.#events, dropped: this.#dropped };
    [this.#events, this.#characters, this.#verbose, this.#dropped] = [[], 0, 0, 0];
    return taken;
  }

  #isFull(): boolean {
    return this.#events.length >= MAX_EVENTS || this.#characters >= MAX_CHARACTERS;
  }
}
