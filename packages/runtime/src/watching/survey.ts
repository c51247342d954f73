import fs from "node:fs";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { errorCode } from "@cruet/toolkit";

/** About two milliseconds of work, after which the program has its turn. */
const FILES_PER_SLICE = 400;
const MAY_BE_MISSING = { throwIfNoEntry: false };

/** What `stat` says of an archive or folder. Unlike a fingerprint it is never stored, and is taken in slices. */
export interface Survey {
  /** Differs whenever a file was added, removed, renamed or written. */
  readonly signature: string;
  readonly files: number;
  /** The time of the latest change, by the file system's clock. */
  readonly changedAt: number;
}

/** Takes a survey, also of what is missing or unreadable. With `ref`, the process stays alive until it is done. */
export async function survey(source: string, { ref = false } = {}): Promise<Survey> {
  const walk = new Walk(source);
  while (!walk.goOn(FILES_PER_SLICE)) await delay(1, undefined, { ref });
  return { signature: `${walk.files} ${walk.sum}`, files: walk.files, changedAt: walk.changedAt };
}

/** A survey that is under way. This is most of an idle container's work, so it allocates little beyond what `stat` does. */
class Walk {
  files = 0;
  sum = 0;
  changedAt = 0;
  readonly #source: string;
  readonly #pending: string[];

  constructor(source: string) {
    this.#source = source;
    this.#pending = [source];
  }

  /** Looks at up to `count` more files. Returns true once none is left. */
  goOn(count: number): boolean {
    for (const end = this.files + count; this.files < end && this.#pending.length > 0; this.files++) {
      try {
        this.#visit(this.#pending.pop() as string);
      } catch {
        // Whoever installs the source reports what cannot be read.
      }
    }
    return this.#pending.length === 0;
  }

  #visit(file: string): void {
    const own = fs.lstatSync(file, MAY_BE_MISSING);
    const stats = own?.isSymbolicLink() ? fs.statSync(file, MAY_BE_MISSING) : own;
    if (!stats) return;
    this.changedAt = Math.max(this.changedAt, stats.ctimeMs);
    this.sum = mix(mix(mix(mix(this.sum, stats.ino), stats.size), stats.mtimeMs * 1000), stats.ctimeMs * 1000);
    if (!(file === this.#source ? stats : own)?.isDirectory()) return;
    for (const name of fs.readdirSync(file)) if (name !== ".git") this.#pending.push(file + path.sep + name);
  }
}

/** `| 0` keeps the lowest 32 bits. */
function mix(sum: number, part: number): number {
  return (Math.imul(sum, 0x01000193) + (part | 0)) | 0;
}

/** Whether a source goes on changing. It waits only if the last change is less than `quietMs` old. */
export async function isBeingCopied(source: string, quietMs: number): Promise<boolean> {
  const started = Date.now();
  const { signature, changedAt } = await survey(source, { ref: true });
  if (started - changedAt >= quietMs) return false;
  await delay(Math.min(quietMs, Math.max(1, changedAt + quietMs - Date.now())));
  return signature !== (await survey(source, { ref: true })).signature;
}

/** One `stat` of whatever a path leads to now. A folder's signature changes with its list of names. */
export function observe(file: string): {
  signature: string;
  inode: number;
  size: number;
  bornAt: number;
  changedAt: number;
} {
  try {
    const stats = fs.statSync(file, MAY_BE_MISSING);
    if (!stats) return { signature: "ENOENT", inode: 0, size: 0, bornAt: 0, changedAt: 0 };
    const { ino, size, birthtimeMs, mtimeMs, ctimeMs } = stats;
    return {
      signature: `${ino} ${size} ${mtimeMs} ${ctimeMs}`,
      inode: ino,
      size,
      bornAt: birthtimeMs,
      changedAt: ctimeMs,
    };
  } catch (error) {
    return { signature: `${errorCode(error)}`, inode: 0, size: 0, bornAt: 0, changedAt: 0 };
  }
}
