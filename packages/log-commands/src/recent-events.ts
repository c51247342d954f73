import { BoundedQueue } from "@cruet/delivery";
import type { LogEvent } from "@cruet/log-api";
import { sizeOfEvent } from "@cruet/log-api/event-size";

const MAX_CHARACTERS = 8 * 2 ** 20;

export function latestEvents(maxCount: number, onDrop?: () => void): BoundedQueue<LogEvent> {
  return new BoundedQueue({ maxCount, maxSize: MAX_CHARACTERS, sizeOf: sizeOfEvent, overflow: "drop-oldest", onDrop });
}

/**
 * What `latestEvents` would hold. Every event comes here and few are ever read, so it fills a page at a time, forgets a
 * whole page at once, and leaves the exact cut to the reader.
 */
export class RecentEvents {
  readonly #maxCount: number;
  #fullPage: LogEvent[] = [];
  #page: LogEvent[] = [];
  #pageSize = 0;

  constructor(maxCount: number) {
    this.#maxCount = maxCount;
  }

  add(event: LogEvent): void {
    this.#pageSize += sizeOfEvent(event);
    if (this.#page.push(event) < this.#maxCount && this.#pageSize <= MAX_CHARACTERS) return;
    this.#fullPage = this.#page;
    this.#page = [];
    this.#pageSize = 0;
  }

  list(): LogEvent[] {
    const latest = latestEvents(this.#maxCount);
    for (const event of this.#fullPage.concat(this.#page)) latest.add(event);
    return latest.take();
  }
}
