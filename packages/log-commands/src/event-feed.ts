import type { LogEvent } from "@cruet/log-api";
import { matcherOf } from "./arguments.ts";
import type { EventQuery, Subscription } from "./operations.ts";
import { RecentEvents } from "./recent-events.ts";

const DEFAULT_BACKLOG = 100_000;

/** The buffer of recent events, and those who follow it. Taking an event never waits for a follower. */
export class EventFeed {
  readonly recent = new RecentEvents();
  #followers: readonly ((event: LogEvent) => void)[] = [];

  doAppend(event: LogEvent): void {
    this.recent.add(event);
    for (const follower of this.#followers) follower(event);
  }

  find(query: EventQuery = {}): LogEvent[] {
    return this.recent
      .list()
      .filter(matcherOf(query))
      .slice(query.count ? -query.count : 0);
  }

  follow(query: EventQuery, backlog = DEFAULT_BACKLOG): Subscription {
    const matches = matcherOf(query);
    const waiting = new RecentEvents().resize(backlog);
    let missed = 0;
    let isOpen = true;
    let wake: (() => void) | undefined;
    const follower = (event: LogEvent) => {
      if (!matches(event)) return;
      missed += waiting.add(event);
      wake?.();
      wake = undefined;
    };
    for (const event of this.find(query)) waiting.add(event);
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
