// The global `Buffer` is a getter, which would be called for each line.
import { Buffer } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import { errorCode, writeFully } from "@cruet/toolkit";
import { type Access, createWithAccess, PERMISSION_BITS, setPermissions } from "./file-access.ts";
import type { OpenFiles } from "./open-files.ts";
import { closeQuietly, type RotationWatch } from "./rotation-watch.ts";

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
  /** The mode that the configuration asks for, if it asks for one. */
  permissions: number | undefined;
  readonly #openFiles: OpenFiles<LogFile>;
  readonly #watch: RotationWatch;
  #descriptor: number | undefined;
  #inode = 0;
  #checkedAt = 0;
  /** The lines written since the path was last seen to lead to this file. */
  #uncheckedLines = 0;
  /** That of the file before, which the next one takes over. */
  #access: Access | undefined;

  constructor(file: string, openFiles: OpenFiles<LogFile>, watch: RotationWatch) {
    this.path = file;
    this.#openFiles = openFiles;
    this.#watch = watch;
  }

  get mode(): number {
    return this.permissions ?? (this.#access?.mode ?? 0o666) & PERMISSION_BITS;
  }

  open(truncate = false): number {
    if (truncate) this.close();
    if (this.#descriptor !== undefined) return this.#descriptor;
    const descriptor = this.#openFiles.open(this, () => {
      if (truncate && statOrNothing(this.path)?.isFile()) fs.truncateSync(this.path);
      const access = this.#access ?? { mode: 0o666, uid: -1, gid: -1 };
      return openForAppend(
        this.path,
        this.permissions === undefined ? this.#access : { ...access, mode: this.permissions },
      );
    });
    this.#descriptor = descriptor;
    this.#adopt(fs.fstatSync(descriptor));
    this.applyPermissions();
    this.#watch.lookSoon();
    return descriptor;
  }

  applyPermissions(): void {
    const { permissions } = this;
    if (permissions === undefined || this.#descriptor === undefined || !this.#access) return;
    if ((this.#access.mode & PERMISSION_BITS) !== permissions) setPermissions(this.#descriptor, permissions);
  }

  /** For a file that is yet to be made, and has none before it in this run. */
  takeAccessFrom(earlier: string): void {
    this.#access ??= statOrNothing(earlier);
  }

  close(): void {
    if (this.#uncheckedLines > 0) this.verify();
    const descriptor = this.#letGo();
    if (descriptor !== undefined) closeQuietly(descriptor);
  }

  /** Catches up with what others, such as logrotate, have done to the path. */
  verify(): void {
    if (this.#descriptor === undefined) return;
    const [stats, lines] = [statOrNothing(this.path), this.#uncheckedLines];
    this.#uncheckedLines = 0;
    if (stats?.ino === this.#inode) this.#adopt(stats);
    else if (lines > 0 && this.isRegular) this.#watch.follow(this.path, this.#letGo() as number, lines);
    else this.close();
  }

  #letGo(): number | undefined {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    this.#openFiles.closed(this);
    return descriptor;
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
      this.verify();
      this.open();
      return true;
    } catch {
      return false;
    }
  }

  append(content: string | Buffer, lines: number): void {
    this.usedAt = Date.now();
    if (Math.abs(this.usedAt - this.#checkedAt) > this.#watch.trustMs) this.verify();
    const descriptor = this.open();
    const isLong = typeof content === "string" && content.length > SHORT_TEXT;
    const fits = isLong && content.length * MAX_BYTES_PER_CHARACTER <= scratch.length;
    const length = fits ? scratch.write(content) : Buffer.byteLength(content);
    try {
      const written = fits ? fs.writeSync(descriptor, scratch, 0, length) : fs.writeSync(descriptor, content as string);
      if (written < length) this.#finishShortWrite(descriptor, Buffer.from(content), written);
      this.size += length;
      if (this.#uncheckedLines === 0) this.#watch.lookSoon();
      this.#uncheckedLines += lines;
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
    this.#access = this.isRegular ? stats : undefined;
    this.#checkedAt = Date.now();
  }
}

function openForAppend(file: string, access: Access | undefined): number {
  const open = () => (access ? createWithAccess(file, access) : fs.openSync(file, "a"));
  try {
    return open();
  } catch (error) {
    if (errorCode(error) === "EEXIST") return fs.openSync(file, "a");
    if (errorCode(error) !== "ENOENT") throw error;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    return open();
  }
}

function statOrNothing(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file);
  } catch {
    return undefined;
  }
}
