import type { LogEvent, Mdc } from "@cruet/log-api";

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what JSON escapes
const NEEDS_ESCAPE = /["\\\x00-\x1f\ud800-\udfff]/;

/** What goes between the quotes. Most text needs no change, and the test is faster than JSON.stringify. */
export function escaped(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text).slice(1, -1) : text;
}

/** `,"name":value`, or nothing for undefined. */
export function member(name: string, value: unknown): string {
  return value === undefined ? "" : `,"${escaped(name)}":${JSON.stringify(value)}`;
}

/** The members of an MDC, with commas between them. From one event to the next, few values change, so each is kept. */
export function mdcMembers(nameOf: (key: string) => string): (mdc: Mdc) => string {
  const known: { key: string; name: string; value: unknown; text: string }[] = [];
  return (mdc) => {
    let [text, index] = ["", 0];
    for (const key in mdc) {
      const value = mdc[key];
      let slot = known[index];
      if (slot?.key !== key) {
        slot = { key, name: `${index > 0 ? "," : ""}"${escaped(nameOf(key))}":`, value: undefined, text: "" };
        known[index] = slot;
      }
      if (slot.value !== value || slot.text === "") {
        slot.value = value;
        slot.text = slot.name + (typeof value === "string" ? `"${escaped(value)}"` : JSON.stringify(value ?? null));
      }
      text += slot.text;
      index++;
    }
    return text;
  };
}

export interface JsonShape {
  /** All before the message's text. It may depend on the time, the level, the logger and the thread. */
  opening(event: LogEvent): string;
  /** The members that come of the MDC. */
  context(mdc: Mdc): string;
  /** The members for what few events have: a stack trace, an NDC, a marker, a location. */
  extras(event: LogEvent): string;
}

/** Like a folded pattern, it renews the text around the message only when that changes. */
export function jsonFormat({ opening, context, extras }: JsonShape, lineEnd: string): (event: LogEvent) => string {
  let last: LogEvent | undefined;
  let uses = 0;
  let [before, members, after] = ["", "", ""];
  return (event) => {
    const { time, level, logger, thread, mdc, message } = event;
    if (time !== last?.time || level !== last.level || logger !== last.logger || thread !== last.thread)
      before = opening(event);
    if (mdc !== last?.mdc) {
      members = context(mdc);
      after = `"${members}}${lineEnd}`;
      uses = 0;
    } else if (++uses === 2) {
      // It looks like staying, so it is worth making flat, which join() does.
      after = ['"', members, "}", lineEnd].join("");
    }
    last = event;
    const isPlain = (event.stack ?? event.ndc ?? event.marker ?? event.location) === undefined;
    return before + escaped(message) + (isPlain ? after : `"${members}${extras(event)}}${lineEnd}`);
  };
}
