import type { LogEvent } from "@cruet/log-api";
import { errorMessage, printError } from "@cruet/toolkit";
import type { Charset } from "./charsets.ts";
import type { FlushSchedule } from "./flush-schedule.ts";
import type { LogFile } from "./log-file.ts";
import { Output, type OutputUser } from "./output.ts";
import { archiveFile, type Rollover } from "./rollover.ts";

/** In UTF-8, which is the widest of our charsets. */
const MAX_BYTES_PER_CHARACTER = 3;
const ROLL_RETRY_MS = 1000;

export interface FileUser extends OutputUser {
  readonly charset?: Charset;
  readonly rollover?: Rollover | undefined;
}

/** The one writer of a path. However many appenders name the path, it is rolled once. */
export class FileOutput extends Output {
  readonly #file: LogFile;
  readonly #users = new Set<FileUser>();
  #charset: Charset;
  #rollover: Rollover | undefined;
  /** A moment of the period that the file's content belongs to. */
  #contentTime: number | undefined;
  #rollFailedAt: number | undefined;

  constructor(schedule: FlushSchedule, file: LogFile) {
    super(schedule);
    this.#file = file;
  }

  get isUsed(): boolean {
    return this.#users.size > 0;
  }

  addUser(user: FileUser): void {
    this.#users.add(user);
    this.#usersChanged();
  }

  removeUser(user: FileUser): void {
    this.#users.delete(user);
    this.#usersChanged();
    if (!this.isUsed) this.#file.close();
  }

  /** Opens the file ahead of the first event, so that a wrong path shows at once. */
  open(truncate: boolean): void {
    try {
      this.#file.open(truncate);
    } catch (error) {
      this.noteFailure(error, 0);
      throw error;
    }
  }

  override write(text: string, event: LogEvent, user: OutputUser): void {
    const rollover = this.#rollover;
    if (rollover?.periodOf) this.#rollIfPeriodEnded(rollover, rollover.periodOf, event.time);
    if (rollover?.size?.checked === "before" && this.#hasReached(rollover.size.limit)) this.#roll(rollover, event.time);
    super.write(text, event, user);
    if (rollover?.size?.checked === "after" && this.#hasReached(rollover.size.limit)) this.#roll(rollover, event.time);
  }

  protected send(text: string): void {
    this.#file.append(this.#charset ? this.#charset(text) : text);
  }

  #usersChanged(): void {
    this.drain();
    const users = [...this.#users];
    this.#charset = users[0]?.charset;
    this.#rollover = users.find(({ rollover }) => rollover)?.rollover;
  }

  /** Counting the bytes of each line would cost as much as formatting it, so that waits until it could matter. */
  #hasReached(limit: number): boolean {
    if (this.#file.size + this.pending.length * MAX_BYTES_PER_CHARACTER < limit) return false;
    this.drain();
    return this.#file.size >= limit && this.#refresh() && this.#file.size >= limit;
  }

  #rollIfPeriodEnded(rollover: Rollover, periodOf: (time: number) => number, time: number): void {
    this.#contentTime ??= this.#refresh() && this.#file.size > 0 ? this.#file.modifiedAt : time;
    if (Math.floor(time / 1000) <= Math.floor(this.#contentTime / 1000)) return;
    if (periodOf(this.#contentTime) < periodOf(time) && !this.#roll(rollover, time)) return;
    this.#contentTime = time;
  }

  /** A failed roll loses nothing: the file goes on growing, and the roll is tried again. */
  #roll(rollover: Rollover, time: number): boolean {
    if (this.#rollFailedAt !== undefined && Date.now() - this.#rollFailedAt < ROLL_RETRY_MS) return false;
    this.drain();
    if (!this.#refresh()) return false;
    if (!this.#file.isRegular || this.#file.size === 0) return true;
    try {
      this.#file.close();
      archiveFile(this.#file.path, this.#contentTime ?? time, rollover);
      this.#rollFailedAt = undefined;
    } catch (error) {
      if (this.#rollFailedAt === undefined)
        printError(`${this.#file.path} cannot be rolled, so it goes on growing: ${errorMessage(error)}`);
      this.#rollFailedAt = Date.now();
    }
    this.#refresh();
    return this.#rollFailedAt === undefined;
  }

  /** A failure here is left for the next write to meet and report. */
  #refresh(): boolean {
    try {
      this.#file.refresh();
      return true;
    } catch {
      return false;
    }
  }
}
