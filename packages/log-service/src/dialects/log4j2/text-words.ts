// The words of Log4j 2 that transform the text of a nested pattern.
import type { Level } from "@cruet/log-api";
import { didYouMean, ProblemError } from "@cruet/toolkit";
import { as } from "../../config/options.ts";
import { javaReplacer } from "../../pattern/java-regex.ts";
import { derived, literal, mapped, sequence, VARIES, type Word } from "../../pattern/piece.ts";
import { COLORS, styled } from "../../pattern/styles.ts";
import { keepStart } from "../../pattern/width.ts";

const XML_ESCAPES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;" };
const CRLF_ESCAPES = { "\r": "\\r", "\n": "\\n" };

function escaper(escapes: Readonly<Record<string, string>>): (text: string) => string {
  const special = new RegExp(`[${Object.keys(escapes).join("")}]`, "g");
  return (text) => text.replace(special, (character) => escapes[character] ?? character);
}

const ENCODERS = {
  HTML: escaper({ ...XML_ESCAPES, ...CRLF_ESCAPES, "/": "&#x2F;" }),
  XML: escaper(XML_ESCAPES),
  CRLF: escaper(CRLF_ESCAPES),
  JSON: (text: string) => JSON.stringify(text).slice(1, -1),
};

const equals =
  (fold: (text: string) => string): Word =>
  ({ options: [pattern, test = "", substitute], nested }) => {
    const [subject, replacement] = [sequence(nested(pattern)), sequence(nested(substitute))];
    return derived([subject, replacement], (event) => {
      const text = subject.render(event);
      return fold(text) === fold(test) ? replacement.render(event) : text;
    });
  };

export const TEXT_WORDS: Readonly<Record<string, Word>> = {
  "enc encode": ({ options: [pattern, format = "HTML"], nested }) =>
    mapped(sequence(nested(pattern)), as.choice(ENCODERS)(format.trim())),
  replace: ({ options: [pattern, source, replacement = ""], nested }) =>
    mapped(sequence(nested(pattern)), source ? javaReplacer(source, replacement) : (text) => text),
  equals: equals((text) => text),
  equalsIgnoreCase: equals((text) => text.toLowerCase()),
  "repeat R": ({ options: [text = "", count = "0"] }) => literal(text.repeat(Math.min(as.count(count.trim()), 10_000))),

  "maxLen maxLength"({ options: [pattern, limit = "100"], nested }) {
    const length = as.count(limit.trim());
    return mapped(sequence(nested(pattern)), (text) =>
      text.length > length ? keepStart(text, length) + (length > 20 ? "..." : "") : text,
    );
  },

  "notEmpty varsNotEmpty variablesNotEmpty"({ options: [pattern], nested }) {
    const pieces = nested(pattern);
    return derived(pieces, (event) => {
      const texts = pieces.map((piece) => piece.render(event));
      return pieces.some(({ varies }, index) => varies !== VARIES.never && texts[index] !== "") ? texts.join("") : "";
    });
  },
};

const STYLE_CODES: Readonly<Record<string, number>> = {
  ...{
    normal: 0,
    bright: 1,
    bold: 1,
    dim: 2,
    faint: 2,
    italic: 3,
    underline: 4,
    blink: 5,
    reverse: 7,
    hidden: 8,
    default: 39,
  },
  ...Object.fromEntries(
    COLORS.flatMap((color, index) => [
      [color, 30 + index],
      [`fg_${color}`, 30 + index],
      [`bg_${color}`, 40 + index],
      [`bright_${color}`, 90 + index],
      [`bg_bright_${color}`, 100 + index],
    ]),
  ),
};
const LEVEL_STYLES: Readonly<Record<Level, string>> = {
  FATAL: "1;31",
  ERROR: "1;31",
  WARN: "33",
  INFO: "32",
  DEBUG: "36",
  TRACE: "30",
};
const LOGBACK_STYLES: Readonly<Record<Level, string>> = {
  FATAL: "5;1;31",
  ERROR: "1;31",
  WARN: "31",
  INFO: "34",
  DEBUG: "",
  TRACE: "",
};

function codesOf(style: string): string {
  const names = style
    .toLowerCase()
    .split(/[\s,]+/)
    .filter((name) => name && !name.includes("="));
  const unknown = names.find((name) => !Object.hasOwn(STYLE_CODES, name));
  if (unknown)
    throw new ProblemError(
      undefined,
      `"${unknown}" is not a style`,
      didYouMean(unknown, Object.keys(STYLE_CODES), "Use a colour such as red"),
    );
  return names.map((name) => STYLE_CODES[name]).join(";");
}

export function styleWords(useAnsi: boolean): Readonly<Record<string, Word>> {
  const word =
    (stylesOf: (options: readonly string[]) => (level: Level) => string): Word =>
    ({ options: [pattern, ...options], nested }) => {
      const [piece, codes] = [sequence(nested(pattern)), stylesOf(options)];
      return useAnsi && !/disableAnsi\s*=\s*true/i.test(options.join()) ? styled(piece, codes, "\x1b[m") : piece;
    };
  const fixed = (codes: string) => () => codes;
  return {
    ...Object.fromEntries(COLORS.map((color) => [color, word(() => fixed(codesOf(color)))])),
    style: word(([style = ""]) => fixed(codesOf(style))),
    highlight: word(([list = ""]) => {
      const pairs = [...list.matchAll(/\b(TRACE|DEBUG|INFO|WARN|ERROR|FATAL)\s*=([^,]*)/gi)].map(
        ([, level = "", style = ""]) => [level.toUpperCase(), codesOf(style)],
      );
      const styles = {
        ...(/STYLE\s*=\s*Logback/i.test(list) ? LOGBACK_STYLES : LEVEL_STYLES),
        ...Object.fromEntries(pairs),
      };
      return (level) => styles[level];
    }),
  };
}
