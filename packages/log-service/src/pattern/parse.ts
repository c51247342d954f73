import { didYouMean, ProblemError } from "@cruet/toolkit";
import { PlainMessage } from "../plain-message.ts";
import { indented, onOneLine } from "./line-guard.ts";
import { withLookups } from "./lookups.ts";
import { literal, mapped, type Piece, sequence, VARIES, type Word, type WordCall } from "./piece.ts";
import type { Width } from "./shape.ts";
import { withWidth } from "./width.ts";

const MAX_NESTING = 32;
const MAX_WIDTH = 100_000;
const MODIFIER = /(-?)(0?)(\d*)(?:\.(-?)(\d+))?/y;
const NAME = /[A-Za-z]\w*/y;
/** A word and text that are meant as such: a time with its unit, or a line break before a capital letter. */
const WORD_AND_TEXT = /^(?:(?:r|relative|N|nano)_?(?:[mnu]?s|m?secs?|millis|nanos)$|n[A-Z])/;

/** How one dialect writes patterns. */
export interface PatternSyntax {
  readonly words: ReadonlyMap<string, Word>;
  /** Reads the options at `from`, and says where they end. */
  readOptions(pattern: string, from: number, word: string): { options: string[]; end: number };
  /** Whether `%pfoo` is `%p` and then text. Otherwise a word takes all the letters that follow. */
  readonly matchesPrefixes: boolean;
  /** Whether braces after `%pfoo`, or after an unknown word, are text. Otherwise they hold that word's options. */
  readonly hasShortWords?: boolean;
  /** The fix for a word that is known only elsewhere. */
  readonly fixFor?: (name: string) => string | undefined;
  /** What an unknown word prints, if not itself. */
  readonly unknownWord?: (name: string) => string;
  /** Whether parentheses group, as in `%-20(%d %p)`. */
  readonly groups?: boolean;
  /** What a backslash and the next character stand for. */
  readonly escapes?: Readonly<Record<string, string>>;
  /** Whether `%05L` fills with zeros. */
  readonly fillsZeros?: boolean;
}

export type Complain = (error: ProblemError) => void;

type Warn = WordCall["warn"];

/** Compiles a pattern into pieces. A word that is not understood goes to `complain`, and prints as in its dialect. */
export function parsePattern(pattern: string, syntax: PatternSyntax, complain: Complain, warn: Warn = ignore): Piece[] {
  const pieces = compile(pattern, syntax, { complain, warn }, 0, (piece) => piece);
  // Whether the words need a guard is known only once all of them have been read.
  return pieces.some(({ indents }) => indents) ? compile(pattern, syntax, QUIET, 0, guarded) : pieces;
}

function ignore(): void {}

type Listeners = Pick<WordCall, "complain" | "warn">;
const QUIET: Listeners = { complain: ignore, warn: ignore };

function guarded(piece: Piece): Piece {
  const showsEventText = piece.varies === VARIES.bySite || piece.varies === VARIES.byEvent;
  if (!showsEventText || piece.printsStack || piece.isLineSafe) return piece;
  if (!piece.indents) return mapped(piece, onOneLine);
  const render: Piece["render"] = (event) => {
    const text = piece.render(event);
    return PlainMessage.is(text, event) ? text : indented(text);
  };
  return { ...mapped(piece, indented), render };
}

