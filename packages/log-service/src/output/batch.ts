import type { Layout, LogEvent } from "@cruet/log-api";

/** An appender, as its output knows it. */
export interface OutputUser {
  readonly layout: Layout;
  readonly isBuffered: boolean;
  readonly isJournalled?: boolean;
  readonly bufferSize?: number | undefined;
  /** Hears of a failure that came to light after `write` had returned. */
  fail(error: unknown, events?: readonly LogEvent[]): void;
}

/** What an output holds between two writes. Each is a new object, because V8 stores into those more cheaply than into old ones. */
export class Batch {
  /** Stays empty if a journal has the text. */
  text = "";
  /** Kept beside the text, so that the events of a failed write can still go to an error handler. */
  readonly events: LogEvent[];
  /** Each user that follows another, with the index of its first event. */
  readonly #turns: { readonly user: OutputUser; readonly from: number }[];
  #user: OutputUser;

  constructor(first: LogEvent, user: OutputUser) {
    this.events = [first];
    this.#turns = [{ user, from: 0 }];
    this.#user = user;
  }

  add(event: LogEvent, user: OutputUser): void {
    if (user !== this.#user) {
      this.#user = user;
      this.#turns.push({ user, from: this.events.length });
    }
    this.events.push(event);
  }

  /** Tells each user, once, which of its events were not written. */
  fail(error: unknown): void {
    const turns = this.#turns;
    for (const user of new Set(turns.map((turn) => turn.user))) {
      const own = turns.flatMap((turn, index) =>
        turn.user === user ? this.events.slice(turn.from, turns[index + 1]?.from) : [],
      );
      user.fail(error, own);
    }
  }
}
