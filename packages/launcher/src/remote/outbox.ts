import type { LogEvent } from "@cruet/log-api";
import type { EventBatch } from "./event-channel.ts";

const MAX_EVENTS = 500_000;
const MAX_CHARACTERS = 128 * 2 ** 20;
const BATCH_EVENTS = 2000;

/** The events that the home's owner has not yet taken. */
export class Outbox {
  readonly #sender = `${process.pid} ${Math.random()}`;
  /** Closed batches, oldest first. One that has been sent must be sent again exactly as it was. */
  #batches: EventBatch[] = [];
  #open: LogEvent[] = [];
  #count = 0;
  #characters = 0;
  #dropped = 0;
  #sequence = 0;

  get isEmpty(): boolean {
    return this.#count === 0 && this.#batches.length === 0 && this.#dropped === 0;
  }

  add(event: LogEvent): void {
    if (this.#count >= MAX_EVENTS || this.#characters >= MAX_CHARACTERS) this.#dropped++;
    else if (this.#put(event) >= BATCH_EVENTS) this.seal();
  }

  /** Closes the batch that is being filled, even an empty one, and returns its number. */
  seal(): number {
    if (this.#dropped > 0) {
      const message = `Process ${process.pid} dropped ${this.#dropped} events: the owner of the home did not take them in time`;
      this.#put({ time: Date.now(), level: "WARN", logger: "cruet.log", thread: "main", message, mdc: {} });
      this.#dropped = 0;
    }
    this.#batches.push({ sender: this.#sender, sequence: ++this.#sequence, events: this.#open });
    this.#open = [];
    return this.#sequence;
  }

  oldest(): EventBatch | undefined {
    if (this.#batches.length === 0 && !this.isEmpty) this.seal();
    return this.#batches[0];
  }

  remove(sequence: number): void {
    if (this.#batches[0]?.sequence !== sequence) return;
    for (const { message, stack } of this.#batches.shift()?.events ?? []) {
      this.#count--;
      this.#characters -= message.length + (stack?.length ?? 0);
    }
  }

  takeAll(): EventBatch[] {
    const batches: EventBatch[] = [];
    for (let batch = this.oldest(); batch; batch = this.oldest()) {
      batches.push(batch);
      this.remove(batch.sequence);
    }
    return batches;
  }

  /** Takes over what another process could not deliver. */
  adopt(batches: readonly EventBatch[]): void {
    this.#batches.push(...batches);
    for (const { message, stack } of batches.flatMap(({ events }) => events)) {
      this.#count++;
      this.#characters += message.length + (stack?.length ?? 0);
    }
  }

  #put(event: LogEvent): number {
    this.#count++;
    this.#characters += event.message.length + (event.stack?.length ?? 0);
    return this.#open.push(event);
  }
}
