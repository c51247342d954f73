import { errorMessage, printError } from "@cruet/toolkit";
import type { Route } from "./backend.ts";
import { callerLocation, type EntryPoint } from "./call-site.ts";
import type { LogEvent, Mdc } from "./event.ts";
import type { LogHub } from "./hub.ts";
import { type Level, RANK } from "./levels.ts";
import { currentMdc } from "./mdc.ts";
import { appendValues, formatMessage, limitLength } from "./message.ts";
import { renderError } from "./stack-trace.ts";
import { describeValue, isError } from "./values.ts";

type Draft = { -readonly [Key in keyof LogEvent]: LogEvent[Key] };

/** One bundle's use of one logger name: where its calls become events. */
export class Source {
  /** A call below this rank is over after one comparison. Zero also stands for "not known yet". */
  threshold = 0;
  readonly name: string;
  readonly #hub: LogHub;
  readonly #stamp: Mdc;
  #route: Route | undefined;

  constructor(hub: LogHub, name: string, stamp: Mdc) {
    this.#hub = hub;
    this.name = name;
    this.#stamp = stamp;
    hub.noteLogger(name);
  }

  forgetRoute(): void {
    this.#route = undefined;
    this.threshold = 0;
  }

  isEnabled(rank: number): boolean {
    return rank >= this.threshold && rank >= (this.#route ?? this.#findRoute()).threshold;
  }

  /** `entry` is the function that the user called; the caller's place is the frame below it. */
  log(level: Level, rank: number, entry: EntryPoint, first: unknown, args: readonly unknown[]): void {
    try {
      if (rank < (this.#route ?? this.#findRoute()).threshold) return;
      const last = args.length > 0 ? args[args.length - 1] : first;
      const error = isError(last) ? last : isError(first) ? first : undefined;
      const appendable = error === last && error !== undefined ? args.length - 1 : args.length;
      const message =
        typeof first !== "string"
          ? appendValues(isError(first) ? errorMessage(first) : describeValue(first), args, 0, appendable)
          : args.length > 0
            ? formatMessage(first, args, appendable)
            : first;
      this.emit(level, limitLength(message), error, entry);
    } catch (failure) {
      // Only the likes of a stack overflow get here.
      printError(`A log call of ${this.name} failed: ${errorMessage(failure)}`);
    }
  }

  emitIfEnabled(level: Level, message: string, error?: unknown): void {
    if (this.isEnabled(RANK[level])) this.emit(level, message, error, undefined);
  }

  emit(level: Level, message: string, error: unknown, entry: EntryPoint | undefined): void {
    const route = this.#route ?? this.#findRoute();
    const event: Draft = {
      time: Date.now(),
      level,
      logger: this.name,
      thread: "main",
      message,
      mdc: currentMdc(this.#stamp),
    };
    if (error !== undefined) event.stack = limitLength(renderError(error, route.annotatesFrames));
    if (route.wantsLocation && entry) event.location = callerLocation(entry);
    route.deliver(event);
  }

  #findRoute(): Route {
    this.#hub.subscribe(this);
    const route = this.#hub.route(this.name);
    this.#route = route;
    this.threshold = route.threshold;
    return route;
  }
}
