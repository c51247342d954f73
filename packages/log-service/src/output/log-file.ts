import fs from "node:fs";
import path from "node:path";
import { errorCode, writeFully } from "@cruet/toolkit";
import type { OpenFiles } from "./open-files.ts";

const CHECK_INTERVAL_MS = 250;
/** In UTF-8, which is the widest of our charsets. */
export const MAX_BYTES_PER_CHARACTER = 3;
/** Longer text is encoded into `scratch`, which gives the bytes and their count in one pass. */
const SHORT_TEXT = 2048;
const scratch = Buffer.allocUnsafeSlow(256 * 1024);

/** A path that is appended to. It is opened when needed, and again whenever the path has come to mean another file. */
export class LogFile {
  path: string;
  /** As last seen, plus what was written since. */
  size = 0;
  /** A device or a pipe is written to, but never rolled. */
  isRegular = true;
  createdAt = 0;
  modifiedAt = 0;
  usedAt = 0;
  readonly #openFiles: OpenFiles;
  #descriptor: number | undefined;
  #inode = 0;
  #checkedAt = 0;

  constructor(file: string, openFiles: OpenFiles) {
    this.path = file;
    this.#openFiles = openFiles;
  }

  open(truncate = false): number {
    if (truncate) this.close();
    if (this.#descriptor !== undefined) return this.#descriptor;
    const descriptor = this.#openFiles.open(this, () => {
      if (truncate && statOrNothing(this.path)?.isFile()) fs.truncateSync(this.path);
      return openForAppend(this.path);
    });
    this.#descriptor = descriptor;
    this.#adopt(fs.fstatSync(descriptor));
    return descriptor;
  }

  close(): void {
    const descriptor = this.#descriptor;
    if (descriptor === undefined) return;
    this.#descriptor = undefined;
    this.#openFiles.closed(this);
    try {
      fs.closeSync(descriptor);
    } catch {
      // The descriptor is released even so, and every write has already had its answer.
    }
  }

  /** Goes on in another file. */
  moveTo(file: string): void {
    this.close();
    this.path = file;
    this.tryRefresh();
  }

  isEmpty(): boolean {
    this.open();
    return this.size === 0;
  }

  /** A failure here is left for the next write to meet and report. */
  tryRefresh(): boolean {
    try {
      this.#refresh();
      return true;
    } catch {
      return false;
    }
  }

  /** Catches up with what others, such as logrotate, have done to the path. */
  #refresh(): void {
    const stats = this.#descriptor === undefined ? undefined : statOrNothing(this.path);
    if (stats?.ino === this.#inode) this.#adopt(stats);
    else this.close();
    this.open();
  }

  append(content: string | Buffer): void {
    this.usedAt = Date.now();
    if (Math.abs(this.usedAt - this.#checkedAt) > CHECK_INTERVAL_MS) this.#refresh();
    const descriptor = this.open();
    const isLong = typeof content === "string" && content.length > SHORT_TEXT;
    const fits = isLong && content.length * MAX_BYTES_PER_CHARACTER <= scratch.length;
    const length = fits ? scratch.write(content) : Buffer.byteLength(content);
    try {
      const written = fits ? fs.writeSync(descriptor, scratch, 0, length) : fs.writeSync(descriptor, content as string);
      if (written < length) this.#finishShortWrite(descriptor, Buffer.from(content), written);
      this.size += length;
    } catch (error) {
      // The next attempt then starts from the path, which may have been mended.
      this.close();
      throw error;
    }
  }

  #finishShortWrite(descriptor: number, bytes: Buffer, written: number): void {
    const start = fs.fstatSync(descriptor).size - written;
    try {
      writeFully(descriptor, bytes.subarray(written));
    } catch (error) {
      // A torn line would run into the next one, and its event is about to be counted as not written.
      if (this.isRegular && start >= 0) fs.ftruncateSync(descriptor, start);
      throw error;
    }
  }

  #adopt(stats: fs.Stats): void {
    this.size = stats.size;
    this.isRegular = stats.isFile();
    // Not every file system knows when a file was made.
    this.createdAt = Math.min(stats.birthtimeMs || stats.mtimeMs, stats.mtimeMs);
    this.modifiedAt = stats.mtimeMs;
    this.#inode = stats.ino;
    this.#checkedAt = Date.now();
  }
}

function openForAppend(file: string): number {
  try {
    return fs.openSync(file, "a");
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw error;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    return fs.openSync(file, "a");
  }
}

function statOrNothing(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file);
  } catch {
    return undefined;
  }
}
