import { errorCode, writeStandardStream } from "@cruet/toolkit";
import type { FlushSchedule } from "./flush-schedule.ts";
import { Output } from "./output.ts";

const READER_IS_GONE = ["EPIPE", "EBADF", "EOF", "ECONNRESET", "ENOTCONN"];

export class ConsoleOutput extends Output {
  readonly #descriptor: 1 | 2;
  #isClosed = false;

  constructor(schedule: FlushSchedule, descriptor: 1 | 2) {
    super(schedule);
    this.#descriptor = descriptor;
  }

  protected send(text: string): void {
    if (this.#isClosed) return;
    try {
      writeStandardStream(this.#descriptor, text);
    } catch (error) {
      // As with `| head`: the reader has had enough, which is no failure.
      this.#isClosed = READER_IS_GONE.includes(errorCode(error) ?? "");
      if (!this.#isClosed) throw error;
    }
  }
}
