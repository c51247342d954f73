import { decode, type Encoding, sniffEncoding } from "@cruet/toolkit";

/** A longer line is split, so that input without line breaks cannot use up the memory. */
const MAX_LINE_BYTES = 32 * 2 ** 20;

const NEWLINES = { utf8: [10], latin1: [10], utf16le: [10, 0], utf16be: [0, 10] } as const;

/** The lines of a byte stream, as many at a time as have arrived. Each line may be UTF-8 or, failing that, Latin-1. */
export async function* readLines(input: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let encoding: Encoding | undefined;
  let unfinished: Buffer = Buffer.alloc(0);

  for await (const chunk of input) {
    let bytes = unfinished.length > 0 ? Buffer.concat([unfinished, chunk]) : chunk;
    unfinished = bytes;
    if (!encoding) {
      // Too little to tell, unless it is a whole line already.
      if (bytes.length < 3 && !bytes.includes(10)) continue;
      const { charset, markLength } = sniffEncoding(bytes);
      encoding = { charset, markLength: 0 };
      bytes = bytes.subarray(markLength);
    }
    const newline = Buffer.from(NEWLINES[encoding.charset]);
    const lines: string[] = [];
    let start = 0;
    for (let end = bytes.indexOf(newline); end >= 0; end = bytes.indexOf(newline, end + 1)) {
      if (end % newline.length !== 0) continue;
      lines.push(lineOf(bytes.subarray(start, end), encoding));
      start = end + newline.length;
    }
    if (bytes.length - start > MAX_LINE_BYTES) {
      lines.push(lineOf(bytes.subarray(start, start + MAX_LINE_BYTES), encoding));
      start += MAX_LINE_BYTES;
    }
    unfinished = bytes.subarray(start);
    if (lines.length > 0) yield lines;
  }
  if (unfinished.length > 0) yield [lineOf(unfinished, encoding)];
}

function lineOf(bytes: Buffer, encoding: Encoding | undefined): string {
  const { text } = decode(bytes, encoding);
  return text.endsWith("\r") ? text.slice(0, -1) : text;
}
