import fs from "node:fs";
import { errorCode } from "./errors.ts";

/** Writes every byte before it returns, waiting for a slow reader if the descriptor is a full pipe. */
export function writeFully(descriptor: number, bytes: Uint8Array): void {
  for (let offset = 0; offset < bytes.length; ) {
    try {
      offset += fs.writeSync(descriptor, bytes, offset);
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Writes to standard output (1) or error (2) at once, past `console` and whatever wraps it. */
export function writeStandardStream(descriptor: 1 | 2, text: string): void {
  const stream = descriptor === 1 ? process.stdout : process.stderr;
  // A terminal is written through its stream, which Windows needs for Unicode and a prompt needs to redraw itself.
  if (stream.isTTY) stream.write(text);
  else writeFully(descriptor, Buffer.from(text));
}

/** The channel of last resort, so it never throws. */
export function printError(line: string): void {
  try {
    writeStandardStream(2, `${line}\n`);
  } catch {
    // Standard error is closed or full, and there is nowhere else to say so.
  }
}
