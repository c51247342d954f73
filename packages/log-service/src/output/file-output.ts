import type { LogEvent } from "@cruet/log-api";
import type { Charset } from "./charsets.ts";
import type { FlushSchedule } from "./flush-schedule.ts";
import { type LogFile, MAX_BYTES_PER_CHARACTER } from "./log-file.ts";
import { Output, type OutputUser } from "./output.ts";
import type { Roller } from "./roller.ts";
import type { Rollover } from "./rollover.ts";

/** What a layout can say about the files that it fills. */
export interface FileFormat {
  readonly charset?: Charset;
  readonly header?: (() => string) | undefined;
  readonly footer?: (() => string) | undefined;
}

export interface FileUser extends OutputUser, FileFormat {
  readonly rollover?: Rollover | undefined;
}

/** The one writer of a path. However many appenders name the path, it is rolled once. */
export class FileOutput extends Output {
  readonly file: LogFile;
  readonly #roller: Roller;
  readonly #users = new Set<FileUser>();
  #format: FileFormat = {};
  #rollover: Rollover | undefined;

  constructor(schedule: FlushSchedule, file: LogFile, roller: Roller) {
    super(schedule);
    this.file = file;
    this.#roller = roller;
  }

  get isUsed(): boolean {
    return this.#users.size > 0;
  }

  addUser(user: FileUser): void {
    this.#users.add(user);
    this.#usersChanged();
  }

  removeUser(user: FileUser): void {
    if (this.#users.size === 1) this.#writeFooter();
    this.#users.delete(user);
    this.#usersChanged();
    if (!this.isUsed) this.file.close();
  }

  /** Opens the file ahead of the first event, so that a wrong path shows at once. */
  open({ rollover }: FileUser, isFirstUse: boolean, append: boolean): void {
    try {
      this.file.open(isFirstUse && !append);
    } catch (error) {
      this.noteFailure(error, 0);
      throw error;
    }
    if (!rollover || !isFirstUse) return;
    const { size, modifiedAt } = this.file;
    if (size >= (rollover.sizeAtStart ?? Number.POSITIVE_INFINITY)) this.#roller.roll(rollover, Date.now(), modifiedAt);
    this.#roller.resume(rollover, Date.now());
  }

  override write(text: string, event: LogEvent, user: OutputUser): void {
    const rollover = this.#rollover;
    if (rollover?.writesInPlace) this.#roller.place(rollover, event.time);
    if (rollover && this.#roller.isDue(rollover, event.time)) this.#roll(rollover, event.time);
    if (rollover?.size?.checked === "before" && this.#hasReached(rollover.size.limit)) this.#roll(rollover, event.time);
    super.write(text, event, user);
    if (rollover?.size?.checked === "after" && this.#hasReached(rollover.size.limit)) this.#roll(rollover, event.time);
  }

  protected send(text: string): void {
    const { charset, header } = this.#format;
    const whole = header && this.file.isEmpty() ? header() + text : text;
    this.file.append(charset ? charset(whole) : whole);
  }

  #usersChanged(): void {
    this.drain();
    const users = [...this.#users];
    this.#format = users[0] ?? {};
    this.#rollover = users.find(({ rollover }) => rollover)?.rollover;
  }

  /** Counting the bytes of each line would cost as much as formatting it, so that waits until it could matter. */
  #hasReached(limit: number): boolean {
    if (this.file.size + this.pending.length * MAX_BYTES_PER_CHARACTER < limit) return false;
    this.drain();
    return this.file.size >= limit && this.file.tryRefresh() && this.file.size >= limit;
  }

  #roll(rollover: Rollover, time: number): void {
    if (this.#roller.isResting) return;
    this.#writeFooter();
    this.#roller.roll(rollover, time);
  }

  #writeFooter(): void {
    this.drain();
    const { footer } = this.#format;
    try {
      if (footer && this.file.size > 0) this.send(footer());
    } catch {
      // No event is lost with it, and the next one will meet the same failure and report it.
    }
  }
}
