import { types } from "node:util";
import type { AppenderContext, LogEvent, Mdc } from "@cruet/log-api";
import { isPromiseLike, withTimeout } from "@cruet/toolkit";
import type { BuiltInAppender } from "../config/dialect.ts";
import { Backlog, STALL_MS } from "./backlog.ts";
import type { Echoes } from "./echoes.ts";
import type { FailureHandler } from "./failure.ts";
import { type Alarms, Health } from "./health.ts";
import { anyWouldKeep, follow, type Gate, type Link } from "./link.ts";

const ACTIVATION_RETRY_MS = 1000;

/** What an appender needs of the service around it. */
export interface AppenderSurroundings extends Alarms {
  readonly echoes: Echoes;
  buffering(work: () => void): void;
  getProperty: AppenderContext["getProperty"];
}

export interface AppenderParts {
  readonly name: string;
  readonly type: string;
  /** Undefined for an appender that is left out: its events count as failed, and its problem is already reported. */
  readonly appender: BuiltInAppender | undefined;
  readonly target?: string | undefined;
  readonly isSideChannel?: boolean | undefined;
  /** The symbolic name of the fragment that brought it. */
  readonly fragment?: string | undefined;
  readonly gate: Gate;
  readonly refs: readonly Link[];
  readonly usesLocation: boolean;
  readonly onFailure: FailureHandler;
  readonly buildChild?: ((values: Mdc, onFailure: FailureHandler) => ManagedAppender) | undefined;
}

/** An appender in service: its filters, its life from activation to close, and its queue while it is busy. */
export class ManagedAppender {
  readonly parts: AppenderParts;
  readonly health: Health;
  readonly #surroundings: AppenderSurroundings;
  readonly #backlog = new Backlog();
  readonly #children = new Set<ManagedAppender>();
  #state: "new" | "starting" | "active" | "failed-to-start" | "closed" = "new";
  #isAsync: boolean;
  #startFailure: { error: unknown; at: number } | undefined;

  constructor(parts: AppenderParts, surroundings: AppenderSurroundings) {
    this.parts = parts;
    this.health = new Health(parts.name, parts.onFailure, surroundings);
    this.#surroundings = surroundings;
    this.#isAsync = types.isAsyncFunction(parts.appender?.append);
  }

