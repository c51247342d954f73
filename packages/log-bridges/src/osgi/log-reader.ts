import type { Level, LogEvent } from "@cruet/log-api";
import type { ServiceFactory } from "@cruet/runtime";
import { EventEmitter } from "eventemitter3";

const ENTRIES = 100;
const NUMBERS: Readonly<Record<Level, number>> = { FATAL: 1, ERROR: 1, WARN: 2, INFO: 3, DEBUG: 4, TRACE: 4 };

type Subscribe = (append: (event: LogEvent) => void) => () => void;
type LogEntry = ReturnType<typeof entryOf>;
type LogListener = ((entry: LogEntry) => void) | { logged(entry: LogEntry): void };

function entryOf({ time, level, logger, thread, message, mdc, stack }: LogEvent) {
  const bundle = {
    id: Number(mdc["bundle.id"] ?? 0),
    symbolicName: mdc["bundle.name"],
    version: mdc["bundle.version"],
  };
  return {
    time,
    level: NUMBERS[level],
    logLevel: level,
    loggerName: logger,
    thread,
    message,
    exception: stack,
    bundle,
    mdc,
  };
}

/** OSGi's LogReaderService: the latest entries, and listeners that leave with their bundle. */
export class LogReader implements ServiceFactory<{ removeAll(): void }> {
  readonly #latest: LogEvent[] = [];
  #next = 0;
  readonly #listeners = new EventEmitter<{ entry: [LogEntry] }>();
  readonly #subscribe: Subscribe;
  #unsubscribe: (() => void) | undefined;

  /** Listeners may log or throw, so they get a feed of their own, which exists only while there are any. */
  constructor(subscribe: Subscribe) {
    this.#subscribe = subscribe;
  }

  doAppend(event: LogEvent): void {
    this.#latest[this.#next] = event;
    this.#next = (this.#next + 1) % ENTRIES;
  }

  getService() {
    const own = new Map<LogListener, (entry: LogEntry) => void>();
    const removeLogListener = (listener: LogListener) => {
      const guarded = own.get(listener);
      if (guarded) this.#listeners.off("entry", guarded);
      own.delete(listener);
      if (this.#listeners.listenerCount("entry") > 0) return;
      this.#unsubscribe?.();
      this.#unsubscribe = undefined;
    };
    const addLogListener = (listener: LogListener) => {
      if (own.has(listener)) return;
      const guarded = (entry: LogEntry) => {
        try {
          if (typeof listener === "function") listener(entry);
          else listener.logged(entry);
        } catch {
          // As the specification has it.
          removeLogListener(listener);
        }
      };
      own.set(listener, guarded);
      this.#listeners.on("entry", guarded);
      this.#unsubscribe ??= this.#subscribe((event) => void this.#listeners.emit("entry", entryOf(event)));
    };
    const getLog = () =>
      [...this.#latest.slice(this.#next), ...this.#latest.slice(0, this.#next)].reverse().map(entryOf);
    return { getLog, addLogListener, removeLogListener, removeAll: () => [...own.keys()].forEach(removeLogListener) };
  }

  ungetService(_bundle: unknown, service: { removeAll(): void }): void {
    service.removeAll();
  }
}
