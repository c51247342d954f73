import fs from "node:fs";
import path from "node:path";
import { errorCode } from "@cruet/toolkit";
import type { PeriodOf } from "../time/period.ts";
import type { ArchivePattern } from "./archive-pattern.ts";

/** The indexes that archives of one date may have, and the end at which the newest stands. */
export interface Window {
  readonly min: number;
  readonly max: number;
  readonly newest: "min" | "max";
}

/** When a log file becomes an archive, and under which name. */
export interface Rollover {
  readonly archives: ArchivePattern;
  readonly window?: Window;
  /** Rolls when the file has this many bytes, as seen before a write or after it. */
  readonly size?: { readonly limit: number; readonly checked: "before" | "after" };
  /** Rolls before the first event of a later period. */
  readonly periodOf?: PeriodOf;
}

/** Moves `file` to its place among the archives. `time` is a moment of the period that the file covers. */
export function archiveFile(file: string, time: number, { archives, window }: Rollover): void {
  if (!archives.hasIndex || !window) move(file, unusedName(archives.nameOf(time, 1)));
  else if (window.max < window.min) fs.rmSync(file, { force: true });
  else move(file, archives.nameOf(time, makeRoom(archives, time, window)));
}

/** Shifts the archives, dropping the oldest if the window is full. Returns the index that is then free. */
function makeRoom(archives: ArchivePattern, time: number, { min, max, newest }: Window): number {
  const existing = archives.list(time).filter(({ index }) => index >= min && index <= max);
  if (newest === "min") {
    for (const { file, index } of existing.reverse()) {
      if (index === max) fs.rmSync(file, { force: true });
      else move(file, archives.nameOf(time, index + 1));
    }
    return min;
  }
  const next = (existing.at(-1)?.index ?? min - 1) + 1;
  if (next <= max) return next;
  for (const { file } of existing.splice(0, existing.length - (max - min))) fs.rmSync(file, { force: true });
  for (const [position, { file }] of existing.entries()) move(file, archives.nameOf(time, min + position));
  return min + existing.length;
}

/** A name can come round again, when the clock is set back or old events are piped in. No archive is overwritten. */
function unusedName(name: string): string {
  let candidate = name;
  for (let copy = 1; fs.existsSync(candidate); copy++) candidate = `${name}.${copy}`;
  return candidate;
}

function move(from: string, to: string): void {
  if (from === to) return;
  fs.mkdirSync(path.dirname(to), { recursive: true });
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if (errorCode(error) !== "EXDEV") throw error;
    fs.copyFileSync(from, to);
    fs.rmSync(from);
  }
}
