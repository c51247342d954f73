import { BoundedQueue, DEADLINES } from "@cruet/delivery";
import type { LogEvent } from "@cruet/log-api";
import { errorCode, writeStandardStream, writeWhileRead } from "@cruet/toolkit";
import type { OutputUser } from "./batch.ts";
import type { FlushSchedule } from "./flush-schedule.ts";
import { Output } from "./output.ts";

const READER_IS_GONE = ["EPIPE", "EBADF", "EOF", "ECONNRESET", "ENOTCONN"];
const MAX_UNREAD_BYTES = 2 ** 20;
const RETRY_MS = 10;

export interface ConsoleUser extends OutputUser {
  drop(event: LogEvent): void;
}

/** Text that the reader has not taken yet. */
interface Unread {
  bytes: Buffer;
  readonly events: readonly LogEvent[];
}

/** Standard output or error. It waits for a slow reader, unless the events come from a queue that must not block. */
export class ConsoleOutput extends Output {
  readonly #descriptor: 1 | 2;
  readonly #schedule: FlushSchedule;
  readonly #unread = new BoundedQueue<Unread>({
    maxCount: Number.POSITIVE_INFINITY,
    maxSize: MAX_UNREAD_BYTES,
    sizeOf: ({ bytes }) => bytes.length,
    onDrop: ({ events }) => this.#drop(events),
  });
  /** The appender that has written without waiting, unless a later line was to wait. */
  #impatient: ConsoleUser | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(schedule: FlushSchedule, descriptor: 1 | 2) {
    super(schedule);
    this.#schedule = schedule;
    this.#descriptor = descriptor;
  }

  get waiting(): number {
    return this.#unread.peek().reduce((sum, { events }) => sum + events.length, 0);
  }

  override write(text: string, event: LogEvent, user: ConsoleUser): void {
    const impatient = this.#schedule.mayWait ? undefined : user;
    if (impatient !== this.#impatient) {
      this.drain();
      // What a queue has left for a reader who is away must not hold up a stop either.
      if (!impatient) this.finish();
      this.#impatient = impatient;
    }
    super.write(text, event, user);
  }

  /** Waits for the reader for as long as it reads, and drops the rest. */
  finish(): void {
    this.#offerUnread(DEADLINES.readerProgress);
    for (const { events } of this.#unread.take()) this.#drop(events);
  }

  protected send(text: string, events: readonly LogEvent[] | LogEvent): void {
    const isTerminal = (this.#descriptor === 1 ? process.stdout : process.stderr).isTTY;
    if (!this.#impatient || isTerminal) this.#unlessClosed(() => writeStandardStream(this.#descriptor, text));
    else {
      this.#offerUnread(0);
      if (this.#unread.add({ bytes: Buffer.from(text), events: [events].flat() })) this.#offerUnread(0);
    }
  }

  #offerUnread(patience: number): void {
    for (let [next] = this.#unread.peek(1); next; [next] = this.#unread.peek(1)) {
      const { bytes } = next;
      const written = this.#unlessClosed(() => writeWhileRead(this.#descriptor, bytes, patience)) ?? bytes.length;
      next.bytes = bytes.subarray(written);
      if (next.bytes.length > 0) {
        this.#timer ??= setTimeout(() => this.#offerAgain(), RETRY_MS).unref();
        return;
      }
      this.#unread.shift();
    }
  }

  #offerAgain(): void {
    this.#timer = undefined;
    try {
      this.#offerUnread(0);
    } catch (error) {
      this.#impatient?.fail(
        error,
        this.#unread.take().flatMap(({ events }) => events),
      );
    }
  }

  #drop(events: readonly LogEvent[]): void {
    for (const event of events) this.#impatient?.drop(event);
  }

  #unlessClosed<Result>(write: () => Result): Result | undefined {
    try {
      return this.#isClosed ? undefined : write();
    } catch (error) {
      // As with `| head`: the reader has had enough, which is no failure.
      this.#isClosed = READER_IS_GONE.includes(errorCode(error) ?? "");
      if (!this.#isClosed) throw error;
      return undefined;
    }
  }
}