  activate(): void {
    const { appender } = this.parts;
    if (!appender || (this.#state !== "new" && this.#state !== "failed-to-start")) return;
    this.#state = "starting";
    const started = () => {
      if (this.#state === "starting") this.#state = "active";
    };
    const failed = (error: unknown) => {
      this.health.fail(error, [], false);
      this.#startFailure = { error, at: Date.now() };
      if (this.#state === "starting") this.#state = "failed-to-start";
    };
    try {
      const result = appender.activateOptions?.(this.#createContext());
      if (isPromiseLike(result)) this.#await(result, started, failed);
      else started();
    } catch (error) {
      failed(error);
    }
  }

  /** Never throws. */
  deliver(event: LogEvent): void {
    const { echoes } = this.#surroundings;
    const { gate, fragment } = this.parts;
    // The second test catches what the first cannot follow, such as a timer that a synchronous append has set.
    if (echoes.isEchoOf(event, this) || (fragment !== undefined && event.mdc["bundle.name"] === fragment)) return;
    const { appender: outerAppender, event: outerEvent } = echoes;
    echoes.appender = this;
    // Storing a new object in an old one is dear, and inside another appender it is there already.
    if (outerEvent !== event) echoes.event = event;
    if (gate.admits(event)) {
      if (this.#state === "failed-to-start" && Date.now() - (this.#startFailure?.at ?? 0) > ACTIVATION_RETRY_MS)
        this.activate();
      if (!this.#backlog.isBusy) this.#append(event);
      else if (!this.#backlog.add(event)) this.health.drop();
    }
    echoes.appender = outerAppender;
    if (outerEvent !== event) echoes.event = outerEvent;
  }

  wouldKeep(event: LogEvent): boolean {
    const { appender, isSideChannel, gate, refs } = this.parts;
    if (!appender || isSideChannel || this.health.isFailing || !gate.admits(event)) return false;
    return refs.length === 0 || anyWouldKeep(refs, event);
  }

  /** Has the appender write what it holds, without waiting for anything. */
  flushNow(): void {
    void this.#call("flush");
    for (const child of this.#children) child.flushNow();
  }

  async flush(): Promise<void> {
    if (await this.#backlog.settled()) await this.#call("flush");
    await Promise.all([...this.#children].map((child) => child.flush()));
    this.health.noteDrops();
  }

  /** All of it happens before the first await unless the appender is asynchronous, so a reload keeps the order. */
  async close(): Promise<void> {
    if (this.#backlog.isBusy && !(await this.#backlog.settled())) {
      this.health.fail(new Error(`a call has not ended after ${STALL_MS / 1000} seconds`), this.#backlog.takeAll());
    }
    const flushing = this.#call("flush");
    if (flushing) await flushing;
    const closing = this.#call("close");
    this.#state = "closed";
    if (closing) await closing;
    this.health.noteDrops();
    await Promise.all([...this.#children].map((child) => child.close()));
  }

  /** At exit nothing can be awaited any more, so the events that still wait are handed to the error handler. */
  abandonBacklog(): void {
    if (this.#backlog.length > 0) this.health.fail(new Error("the process ended first"), this.#backlog.takeAll());
  }

  #append(event: LogEvent): void {
    const { appender, fragment, refs } = this.parts;
    // Built-in appenders can still write once closed, which serves whatever logs after the service has stopped.
    const isReady = this.#state === "active" || (this.#state === "closed" && fragment === undefined);
    if (!appender || !isReady) {
      if (this.#state === "closed" && refs.length > 0) follow(refs, event);
      else if (this.#state === "failed-to-start") this.health.fail(this.#startFailure?.error, [event]);
      else this.health.leaveOut(event);
      return;
    }
    const failures = this.health.counts.errors;
    this.health.counts.written++;
    try {
      const result = this.#isAsync
        ? this.#surroundings.echoes.following(this, event, () => appender.append(event))
        : appender.append(event);
      if (result !== undefined && isPromiseLike(result)) {
        this.#isAsync = true;
        this.#await(
          result,
          () => this.health.succeeded(failures),
          (error) => this.health.failAccepted(error, [event]),
        );
      } else this.health.succeeded(failures);
    } catch (error) {
      this.health.failAccepted(error, [event]);
    }
  }

  #await(call: PromiseLike<unknown>, succeeded: () => void, failed: (error: unknown) => void): void {
    this.#backlog.callBegan();
    void Promise.resolve(call)
      .then(succeeded, failed)
      .then(() => {
        this.#backlog.callSettled();
        const { echoes } = this.#surroundings;
        while (!this.#backlog.isBusy) {
          const event = this.#backlog.next();
          if (!event) break;
          [echoes.appender, echoes.event] = [this, event];
          this.#append(event);
        }
        [echoes.appender, echoes.event] = [undefined, undefined];
      });
  }

  /** Returns a promise only if the appender did. */
  #call(method: "flush" | "close"): Promise<void> | undefined {
    if (this.#state === "new" || this.#state === "closed" || (method === "flush" && this.#state !== "active"))
      return undefined;
    const failed = (error: unknown) => this.health.fail(error, []);
    try {
      const result = this.parts.appender?.[method]?.();
      if (!isPromiseLike(result)) return undefined;
      return this.#whileProgressing(
        Promise.resolve(result).then(() => {}, failed),
        method,
      );
    } catch (error) {
      failed(error);
      return undefined;
    }
  }

  async #whileProgressing(call: Promise<void>, method: string): Promise<void> {
    const ended = call.then(() => true);
    let written: number | undefined;
    do {
      written = this.health.described?.().written;
      if (await withTimeout(ended, STALL_MS, () => false)) return;
    } while (written !== this.health.described?.().written);
    this.health.fail(new Error(`${method}() has not ended after ${STALL_MS / 1000} seconds`), []);
  }

  #createContext(): AppenderContext {
    const { refs, buildChild, name } = this.parts;
    const { echoes, buffering } = this.#surroundings;
    return {
      forward(events, { buffered = false } = {}) {
        const forwardAll = () => {
          for (const event of events) {
            if (echoes.event !== undefined && echoes.event !== event && !buffered) echoes.derive(event, echoes.event);
            follow(refs, event);
          }
        };
        if (buffered) buffering(forwardAll);
        else forwardAll();
      },
      createChild: (values) => {
        if (!buildChild) throw new Error(`"${name}" has no nested appender to make children from`);
        const child = buildChild(values, ({ error, events }) => {
          this.health.failAccepted(error, events);
          return [];
        });
        this.#children.add(child);
        child.activate();
        return {
          append: (event) => child.deliver(event),
          close: () => void child.close().then(() => this.#children.delete(child)),
        };
      },
      fail: (error, events = []) => this.health.failAccepted(error, events, this.#state !== "starting"),
      warn: (cause, fix) => this.health.warn(cause, fix),
      describe: (status) => {
        this.health.described = status;
      },
      getProperty: this.#surroundings.getProperty,
      countDropped: (count) => {
        this.health.counts.written -= count;
        this.health.counts.dropped += count;
      },
    };
  }
}
