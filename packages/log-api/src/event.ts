import type { Level } from "./levels.ts";

export type MdcValue = string | number | boolean;
export type Mdc = Readonly<Record<string, MdcValue>>;

export interface Location {
  readonly class: string;
  readonly method: string;
  readonly file: string;
  readonly line: number;
}

/** One line of the log. All appenders are handed the same object, so none may change it. */
export interface LogEvent {
  /** Milliseconds since the epoch. */
  readonly time: number;
  readonly level: Level;
  readonly logger: string;
  readonly thread: string;
  readonly message: string;
  /** The diagnostic context. For a bundle's events it has `bundle.id`, `bundle.name` and `bundle.version`. */
  readonly mdc: Mdc;
  /** The keys of `mdc` whose text is JSON that stands for an object, an array or null, and was not logged as a string. */
  readonly jsonKeys?: readonly string[];
  /** The error's trace and those of its causes, without a final line break. */
  readonly stack?: string;
  /** How many characters at the start of `stack` are the error's type and message, if that is known. */
  readonly headlineLength?: number;
  readonly ndc?: string;
  readonly marker?: string;
  /** The caller's place. Captured only when a layout on the event's way prints it. */
  readonly location?: Location;
}

/** The symbolic name of the bundle that an event with this MDC is from. */
export function bundleOf(mdc: Mdc): string | undefined {
  return mdc["bundle.name"]?.toString();
}

export function isSameBundle(one: Mdc, other: Mdc): boolean {
  return (
    one["bundle.id"] === other["bundle.id"] &&
    one["bundle.name"] === other["bundle.name"] &&
    one["bundle.version"] === other["bundle.version"]
  );
}
