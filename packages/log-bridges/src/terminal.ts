import { stripVTControlCharacters } from "node:util";

let isMuted = false;

export function isTerminalMuted(): boolean {
  return isMuted;
}

/** Whether a stream is standard output or error, by whichever library it was opened. */
export function isTerminal(stream: unknown): boolean {
  const { fd } = (stream ?? {}) as { fd?: unknown };
  return stream === process.stdout || stream === process.stderr || fd === 1 || fd === 2;
}

/** Lets a library write an event to its own destinations, but for the terminal, whose share the central log has. */
export function withoutTerminal(work: () => void): void {
  const streams = [process.stdout, process.stderr];
  const writers = streams.map((stream) => Object.getOwnPropertyDescriptor(stream, "write"));
  const wasMuted = isMuted;
  isMuted = true;
  for (const stream of streams) stream.write = () => true;
  try {
    work();
  } finally {
    isMuted = wasMuted;
    for (const [index, stream] of streams.entries()) {
      if (writers[index]) Object.defineProperty(stream, "write", writers[index]);
      else Reflect.deleteProperty(stream, "write");
    }
  }
}

export function withoutColor(text: string): string {
  return text.includes("\x1b") ? stripVTControlCharacters(text) : text;
}
