// What winston's formats have made of an `info`, as the parts of an event.
import { isError } from "@cruet/log-api/values";
import { type Fields, splitRecord } from "../fields.ts";
import { withoutColor } from "../terminal.ts";

export const LEVEL = Symbol.for("level");
const MESSAGE = Symbol.for("message");
const SPLAT = Symbol.for("splat");
const OWN_KEYS = new Set(["level", "message", "timestamp", "ms", "stack", "label", "logger"]);

export type Info = Fields & { [LEVEL]?: string; [MESSAGE]?: unknown; [SPLAT]?: unknown[] };

export interface Format {
  transform(info: Info, options: unknown): Info | false;
  options: unknown;
}

/** Runs a transport's format on a copy. If it changes the info and prints no new line, the old line no longer counts. */
export function reformat(info: Info, format: Format): Info | false {
  // An Error's message and stack are not enumerable.
  const copy: Info = { ...info, message: info.message, ...(info.stack !== undefined && { stack: info.stack }) };
  const result = format.transform(copy, format.options);
  const isStale =
    result && result[MESSAGE] === info[MESSAGE] && Object.keys(info).some((key) => result[key] !== info[key]);
  return isStale ? { ...result, [MESSAGE]: undefined } : result;
}

/**
 * A format may redact in the info, or only in the line that it prints. So a line of JSON is what counts, and of any other
 * line at least this: what it mentions but does not show was meant to be hidden.
 */
export function readInfo(info: Info): { message: string; fields: Fields | undefined; error: unknown } {
  const bare = bareMessage(info);
  if (bare) return { message: withoutColor(bare), fields: undefined, error: undefined };
  const line = typeof info[MESSAGE] === "string" ? withoutColor(info[MESSAGE]) : undefined;
  const json = line?.startsWith("{") ? parseObject(line) : undefined;
  const errors = Object.entries(info).filter(([, value]) => isError(value));
  const visible = (key: string, value: unknown) =>
    line === undefined || !line.includes(key) || leavesOf(value).every((leaf) => shows(line, leaf));
  const record = json
    ? Object.assign(json, Object.fromEntries(errors))
    : Object.fromEntries(Object.entries(info).filter(([key, value]) => isError(value) || visible(key, value)));
  const { fields, error } = splitRecord(record, OWN_KEYS);

  const written = json && "message" in json ? json.message : info.message;
  const text = withoutColor(
    typeof written === "string" ? written : isError(written) ? written.message : (safeJson(written) ?? ""),
  );
  const isRewritten = !json && line !== undefined && typeof written === "string" && !shows(line, text);
  const stack = json?.stack ?? (isRewritten ? undefined : info.stack);
  const thrown = [info.message, info[SPLAT]?.[0]].find(
    (value) => isError(value) && (stack === undefined ? value === info.message : value.stack === stack),
  );
  return {
    message: isRewritten ? line : text,
    fields,
    error: error ?? (typeof stack === "string" && !thrown ? stack : thrown),
  };
}

/** The commonest case, `json()` of a message with no fields, is known by its text and needs no parsing. */
function bareMessage(info: Info): string | undefined {
  const { level, message, timestamp } = info;
  if (typeof message !== "string" || Object.keys(info).length !== (timestamp === undefined ? 2 : 3)) return undefined;
  const time = timestamp === undefined ? "" : `,"timestamp":"${timestamp}"`;
  return info[MESSAGE] === `{"level":"${level}","message":"${message}"${time}}` ? message : undefined;
}

function shows(line: string, text: string): boolean {
  return line.includes(text) || line.includes(JSON.stringify(text).slice(1, -1));
}

function leavesOf(value: unknown, depth = 0): string[] {
  if (typeof value !== "object" || value === null) return [withoutColor(String(value))];
  return depth < 5 ? Object.values(value).flatMap((inner) => leavesOf(inner, depth + 1)) : [];
}

function parseObject(line: string): Fields | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function safeJson(value: unknown): string | undefined {
  try {
    return JSON.stringify(value);
  } catch {
    return String(value);
  }
}
