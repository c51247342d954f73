import { inspect, types } from "node:util";
import { errorMessage } from "@cruet/toolkit";

const ON_ONE_LINE = { depth: 5, breakLength: Number.POSITIVE_INFINITY, compact: true } as const;
const THREE_DIGITS = Array.from({ length: 1000 }, (_, number) => `${number}`.padStart(3, "0"));

export function isError(value: unknown): value is Error {
  if (typeof value !== "object" || value === null) return false;
  try {
    // The first test also knows errors from another realm; the second, those made without the Error constructor.
    return types.isNativeError(value) || value instanceof Error;
  } catch {
    return false;
  }
}

/** Any value as text, as it is at this moment. Never throws. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return value;
  return typeof value === "number" ? describeNumber(value) : describeOther(value);
}

/** V8 keeps the text of recent numbers alive in a cache, which makes ids and counters dear to collect. */
function describeNumber(value: number): string {
  if (value < 1000 || value >>> 0 !== value) return `${value}`;
  return describeNumber(Math.floor(value / 1000)) + THREE_DIGITS[value % 1000];
}

function describeOther(value: unknown): string {
  try {
    if (typeof value === "function") return inspect(value, ON_ONE_LINE);
    if (typeof value !== "object" || value === null || isError(value)) return String(value);
    // An object that says how it wants to be shown may be hiding a secret, so its word comes first.
    const { toJSON, toString: ownText } = value as { toJSON?: unknown; toString?: unknown };
    if (!ArrayBuffer.isView(value) && !Array.isArray(value)) {
      if (typeof toJSON === "function") return describeData(toJSON.call(value));
      const text =
        typeof ownText === "function" && ownText !== Object.prototype.toString ? ownText.call(value) : undefined;
      if (typeof text === "string" && !text.startsWith("[object ")) return text;
    }
    return inspect(value, ON_ONE_LINE);
  } catch (error) {
    return `[unprintable: ${errorMessage(error)}]`;
  }
}

function describeData(data: unknown): string {
  return typeof data === "string" ? data : inspect(data, ON_ONE_LINE);
}
