import { escapeRegExp } from "@cruet/toolkit";
import { DAY_MS, MONTHS } from "./date-fields.ts";
import { type DateToken, parseDatePattern } from "./date-format.ts";

/** The source of a regular expression that matches what a date pattern can print. */
export function dateExpression(datePattern: string): string {
  return parseDatePattern(datePattern).map(expressionOf).join("");
}

function expressionOf(token: DateToken): string {
  if (typeof token === "string") return escapeRegExp(token);
  const { letter, width } = token;
  if ("zZXx".includes(letter)) return "[\\w+:-]+";
  if ("GEa".includes(letter) || ("ML".includes(letter) && width >= 3)) return "[A-Za-z]+";
  if ("yY".includes(letter)) return `\\d{${width === 2 ? 2 : Math.max(4, width)}}`;
  return `\\d{${width},${Math.max(width, "DS".includes(letter) ? 3 : 2)}}`;
}

/** The moment that a printed date shows, as if its zone were UTC. Undefined if it has no year. */
export function readWallClock(datePattern: string, text: string): number | undefined {
  const tokens = parseDatePattern(datePattern);
  const values =
    new RegExp(`^${tokens.map((token) => `(${expressionOf(token)})`).join("")}$`).exec(text)?.slice(1) ?? [];
  const field = (letters: string) =>
    values.find((_, index) => letters.includes((tokens[index] as { letter?: string }).letter ?? "?"));
  const [year, month = "1", week] = [field("yY"), field("ML"), field("w")];
  if (year === undefined) return undefined;

  const fullYear = Number(year) + (year.length === 2 ? 2000 : 0);
  const monthIndex = /\d/.test(month) ? Number(month) - 1 : MONTHS.findIndex((name) => name.startsWith(month));
  const hour =
    field("Hk") === undefined
      ? (Number(field("Kh") ?? 0) % 12) + (field("a") === "PM" ? 12 : 0)
      : Number(field("Hk")) % 24;
  const time = Date.UTC(
    fullYear,
    monthIndex,
    Number(field("dD") ?? 1),
    hour,
    Number(field("m") ?? 0),
    Number(field("s") ?? 0),
  );
  return week !== undefined && field("dD") === undefined
    ? Date.UTC(fullYear, 0, 1) + (Number(week) - 1) * 7 * DAY_MS
    : time;
}