/** `guard` is applied to each piece that shows a part of the event, before any word around it has its effect. */
function compile(
  pattern: string,
  syntax: PatternSyntax,
  listeners: Listeners,
  depth: number,
  guard: (piece: Piece) => Piece,
): Piece[] {
  const { complain, warn } = listeners;
  let offset = 0;
  const match = (expression: RegExp) => {
    expression.lastIndex = offset;
    return expression.exec(pattern);
  };

  function pieces(level: number, inGroup: boolean): Piece[] {
    if (level > MAX_NESTING)
      throw new ProblemError(undefined, `the pattern is nested more than ${MAX_NESTING} deep`, "Simplify it");
    const result: Piece[] = [];
    let text = "";
    while (offset < pattern.length) {
      const character = pattern.charAt(offset++);
      const escaped = character === "\\" ? syntax.escapes?.[pattern.charAt(offset)] : undefined;
      if (character === ")" && inGroup) break;
      if (escaped !== undefined || (character === "%" && pattern[offset] === "%")) {
        text += escaped ?? "%";
        offset++;
        continue;
      }
      for (const piece of character === "%" && offset < pattern.length ? conversion(level) : [character]) {
        if (typeof piece === "string") text += piece;
        else {
          result.push(...literalPieces(text), piece);
          text = "";
        }
      }
    }
    return [...result, ...literalPieces(text)];
  }

  function conversion(level: number): (Piece | string)[] {
    const start = offset - 1;
    const width = readWidth();
    const typed = match(NAME)?.[0] ?? "";
    const name = syntax.matchesPrefixes ? longestWord(typed, syntax.words) : typed;
    const word = syntax.words.get(name);
    offset += typed.length;
    const written = pattern.slice(start, offset);
    const hasBody = syntax.groups === true && pattern[offset] === "(";
    if (hasBody) offset++;
    const body = hasBody ? pieces(level + 1, true) : [];
    const tail = typed.slice(name.length);
    const hasOptions = typed !== "" && !(syntax.hasShortWords && tail);
    const { options, end } = hasOptions ? syntax.readOptions(pattern, offset, name) : { options: [], end: offset };
    offset = end;

    if (!word && !(hasBody && name === "")) {
      const fix = suggestWord(typed, "Correct it, or write %% for a percent sign");
      const loss = hasBody || options.join().includes("%") ? ", so what it wraps is not printed" : "";
      complain(new ProblemError(undefined, `"${written}" is not a pattern word${loss}`, fix));
      return [(typed && syntax.unknownWord?.(typed)) || written];
    }
    if (hasOptions && pattern[offset] === "{" && !pattern.includes("}", offset))
      warn(`a "{" after ${written} is never closed, so it is printed as text`, 'Add the "}"');
    const isMisread = /[a-z]/i.test(tail) && !WORD_AND_TEXT.test(typed);
    if (isMisread) {
      const fix = suggestWord(typed, `Correct it, or write %X{${typed}} for a value of the MDC`);
      warn(`"%${typed}" is not a pattern word, so it is read as %${name} and the text "${tail}"`, fix);
    }
    const piece = word ? call(word, options, body, level, isMisread ? QUIET : listeners) : sequence(body);
    return [width ? withWidth(piece, width) : piece, tail];
  }

  function suggestWord(typed: string, otherwise: string): string {
    const names = [...syntax.words.keys()].filter((known) => known.length > 2).map((known) => `%${known}`);
    return syntax.fixFor?.(typed) ?? didYouMean(`%${typed}`, names, otherwise);
  }

  function call(word: Word, options: string[], body: Piece[], level: number, own: Listeners): Piece {
    let holdsWords = body.length > 0;
    const nested = (inner = "") => {
      holdsWords = true;
      return compile(inner, syntax, listeners, level + 1, guard);
    };
    // If an option is bad, the word is built with only its first option, which may be a nested pattern, then with none.
    const build = (given: readonly string[]) => word({ options: given, body, nested, ...own });
    const piece =
      tolerate(() => build(options), own.complain) ?? tolerate(() => build(options.slice(0, 1)), ignore) ?? build([]);
    return holdsWords ? piece : guard(piece);
  }

  function literalPieces(text: string): Piece[] {
    return tolerate(() => withLookups(text).map(guard), complain) ?? [literal(text)];
  }

  function readWidth(): Width | undefined {
    const [whole = "", minus, zero, min, keepsStart, max] = match(MODIFIER) ?? [];
    offset += whole.length;
    if (whole === "") return undefined;
    return {
      min: Math.min(Number(min), MAX_WIDTH),
      max: max === undefined ? Number.POSITIVE_INFINITY : Number(max),
      padsRight: minus === "-",
      keepsStart: keepsStart === "-",
      fill: zero && !minus && syntax.fillsZeros ? "0" : " ",
    };
  }

  return pieces(depth, false);
}

function tolerate<Result>(work: () => Result, complain: Complain): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ProblemError)) throw error;
    complain(error);
    return undefined;
  }
}

function longestWord(typed: string, words: ReadonlyMap<string, Word>): string {
  for (let length = Math.min(typed.length, 32); length > 0; length--) {
    if (words.has(typed.slice(0, length))) return typed.slice(0, length);
  }
  return "";
}

/** Reads up to `limit` options written as `{one}{two}`. An option may hold braces that pair up. */
export function readBracedOptions(pattern: string, from: number, limit = Number.POSITIVE_INFINITY) {
  const options: string[] = [];
  let end = from;
  while (pattern[end] === "{" && options.length < limit) {
    let [close, depth] = [end, 1];
    while (depth > 0 && ++close < pattern.length) depth += pattern[close] === "{" ? 1 : pattern[close] === "}" ? -1 : 0;
    if (depth > 0) break;
    options.push(pattern.slice(end + 1, close));
    end = close + 1;
  }
  return { options, end };
}
