import { setTimeout as sleep } from "node:timers/promises";
import { errorCode, errorMessage } from "@cruet/toolkit";

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 5000;

/** Runs one connection after another, with a growing pause between those that fail. */
export class Retry {
  /** Why the last attempt failed, until one works. */
  problem: string | undefined;
  readonly #onOutage: (problem: string) => void;
  readonly #told = new Set<string>();
  #attempt = new AbortController();
  #delay = FIRST_DELAY_MS;
  #isStopped = false;

  /** `session` runs until its connection fails. `onOutage` hears of each new reason once in an outage. */
  constructor(session: (signal: AbortSignal) => Promise<unknown>, onOutage: (problem: string) => void) {
    this.#onOutage = onOutage;
    queueMicrotask(() => void this.#run(session));
  }

  /** For a session to call when it has got real work done. A server may accept a connection and refuse all else. */
  worked(): void {
    [this.problem, this.#delay] = [undefined, FIRST_DELAY_MS];
    this.#told.clear();
  }

  /** Ends the connection or the pause at hand. */
  restart(): void {
    this.worked();
    this.#attempt.abort();
  }

  stop(): void {
    this.#isStopped = true;
    this.#attempt.abort();
  }

  async #run(session: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
    while (!this.#isStopped) {
      this.#attempt = new AbortController();
      const failure = await session(this.#attempt.signal).catch((error) => error);
      if (this.#attempt.signal.aborted) continue;
      this.#attempt.abort();
      this.#attempt = new AbortController();
      this.#failed(failure);
      // Spread out, so that a thousand containers do not come back in the same instant.
      const pause = this.#delay * (0.5 + Math.random() / 2);
      this.#delay = Math.min(this.#delay * 2, LONGEST_DELAY_MS);
      await sleep(pause, undefined, { ref: false, signal: this.#attempt.signal }).catch(() => {});
    }
  }

  #failed(error: unknown): void {
    // A name with several addresses fails with one error for each, and no message of its own.
    this.problem = errorMessage(error instanceof AggregateError ? error.errors[0] : error);
    const reason = errorCode(error) ?? this.problem.replace(/\d+/g, "");
    if (this.#told.has(reason)) return;
    this.#told.add(reason);
    this.#onOutage(this.problem);
  }
}
