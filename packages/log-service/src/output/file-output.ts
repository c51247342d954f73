import type { LogEvent } from "@cruet/log-api";
import type { Journal, Journals } from "../journal/journal.ts";
import type { LineShape } from "../pattern/shape.ts";
import type { OutputUser } from "./batch.ts";
import type { Charset } from "./charsets.ts";
import type { FlushSchedule } from "./flush-schedule.ts";
import { type LogFile, MAX_BYTES_PER_CHARACTER } from "./log-file.ts";
import { Output } from "./output.ts";
import type { Roller } from "./roller.ts";
import type { Rollover } from "./rollover.ts";

/** What a layout can say about the files that it fills. */
export interface FileFormat {
  readonly lines?: LineShape;
  readonly charset?: Charset;
  readonly header?: (() => string) | undefined;
  readonly footer?: (() => string) | undefined;
}

export interface FileUser extends OutputUser, FileFormat {
  readonly rollover?: Rollover | undefined;
  /** The mode of the file and its archives. Without one, each file gets that of the one before. */
  readonly permissions?: number | undefined;
}

/** The one writer of a path. However many appenders name the path, it is rolled once. */
export class FileOutput extends Output {
  readonly file: LogFile;
  readonly #roller: Roller;
  readonly #journals: Journals | undefined;
  readonly #users = new Set<FileUser>();
  #format: FileFormat = {};
  #rollover: Rollover | undefined;

  constructor(schedule: FlushSchedule, file: LogFile, roller: Roller, journals: Journals | undefined) {
    super(schedule);
    this.file = file;
    this.#roller = roller;
    this.#journals = journals;
  }

  get isUsed(): boolean {
    return this.#users.size > 0;
  }

  addUser(user: FileUser, isTrusted: boolean): void {
    this.#users.add(user);
    this.reviewUsers(isTrusted);
  }

  removeUser(user: FileUser, isTrusted: boolean): void {
    if (this.#users.size === 1) this.#writeFooter();
    this.#users.delete(user);
    this.reviewUsers(isTrusted);
    if (!this.isUsed) this.file.close();
  }

  /** `isTrusted` is false while the configuration that they come from may still be changing. */
  reviewUsers(isTrusted: boolean): void {
    this.drain();
    const users = [...this.#users];
    this.#format = users[0] ?? {};
    this.#rollover = users.find(({ rollover }) => rollover)?.rollover;
    this.#roller.follow(this.#rollover, isTrusted);
    this.file.permissions = users.find(({ permissions }) => permissions !== undefined)?.permissions;
    this.file.applyPermissions();
    if (users.some(({ isJournalled }) => isJournalled)) this.journal ??= this.#journals?.create();
    else this.closeJournal();
  }

  /** From here on, a journalled appender writes directly. */
  closeJournal(): void {
    this.drain();
    this.journal?.close();
    this.journal = undefined;
  }

  /** Opens the file ahead of the first event, so that a wrong path shows at once. */
  open(truncate: boolean): void {
    try {
      this.file.open(truncate);
    } catch (error) {
      this.noteFailure(error, 0);
      throw error;
    }
  }

  /** Deals with what an earlier run left. `isNewRun` is false if only the log service is new, and not the application. */
  resume(rollover: Rollover, isNewRun: boolean): void {
    const { size, modifiedAt } = this.file;
    const now = Date.now();
    const isDue = isNewRun && size >= (rollover.sizeAtStart ?? Number.POSITIVE_INFINITY);
    if (isDue && this.#roller.mayRoll(rollover, now, modifiedAt)) this.#roller.roll(rollover, now, modifiedAt);
    this.#roller.resume(rollover, now);
  }

  override write(text: string, event: LogEvent, user: OutputUser): void {
    const rollover = this.#rollover;
    if (!rollover) {
      super.write(text, event, user);
      return;
    }
    const time = this.#roller.timeOf(event.time);
    if (rollover.writesInPlace) this.#roller.place(rollover, time);
    if (this.#roller.isDue(rollover, time)) this.#roll(rollover, time);
    if (rollover.size?.checked === "before" && this.#hasReached(rollover.size.limit)) this.#roll(rollover, time);
    super.write(text, event, user);
    if (rollover.size?.checked === "after" && this.#hasReached(rollover.size.limit)) this.#roll(rollover, time);
  }

  protected send(text: string, events: readonly LogEvent[] | LogEvent): void {
    const { charset, header } = this.#format;
    const whole = header && this.file.isEmpty() ? header() + text : text;
    this.file.append(charset ? charset(whole) : whole, Array.isArray(events) ? events.length : 1);
  }

  protected override addToJournal(journal: Journal, text: string): boolean {
    const { file } = this;
    const { charset, header } = this.#format;
    let whole = text;
    if (journal.length === 0) {
      // The journal has to know where in the file its lines belong. If that cannot be told, a direct write says why.
      if (!file.tryRefresh() || !file.isRegular) return false;
      if (header && file.size === 0) whole = header() + text;
      if (!journal.hasRoomFor(whole.length)) return false;
      journal.aimAt(file);
    }
    journal.add(charset ? charset(whole) : whole);
    return true;
  }

  protected override sendHeld(text: string, events: readonly LogEvent[]): void {
    const { journal } = this;
    if (journal === undefined) {
      this.send(text, events);
      return;
    }
    try {
      this.file.append(journal.bytes(), events.length);
    } finally {
      // Events that have failed go to the error handler, and must not come back after a crash as well.
      journal.clear();
    }
  }

  /** Counting the bytes of each line would cost as much as formatting it, so that waits until it could matter. */
  #hasReached(limit: number): boolean {
    const mostHeld = this.journal?.length ?? this.heldLength * MAX_BYTES_PER_CHARACTER;
    if (this.file.size + mostHeld < limit) return false;
    this.drain();
    return this.file.size >= limit && this.file.tryRefresh() && this.file.size >= limit;
  }

  #roll(rollover: Rollover, time: number): void {
    if (!this.#roller.mayRoll(rollover, time)) return;
    this.#writeFooter();
    this.#roller.roll(rollover, time);
  }

  #writeFooter(): void {
    this.drain();
    const { footer } = this.#format;
    try {
      if (footer && this.file.size > 0) this.send(footer(), []);
    } catch {
      // No event is lost with it, and the next one will meet the same failure and report it.
    }
  }
}
