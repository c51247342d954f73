// Spares the layouts a look at a message that its logger knows to be printable ASCII, with no quote or backslash.
// The text itself is noted, so that the note stays true whatever a filter or a rewrite policy does to the event.
import type { LogEvent } from "@cruet/log-api";
import { EventField } from "./event-field.ts";

export class PlainMessage extends EventField {
  readonly #text: string;

  private constructor(event: LogEvent) {
    super(event);
    this.#text = event.message;
  }

  /** The event must be new. */
  static note(event: LogEvent): void {
    new PlainMessage(event);
  }

  static is(text: string, event: LogEvent): boolean {
    return #text in event && event.#text === text;
  }
}
