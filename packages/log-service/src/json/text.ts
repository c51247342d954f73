import type { LogEvent, Mdc } from "@cruet/log-api";
import { describeValue } from "@cruet/log-api/values";
import { PlainMessage } from "../plain-message.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what JSON escapes
const NEEDS_ESCAPE = /["\\\x00-\x1f\ud800-\udfff]/;
/** Text that is used this often is built again with join(), whose flat string is faster to copy. */
const STEADY_USES = 2;

/** Escapes text for a JSON string, without the quotes. Most text needs no change, so a quick test comes first. */
export function escaped(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text).slice(1, -1) : text;
}

/** Returns `,"name":value`, or an empty text if the value is undefined. */
export function member(name: string, value: unknown): string {
  return value === undefined ? "" : `,"${escaped(name)}":${JSON.stringify(value)}`;
}

/**
 * Makes a function that writes an MDC as JSON members. It caches each member's text, since few values change.
 * The values of `jsonKeys` are written as the JSON that they are, under the names that `mayNest` allows.
 */
export function mdcMembers(
  nameOf: (key: string) => string,
  mayNest = (_name: string) => true,
): (mdc: Mdc, jsonKeys?: LogEvent["jsonKeys"]) => string {
  const known: { key: string; name: string; nests: boolean; value: unknown; text: string; uses: number }[] = [];
  return (mdc, jsonKeys) => {
    let [text, index] = ["", 0];
    for (const key in mdc) {
      const value = mdc[key];
      let slot = known[index];
      if (slot?.key !== key) {
        const name = nameOf(key);
        const start = `${index > 0 ? "," : ""}"${escaped(name)}":`;
        slot = { key, name: start, nests: mayNest(name), value: undefined, text: "", uses: 0 };
        known[index] = slot;
      }
      index++;
      if (jsonKeys !== undefined && slot.nests && jsonKeys.includes(key)) {
        text += slot.name + nestedJson(value);
        continue;
      }
      if (slot.value !== value || slot.text === "") {
        slot.value = value;
        slot.text = slot.name + flatJson(value);
        slot.uses = 0;
      } else if (++slot.uses === STEADY_USES) slot.text = [slot.name, flatJson(value)].join("");
      text += slot.text;
    }
    return text;
  };
}

function flatJson(value: unknown): string {
  if (typeof value === "string") return `"${escaped(value)}"`;
  return Number.isSafeInteger(value) ? describeValue(value) : JSON.stringify(value ?? null);
}

/** A rewrite policy may have put anything in the value's place, so it is checked. Its own text keeps large numbers exact. */
function nestedJson(value: unknown): string {
  try {
    if (typeof value === "string" && typeof JSON.parse(value) === "object") return value.replace(/[\r\n]/g, "");
  } catch {
    // It is written as the string that it has become.
  }
  return JSON.stringify(value ?? null);
}

export interface JsonShape {
  /** Returns the JSON up to the message's text. It may depend only on the time, level, logger and thread. */
  opening(event: LogEvent): string;
  /** Returns the JSON members for the MDC. */
  context(mdc: Mdc, event: LogEvent): string;
  /** Whether two events with one MDC have the same context. Only a context that reads the event needs this. */
  sharesContext?(event: LogEvent, last: LogEvent): boolean;
  /** Returns the JSON members that few events have: a stack trace, an NDC, a marker or a location. */
  extras(event: LogEvent): string;
}

/** Makes a formatter that caches the text around the message, and rebuilds it only when its inputs change. */
export function jsonFormat(
  { opening, context, sharesContext, extras }: JsonShape,
  lineEnd: string,
): (event: LogEvent) => string {
  let last: LogEvent | undefined;
  let uses = 0;
  let [before, members, after] = ["", "", ""];
  return (event) => {
    const { time, level, logger, thread, mdc, message } = event;
    if (time !== last?.time || level !== last.level || logger !== last.logger || thread !== last.thread)
      before = opening(event);
    if (mdc !== last?.mdc || sharesContext?.(event, last) === false) {
      members = context(mdc, event);
      after = `"${members}}${lineEnd}`;
      uses = 0;
    } else if (++uses === STEADY_USES) {
      after = ['"', members, "}", lineEnd].join("");
    }
    last = event;
    const hasNoExtras = (event.stack ?? event.ndc ?? event.marker ?? event.location) === undefined;
    const text = PlainMessage.is(message, event) ? message : escaped(message);
    return before + text + (hasNoExtras ? after : `"${members}${extras(event)}}${lineEnd}`);
  };
}
