/** Turns text into bytes. Undefined stands for UTF-8, which Node writes without a copy. */
export type Charset = ((text: string) => Buffer) | undefined;

const singleByte = (unmappable: RegExp) => (text: string) => Buffer.from(text.replace(unmappable, "?"), "latin1");
const latin1 = singleByte(/[\u0100-\u{10ffff}]/gu);
const ascii = singleByte(/[\u0080-\u{10ffff}]/gu);

/** By Java's names. */
export const CHARSETS: Readonly<Record<string, Charset>> = {
  "UTF-8": undefined,
  "ISO-8859-1": latin1,
  latin1,
  "US-ASCII": ascii,
  ASCII: ascii,
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
};
