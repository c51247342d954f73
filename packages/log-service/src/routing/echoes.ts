import { AsyncLocalStorage } from "node:async_hooks";
import type { LogEvent } from "@cruet/log-api";

interface Cause {
  readonly appender: object;
  readonly event: LogEvent | undefined;
}

/**
 * Keeps an appender that logs from feeding on its own output. An event that is logged while an appender is at work
 * goes to all appenders but that one, and but those whose work led up to it.
 */
export class Echoes {
  /** Set by an appender for the length of a synchronous call. Plain fields, because this is on every event's way. */
  appender: object | undefined;
  event: LogEvent | undefined;
  // Both are made on first use: an active AsyncLocalStorage slows every await in the process.
  #asyncCause: AsyncLocalStorage<Cause> | undefined;
  #causes: WeakMap<LogEvent, ReadonlySet<object>> | undefined;

  get isInsideAppender(): boolean {
    return this.appender !== undefined || this.#asyncCause?.getStore() !== undefined;
  }

  /** Runs work that may go on after it has returned. */
  following<Result>(appender: object, event: LogEvent | undefined, work: () => Result): Result {
    this.#asyncCause ??= new AsyncLocalStorage();
    return this.#asyncCause.run({ appender, event }, work);
  }

  /** Called for each new event, on the stack of the code that logged it. */
  note(event: LogEvent): void {
    const cause = this.appender ? { appender: this.appender, event: this.event } : this.#asyncCause?.getStore();
    if (cause) this.derive(event, cause.event, cause.appender);
  }

  /** Records that `event` came of `original`, and of `appender` if one is given. */
  derive(event: LogEvent, original: LogEvent | undefined, appender?: object): void {
    const inherited = original && this.#causes?.get(original);
    if (!appender && !inherited) return;
    this.#causes ??= new WeakMap();
    this.#causes.set(event, new Set([...(inherited ?? []), ...(appender ? [appender] : [])]));
  }

  isEchoOf(event: LogEvent, appender: object): boolean {
    return this.#causes?.get(event)?.has(appender) === true;
  }
}
