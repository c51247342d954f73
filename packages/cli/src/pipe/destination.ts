import { setTimeout as delay } from "node:timers/promises";
import {
  type BatchReceipt,
  createInstance,
  type Diagnostics,
  EVENT_CHANNEL,
  type EventBatch,
  type Instance,
  LOG_SERVICE_LOCATION,
} from "@cruet/launcher";
import type { LogEvent } from "@cruet/log-api";
import { callOwner, type Home, HomeInUseError } from "@cruet/runtime";
import type { MessageSocket } from "@cruet/toolkit";

const RETRY_MS = 25;

/** A home's log: reached through the process that owns the home or, whenever there is none, by becoming that process. */
export class Destination {
  readonly #home: Home;
  readonly #diagnostics: Diagnostics;
  readonly #onStopped: () => void;
  #own: Instance | undefined;
  #owner: MessageSocket<BatchReceipt, EventBatch> | undefined;

  /** `onStopped` hears of a `cruet stop` that was meant for this process. */
  constructor(home: Home, diagnostics: Diagnostics, onStopped: () => void) {
    this.#onStopped = onStopped;
    this.#home = home;
    this.#diagnostics = diagnostics;
  }

  async open(): Promise<void> {
    while (!this.#own && !this.#owner) {
      const owner = await callOwner<BatchReceipt, EventBatch>(this.#home, EVENT_CHANNEL);
      if (owner?.served) this.#owner = owner.connection;
      else if (owner || !(await this.#takeHome())) await delay(RETRY_MS);
    }
  }

  /** Resolves when the events have been written, which keeps a fast writer from outrunning a slow appender. */
  async write(events: readonly LogEvent[]): Promise<void> {
    for (await this.open(); this.#owner; await this.open()) {
      await this.#owner.send({ events });
      if (await this.#owner.receive()) return;
      this.#owner = undefined;
    }
    for (const event of events) this.#own?.hub.publish(event);
    await this.#own?.hub.flush();
  }

  async close(): Promise<void> {
    this.#owner?.close();
    await this.#own?.stop();
  }

  async #takeHome(): Promise<boolean> {
    try {
      const runs = ({ record }: { record: { location: string } }) => record.location === LOG_SERVICE_LOCATION;
      this.#own = await createInstance({ home: this.#home, diagnostics: this.#diagnostics, runs, endsProcess: true });
      void this.#own.stopped.then(this.#onStopped);
      await this.#own.boot();
      return true;
    } catch (error) {
      if (error instanceof HomeInUseError) return false;
      throw error;
    }
  }
}
