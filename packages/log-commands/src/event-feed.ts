import { BoundedQueue } from "@cruet/delivery";
import type { LogEvent } from "@cruet/log-api";
import { sizeOfEvent } from "@cruet/log-api/event-size";
import { matcherOf } from "./arguments.ts";
import type { EventQuery, Subscription } from "./operations.ts";

export const DEFAULT_SIZE = 500;
const DEFAULT_BACKLOG = 100_000;
const MAX_CHARACTERS = 8 * 2 ** 20;

function latestEvents(maxCount: number, onDrop?: () => void): BoundedQueue<LogEvent> {
  return new BoundedQueue({ maxCount, maxSize: MAX_CHARACTERS, sizeOf: sizeOfEvent, overflow: "drop-oldest", onDrop });
}

/** The buffer of recent events, and those who follow it. Taking an event never waits for a follower. */
export class EventFeed {
  #recent = latestEvents(DEFAULT_SIZE);
  #followers: readonly ((event: LogEvent) => void)[] = [];

  doAppend(event: LogEvent): void {
    this.#recent.add(event);
    for (const follower of this.#followers) follower(event);
  }

  resize(size: number): void {
    const events = this.#recent.take();
    this.#recent = latestEvents(size);
    for (const event of events) this.#recent.add(event);
  }

  clear(): void {
    this.#recent.take();
  }

  find(query: EventQuery = {}): LogEvent[] {
    return this.#recent
      .peek()
      .filter(matcherOf(query))
      .slice(query.count ? -query.count : 0);
  }

  follow(query: EventQuery, backlog = DEFAULT_BACKLOG): Subscription {
    const matches = matcherOf(query);
    let missed = 0;
    const waiting = latestEvents(backlog, () => missed++);
    let isOpen = true;
    let wake: (() => void) | undefined;
    const follower = (event: LogEvent) => {
      if (!matches(event)) return;
      waiting.add(event);
      wake?.();
      wake = undefined;
    };
    for (const event of this.find(query)) waiting.add(event);
    missed = 0;
    this.#followers = [...this.#followers, follower];

    const take = () => {
      const batch = { events: waiting.take(), missed };
      missed = 0;
      return batch;
    };

    return {
      take,
      async next() {
        for (;;) {
          const batch = take();
          if (batch.events.length > 0) return batch;
          if (!isOpen) return undefined;
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        }
      },
      close: () => {
        isOpen = false;
        this.#followers = this.#followers.filter((other) => other !== follower);
        wake?.();
      },
    };
  }
}
