import { EOL } from "node:os";
import path from "node:path";
import { type CodeOwner, codeOwnerOf, installation, isInside, SYSTEM_BUNDLE, toPath } from "@cruet/runtime";
import { judge } from "./attribution.ts";
import { describeValue, isError } from "./values.ts";

const MAX_ERRORS = 100;
const MAX_FIELD_LENGTH = 1000;
const FRAME = /^\s+at /;
const FRAME_PLACE = /^\s+at (?:.*? \((.+):\d+:\d+\)|(?:async )?(.+):\d+:\d+)$/;
const SHOWN_ELSEWHERE = new Set(["name", "message", "stack", "cause", "errors"]);
const OWN_CODE = path.join(installation.root, "dist");

/**
 * An error with its fields, its causes and the members of an AggregateError, in the shape that Java prints.
 * With `annotate`, each frame ends in `[id:name:version]`. Never throws.
 */
export function renderError(error: unknown, annotate: boolean): string {
  const lines: string[] = [];
  const seen = new Set<unknown>();

  function render(current: unknown, label: string, indent: string, enclosing: readonly string[]): void {
    if (!isError(current)) return void lines.push(indent + label + describeValue(current));
    const { headline, frames } = splitStack(current);
    if (seen.has(current)) return void lines.push(`${indent}${label}[CIRCULAR REFERENCE: ${headline}]`);
    if (seen.size >= MAX_ERRORS)
      return void lines.push(`${indent}${label}[more than ${MAX_ERRORS} errors; the rest is cut]`);
    seen.add(current);

    lines.push(indent + label + headline + describeFields(current));
    // The first frame is always shown: it is where the error was made.
    const shared = Math.min(sharedTail(frames, enclosing), Math.max(0, frames.length - 1));
    for (const frame of frames.slice(0, frames.length - shared))
      lines.push(indent + frame + (annotate ? originOf(frame) : ""));
    if (shared > 0) lines.push(`${indent}    ... ${shared} more`);

    const members = read(current, "errors");
    if (Array.isArray(members)) {
      const shown = members.slice(0, MAX_ERRORS);
      for (const [index, member] of shown.entries())
        render(member, `Error ${index + 1} of ${members.length}: `, `${indent}  `, frames);
    }
    const cause = read(current, "cause");
    if (cause !== undefined && cause !== null) render(cause, "Caused by: ", indent, frames);
  }

  try {
    render(error, "", "", []);
  } catch {
    lines.push("[the rest of this error cannot be printed]");
  }
  return lines.join(EOL);
}

/** For a trace that a library has already turned into text. */
export function annotateTrace(trace: string, annotate: boolean): string {
  return annotate ? trace.replace(/^\s+at .*$/gm, (frame) => frame + originOf(frame)) : trace;
}

function read(error: Error, key: string): unknown {
  try {
    return Reflect.get(error, key);
  } catch {
    return undefined;
  }
}

/** The headline is rebuilt, because `stack` keeps the name and message that the error was born with. */
function splitStack(error: Error): { headline: string; frames: string[] } {
  const [stack, name, message] = ["stack", "name", "message"].map((key) => describeValue(read(error, key) ?? "")) as [
    string,
    string,
    string,
  ];
  const type =
    name === "Error" || !name ? (read(error, "constructor") as { name?: string } | undefined)?.name || "Error" : name;
  const messageAt = message ? stack.indexOf(message) : -1;
  const firstFrameAt = stack.search(/\n\s+at /);
  // A message may itself hold lines that look like frames, as one that quotes another trace does.
  const holdsMessage = messageAt >= 0 && (firstFrameAt < 0 || messageAt < firstFrameAt);
  const frames = stack
    .slice(holdsMessage ? messageAt + message.length : 0)
    .split(/\r?\n/)
    .filter((line) => FRAME.test(line));
  // Node puts the place of a syntax error above the headline, and no frame has it.
  const place = name === "SyntaxError" ? /^(\S.*:\d+)\r?\n/.exec(stack)?.[1] : undefined;
  if (place && !place.startsWith(name)) frames.unshift(`    at ${place}:1`);
  return { headline: message ? `${type}: ${message}` : type, frames };
}

function describeFields(error: Error): string {
  const fields = Object.keys(error)
    .filter((key) => !SHOWN_ELSEWHERE.has(key) || (key === "errors" && !Array.isArray(read(error, key))))
    .map((key) => {
      const value = read(error, key);
      const text = typeof value === "string" ? JSON.stringify(value) : describeValue(value);
      return `${key}: ${text.length > MAX_FIELD_LENGTH ? `${text.slice(0, MAX_FIELD_LENGTH)}...` : text}`;
    });
  return fields.length > 0 ? ` { ${fields.join(", ")} }` : "";
}

function sharedTail(frames: readonly string[], enclosing: readonly string[]): number {
  let count = 0;
  while (count < frames.length && frames.at(-1 - count) === enclosing.at(-1 - count)) count++;
  return count;
}

/** The first bundle whose code is in an error's stack trace. */
export function ownerOfError(error: unknown): CodeOwner | undefined {
  const frames = isError(error) ? splitStack(error).frames : [];
  return frames.map((frame) => judge(fileOfFrame(frame)).owner).find((owner) => owner !== undefined);
}

function fileOfFrame(frame: string): string | undefined {
  const [, inParentheses, bare] = FRAME_PLACE.exec(frame) ?? [];
  const file = inParentheses ?? bare;
  // Evaluated code belongs to the file that evaluated it.
  return file?.startsWith("eval at ") ? /\(([^()]+):\d+:\d+\)/.exec(file)?.[1] : file;
}

function originOf(frame: string): string {
  const file = fileOfFrame(frame);
  if (file === undefined)
    return /\((?:<anonymous>|native|index \d+)\)$/.test(frame) ? `[:${process.versions.node}]` : "";
  if (file.startsWith("node:")) return `[:${process.versions.node}]`;
  const bundle =
    (codeOwnerOf(file) ?? judge(file).owner)?.bundle ?? (isInside(OWN_CODE, toPath(file)) ? SYSTEM_BUNDLE : undefined);
  return bundle ? `[${bundle.id}:${bundle.symbolicName}:${bundle.version}]` : "";
}
