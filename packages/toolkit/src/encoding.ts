import { isUtf8 } from "node:buffer";

export interface Encoding {
  readonly charset: "utf8" | "utf16le" | "utf16be" | "latin1";
  /** The length of the byte-order mark, or 0. */
  readonly markLength: number;
}

/** Tells UTF-16 from the rest by the first bytes: a byte-order mark, or the zero half of an ASCII character. */
export function sniffEncoding([first, second, third]: Uint8Array): Encoding {
  if (first === 0xef && second === 0xbb && third === 0xbf) return { charset: "utf8", markLength: 3 };
  if (first === 0xff && second === 0xfe) return { charset: "utf16le", markLength: 2 };
  if (first === 0xfe && second === 0xff) return { charset: "utf16be", markLength: 2 };
  if (first && second === 0) return { charset: "utf16le", markLength: 0 };
  if (first === 0 && second) return { charset: "utf16be", markLength: 0 };
  return { charset: "utf8", markLength: 0 };
}

/** What Windows-1252 has at 0x80 to 0x9f, where ISO-8859-1 has control characters that no text uses. */
const WINDOWS_CHARACTERS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Bytes that are not valid UTF-8 are taken for ISO-8859-1, which is what Java writes, with Windows' additions. */
export function decode(bytes: Buffer, expected = sniffEncoding(bytes)): { text: string; encoding: Encoding } {
  const body = bytes.subarray(expected.markLength);
  const charset = expected.charset === "utf8" && !isUtf8(body) ? "latin1" : expected.charset;
  const text =
    charset === "utf16be"
      ? Buffer.from(body.subarray(0, body.length & ~1))
          .swap16()
          .toString("utf16le")
      : body.toString(charset);
  const widened =
    charset === "latin1"
      ? text.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_CHARACTERS.charAt(byte.charCodeAt(0) - 0x80))
      : text;
  return { text: widened, encoding: { charset, markLength: expected.markLength } };
}

/** The reverse of `decode`, byte for byte. */
export function encode(text: string, { charset, markLength }: Encoding): Buffer {
  const mark = markLength === 0 ? "" : charset === "latin1" ? "\xef\xbb\xbf" : "\ufeff";
  if (charset === "utf16be") return Buffer.from(mark + text, "utf16le").swap16();
  const narrow = (character: string) => String.fromCharCode(0x80 + WINDOWS_CHARACTERS.indexOf(character));
  return Buffer.from(
    mark + (charset === "latin1" ? text.replace(new RegExp(`[${WINDOWS_CHARACTERS}]`, "g"), narrow) : text),
    charset,
  );
}
