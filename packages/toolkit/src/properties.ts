import { type Position, ProblemError, type Report, warning } from "./problem.ts";

export interface Property {
  readonly key: string;
  readonly value: string;
  readonly at: Position;
  /** What stands between key and value, such as ` = `. */
  readonly separator: string;
  /** Offsets in the file's text, for edits that must leave every other character alone. */
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
}

const LINE_BREAK = /\r\n|\r|\n/g;
const SKIPPED = /[ \t\f]*(?:[#!][^\r\n]*)?(?:\r\n|\r|\n|$)/y;
const INDENT = /[ \t\f]*/y;
const SEPARATOR = /(?:[ \t\f]|\\(?:\r\n|\r|\n))*[=:]?(?:[ \t\f]|\\(?:\r\n|\r|\n))*/y;
const CONTINUATION = /\\(?:\r\n|\r|\n)[ \t\f]*/y;
const ESCAPE = /\\(?:(?:\r\n|\r|\n)[ \t\f]*|u([0-9a-fA-F]{4})|(.)|$)/gs;
const CONTROLS: Record<string, string> = { t: "\t", n: "\n", r: "\r", f: "\f" };
const WINDOWS_PATH = /(?:^[A-Za-z]\\?:|\$\{[\w.:]*(?:data|home|base|etc|log|dir)\})\\(?!u[0-9a-f]{4})\w/i;
const BACKSLASH_FIX = "If this is a Windows path, write it with forward slashes";

/** Reads the format of `java.util.Properties`. Repeated keys are all returned, in file order. */
export function parseProperties(text: string, file: string, report: Report = () => {}): Property[] {
  const properties: Property[] = [];
  let [offset, line] = [0, 1];
  const skip = (pattern: RegExp, from: number) => {
    pattern.lastIndex = from;
    return pattern.test(text) ? pattern.lastIndex : from;
  };
  const scan = (from: number, stops: string) => {
    let index = from;
    while (index < text.length && !stops.includes(text.charAt(index))) {
      index = text[index] === "\\" ? Math.max(skip(CONTINUATION, index), index + 2) : index + 1;
    }
    return Math.min(index, text.length);
  };

  while (offset < text.length) {
    const start = offset;
    offset = skip(SKIPPED, start);
    if (offset === start) {
      const at = { file, line };
      const keyStart = skip(INDENT, start);
      const keyEnd = scan(keyStart, "=: \t\f\r\n");
      const valueStart = skip(SEPARATOR, keyEnd);
      offset = scan(valueStart, "\r\n");
      const [rawKey, rawValue] = [text.slice(keyStart, keyEnd), text.slice(valueStart, offset)];
      const [key, value] = [unescapeText(rawKey, at), unescapeText(rawValue, at)];
      if (WINDOWS_PATH.test(rawValue)) {
        report(
          warning(at, `a single backslash is an escape, so this reads as ${JSON.stringify(value)}`, BACKSLASH_FIX),
        );
      }
      if (/[\xc3\xd0\xd1][\xa0-\xbf]/.test(rawValue)) {
        report(
          warning(
            at,
            `${JSON.stringify(value)} looks like UTF-8 in a file that is not all UTF-8`,
            "Save the file as UTF-8",
          ),
        );
      }
      properties.push({ key, value, at, separator: text.slice(keyEnd, valueStart), start, valueStart, end: offset });
    }
    line += text.slice(start, offset).match(LINE_BREAK)?.length ?? 0;
  }
  return properties;
}

function unescapeText(raw: string, at: Position): string {
  return raw.replace(ESCAPE, (_, hex?: string, character?: string) => {
    if (hex) return String.fromCharCode(Number.parseInt(hex, 16));
    if (character === "u") throw new ProblemError(at, "the backslash in \\u needs four hex digits", BACKSLASH_FIX);
    return character === undefined ? "" : (CONTROLS[character] ?? character);
  });
}
