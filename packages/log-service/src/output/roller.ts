import fs from "node:fs";
import { errorMessage, printError } from "@cruet/toolkit";
import { UNFINISHED } from "./archive-pattern.ts";
import type { Compressor } from "./compressor.ts";
import type { LogFile } from "./log-file.ts";
import { archiveFile, nameInPlace, type Rollover } from "./rollover.ts";

const RETRY_MS = 1000;

export interface Housekeeping {
  readonly compressor: Compressor;
  /** Whether some appender is writing to that file. */
  isInUse(file: string): boolean;
}

/** Turns one log file into archives, and looks after them. */
export class Roller {
  readonly #file: LogFile;
  readonly #housekeeping: Housekeeping;
  /** The time of the file's latest content or, if it takes a span of several periods, that span's end. */
  #contentTime: number | undefined;
  #failedAt: number | undefined;

  constructor(file: LogFile, housekeeping: Housekeeping) {
    this.#file = file;
    this.#housekeeping = housekeeping;
  }

  /** True for a while after a roll has failed. */
  get isResting(): boolean {
    return this.#failedAt !== undefined && Date.now() - this.#failedAt < RETRY_MS;
  }

  /** Chooses the first file of a rollover that writes in place. Only an event can say which period that is of. */
  place(rollover: Rollover, time: number): void {
    if (this.#contentTime !== undefined) return;
    this.#contentTime = contentTimeFrom(time, rollover);
    this.#file.moveTo(nameInPlace(time, rollover, false));
    this.resume(rollover, time);
  }

  /** Whether an event at `time` belongs to a later period than the file does. */
  isDue(rollover: Rollover, time: number): boolean {
    const { periodOf } = rollover;
    if (!periodOf) return false;
    this.#contentTime ??= this.#firstContentTime(rollover, time);
    if (Math.floor(time / 1000) <= Math.floor(this.#contentTime / 1000)) return false;
    if (periodOf(this.#contentTime) < periodOf(time)) return true;
    this.#contentTime = time;
    return false;
  }

  /** Nothing may be buffered. A failed roll loses nothing: the file goes on growing, and the roll is tried again. */
  roll(rollover: Rollover, time: number, contentTime = this.#contentTime ?? time): void {
    if (this.isResting || !this.#file.tryRefresh()) return;
    const { path: finished, isRegular, size } = this.#file;
    const { compressor } = this.#housekeeping;
    try {
      if (rollover.writesInPlace || (isRegular && size > 0)) {
        this.#file.close();
        if (rollover.writesInPlace) this.#file.moveTo(nameInPlace(time, rollover, true));
        const archive = rollover.writesInPlace ? finished : archiveFile(finished, contentTime, rollover, compressor);
        const { compression } = rollover.archives;
        if (archive && compression && archive !== this.#file.path) compressor.add(archive, compression);
        this.#expire(rollover, time);
      }
      this.#failedAt = undefined;
      if (rollover.periodOf || rollover.writesInPlace)
        this.#contentTime = time > contentTime ? contentTimeFrom(time, rollover) : contentTime;
    } catch (error) {
      if (this.#failedAt === undefined)
        printError(`${finished} cannot be rolled, so it goes on growing: ${errorMessage(error)}`);
      this.#failedAt = Date.now();
    }
    this.#file.tryRefresh();
  }

  /** Finishes what an earlier run left half done. */
  resume(rollover: Rollover, time: number): void {
    const { archives, expiresAtStart } = rollover;
    const { compressor, isInUse } = this.#housekeeping;
    this.#tidy(() => {
      for (const { file, suffix } of archives.compression ? archives.listWithUnfinished() : []) {
        if (suffix === "" && !isInUse(file)) compressor.add(file, archives.compression);
        if (suffix.endsWith(UNFINISHED) && !compressor.isBusyWith(file)) fs.rmSync(file, { force: true });
      }
    });
    if (expiresAtStart) this.#expire(rollover, time);
  }

  #firstContentTime(rollover: Rollover, time: number): number {
    if (!this.#file.tryRefresh() || this.#file.size === 0) return contentTimeFrom(time, rollover);
    const { createdAt, modifiedAt } = this.#file;
    return Math.max(modifiedAt, contentTimeFrom(createdAt, rollover));
  }

  #expire({ expired }: Rollover, time: number): void {
    if (!expired) return;
    const { compressor, isInUse } = this.#housekeeping;
    const remove = () =>
      this.#tidy(() => {
        for (const file of expired(time))
          if (!isInUse(file) && !compressor.isBusyWith(file)) fs.rmSync(file, { force: true });
      });
    if (compressor.isIdle) remove();
    // Sizes count only once they are final. If more is queued by then, that roll's own turn will do.
    else void compressor.done.then(() => compressor.isIdle && remove());
  }

  #tidy(work: () => void): void {
    try {
      work();
    } catch (error) {
      printError(`The archives of ${this.#file.path} cannot be tidied: ${errorMessage(error)}`);
    }
  }
}

/** The time by which a file that begins at `start` is dated, until later content moves it on. */
function contentTimeFrom(start: number, { spanEnd }: Rollover): number {
  return spanEnd?.(start) ?? start;
}
