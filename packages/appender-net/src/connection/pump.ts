import { Retry } from "./retry.ts";

/** Less than the time after which the log service takes a flush for hung. */
const PATIENCE_MS = 6000;

export interface Channel<Item> {
  /** Resolves once the other side has the items. */
  send(items: readonly Item[]): Promise<void>;
  /** Why it can no longer be used. */
  readonly failure: Error | undefined;
}

export interface Queue<Item> {
  readonly length: number;
  /** The oldest items, as many as make one batch. */
  peek(): readonly Item[];
  /** Removes what `peek` gave last. */
  shift(): void;
}

/** Moves a queue's items through a channel, one batch at a time, and opens a new channel when one fails. */
export class Pump<Item> {
  sent = 0;
  readonly #queue: Queue<Item>;
  readonly #retry: Retry;
  readonly #waiters = new Set<() => void>();
  #wake: (() => void) | undefined;
  #isStalled = false;

  constructor(
    queue: Queue<Item>,
    open: (signal: AbortSignal) => Promise<Channel<Item>>,
    onOutage: (problem: string) => void,
  ) {
    this.#queue = queue;
    this.#retry = new Retry(async (signal) => {
      try {
        await this.#pump(await open(signal), signal);
      } finally {
        // Once the failure has been noted.
        setImmediate(() => this.#notify());
      }
    }, onOutage);
  }

  get problem(): string | undefined {
    return this.#retry.problem;
  }

  /** To be called when the queue has grown. */
  wake(): void {
    this.#wake?.();
  }

  reconnect(): void {
    this.#retry.restart();
    this.wake();
  }

  stop(): void {
    this.#retry.stop();
    this.#isStalled = true;
    this.wake();
    this.#notify();
  }

  /** Waits until all that is queued now has been sent, for as long as the other side is there and makes progress. */
  async drained(): Promise<void> {
    const goal = this.sent + this.#queue.length;
    while (this.sent < goal && this.#queue.length > 0 && !this.problem && !this.#isStalled) {
      await new Promise<void>((resolve) => {
        // Also what keeps the process alive meanwhile.
        const timer = setTimeout(() => {
          this.#isStalled = true;
          this.#notify();
        }, PATIENCE_MS);
        this.#waiters.add(() => resolve(void clearTimeout(timer)));
      });
    }
  }

  async #pump(channel: Channel<Item>, signal: AbortSignal): Promise<void> {
    // A flush must wait for a server that is back, though it has not yet shown that it takes events.
    this.#retry.problem = undefined;
    while (!signal.aborted) {
      const batch = this.#queue.peek();
      if (batch.length === 0) {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
        this.#wake = undefined;
        // A connection that has ended while it was idle is no outage: the next one may well work.
        if (channel.failure) return this.#retry.restart();
        continue;
      }
      await channel.send(batch);
      if (signal.aborted) return;
      this.#queue.shift();
      this.sent += batch.length;
      this.#isStalled = false;
      this.#retry.worked();
      this.#notify();
    }
  }

  #notify(): void {
    for (const waiter of this.#waiters) waiter();
    this.#waiters.clear();
  }
}
