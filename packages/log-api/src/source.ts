import { errorMessage, printError } from "@cruet/toolkit";
import type { Route } from "./backend.ts";
import { callerLocation, type EntryPoint } from "./call-site.ts";
import { currentScope, mdcIn, withValues } from "./context.ts";
import { bundleOf, isSameBundle, type LogEvent, type Mdc } from "./event.ts";
import type { LogHub } from "./hub.ts";
import { type Level, RANK } from "./levels.ts";
import { appendValues, formatMessage, limitLength, makesPlainMessage, templateOf } from "./message.ts";
import { renderTrace, renderWithHeadline } from "./stack-trace.ts";
import { withActiveSpan } from "./trace-context.ts";
import { withoutOwnFrames } from "./trace-text.ts";
import { describeValue, isError, messageOfError } from "./values.ts";

type Draft = { -readonly [Key in keyof LogEvent]: LogEvent[Key] };

/** What a logger adds to each of its events. */
export interface Binding {
  /** The bound fields and the bundle's own keys, which take precedence. */
  readonly mdc: Mdc;
  readonly marker: string | undefined;
  readonly jsonKeys: LogEvent["jsonKeys"];
}

let threadName = "main";

export function nameThisThread(name: string): void {
  threadName = name;
}

/** One bundle's use of one logger name: where its calls become events. */
export class Source {
  /** A call below this rank is over after one comparison. Zero also stands for "not known yet". */
  threshold = 0;
  readonly name: string;
  readonly binding: Binding;
  readonly #hub: LogHub;
  #route: Route | undefined;

  constructor(hub: LogHub, name: string, stamp: Mdc) {
    this.#hub = hub;
    this.name = name;
    this.binding = { mdc: stamp, marker: undefined, jsonKeys: undefined };
    hub.noteLogger(name, stamp["bundle.id"]);
  }

  forgetRoute(): void {
    this.#route = undefined;
    this.threshold = 0;
  }

  isEnabled(rank: number): boolean {
    return rank >= this.threshold && rank >= this.#currentRoute().threshold;
  }

  /** `jsonKeys` names the fields that a bridge has turned into JSON. */
  withFields(fields: object, base = this.binding, jsonKeys?: LogEvent["jsonKeys"]): Binding {
    const [mdc, stamp] = [withValues(base.mdc, fields), this.binding.mdc];
    return {
      mdc: Object.freeze(isSameBundle(mdc, stamp) ? mdc : Object.assign(mdc, stamp)),
      marker: base.marker,
      jsonKeys: base.jsonKeys?.filter((key) => !Object.hasOwn(fields, key)).concat(jsonKeys ?? []) ?? jsonKeys,
    };
  }

  /** A call in SLF4J's style. `entry` is the function that the user called; the caller's place is the frame below it. */
  log(level: Level, rank: number, binding: Binding, entry: EntryPoint, first: unknown, args: readonly unknown[]): void {
    try {
      if (rank < this.#currentRoute().threshold) return;
      const last = args.length > 0 ? args[args.length - 1] : first;
      const error = isError(last) ? last : isError(first) ? first : undefined;
      const appendable = error === last && error !== undefined ? args.length - 1 : args.length;
      const template = typeof first === "string" && args.length > 0 ? templateOf(first) : undefined;
      const message = template
        ? formatMessage(template, args, appendable)
        : appendValues(isError(first) ? messageOfError(first) : describeValue(first), args, 0, appendable);
      const event = this.#eventOf(level, message, error, binding, entry, false);
      this.#currentRoute().deliver(event, template !== undefined && makesPlainMessage(template, args));
    } catch (failure) {
      // Only a failure such as a stack overflow gets here.
      printError(`A log call of ${this.name} failed: ${errorMessage(failure)}`);
    }
  }

  /** A finished message. `error` is an Error, or the text of a stack trace. Cruet's own frames are left out of both. */
  write(level: Level, message: string, error?: unknown, binding = this.binding, entry?: EntryPoint): void {
    if (!this.isEnabled(RANK[level])) return;
    const shown = message.includes("\n") ? withoutOwnFrames(message) : message;
    const event = this.#eventOf(level, shown, error, binding, entry, true);
    this.#currentRoute().deliver(event);
  }

  #eventOf(
    level: Level,
    message: string,
    error: unknown,
    binding: Binding,
    entry: EntryPoint | undefined,
    hidesOwnFrames: boolean,
  ): LogEvent {
    const route = this.#currentRoute();
    const scope = currentScope();
    const mdc = withActiveSpan(scope === undefined ? binding.mdc : mdcIn(scope, binding.mdc));
    const event: Draft = {
      time: Date.now(),
      level,
      logger: this.name,
      thread: threadName,
      message: limitLength(message),
      mdc,
    };
    if (error !== undefined) {
      const annotate = route.annotatesFrames;
      const { stack, headlineLength } =
        typeof error === "string" ? renderTrace(error, annotate) : renderWithHeadline(error, annotate, hidesOwnFrames);
      event.stack = limitLength(stack);
      event.headlineLength = headlineLength;
    }
    if (binding.jsonKeys !== undefined) event.jsonKeys = binding.jsonKeys;
    if (scope?.ndc !== undefined) event.ndc = scope.ndc;
    if (binding.marker !== undefined) event.marker = binding.marker;
    if (route.wantsLocation && entry) event.location = callerLocation(entry);
    return event;
  }

  #currentRoute(): Route {
    return this.#route ?? this.#findRoute();
  }

  #findRoute(): Route {
    this.#hub.subscribe(this);
    const route = this.#hub.route(this.name, bundleOf(this.binding.mdc));
    this.#route = route;
    this.threshold = route.threshold;
    return route;
  }
}
