// The word `%fields`: an event's own MDC values as logfmt pairs, with secrets masked.
import type { Mdc } from "@cruet/log-api";
import { describeValue } from "@cruet/log-api/values";
import { isSecretKey, MASK, maskText, mayMentionSecret } from "@cruet/toolkit";
import { VARIES, type Word } from "./piece.ts";

const MAX_KNOWN_KEYS = 1000;
const MAX_REMEMBERED_LENGTH = 256;
const NEEDS_QUOTES = /[^!#-<>-~\u00a1-\u2027\u202a-\uffff]|^$/;
const UNSAFE_IN_KEY = /[^!#-<>-~\u00a1-\u2027\u202a-\uffff]/g;
/** JSON leaves these as they are, but a terminal or a reader of lines would act on them. */
const UNSAFE_IN_JSON = /[\x7f-\x9f\u2028\u2029]/;
const ALL_UNSAFE_IN_JSON = new RegExp(UNSAFE_IN_JSON, "g");
/** Only a value that is structured, or has a URL in it, can hold a secret of its own. */
const MAY_HOLD_SECRET = /[{[@?]/;
const SECRET_HEADER = /authori[sz]ation|cookie/i;
/** The strings, words and signs of JSON and of `util.inspect`. A string that is cut short still ends the search. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|'[^'\\]*(?:\\.[^'\\]*)*'?|`[^`]*`?|[\w$.-]+|=>|\S/gs;

export const fields: Word = () => {
  // Consecutive events nearly always share one MDC object.
  let lastMdc: Mdc | undefined;
  let lastText = "";
  return {
    render({ mdc }) {
      if (mdc !== lastMdc) {
        lastMdc = mdc;
        lastText = pairsOf(mdc);
      }
      return lastText;
    },
    varies: VARIES.byEvent,
    shape: { kind: "pairs" },
    isLineSafe: true,
  };
};

interface KnownKey {
  /** Empty for a key that is left out. */
  readonly start: string;
  readonly isSecret: boolean;
  /** The last short text that the key had, and the pair that was printed for it. Many a value comes again and again. */
  value: string | undefined;
  pair: string;
}

const knownKeys = new Map<string, KnownKey>();

function pairsOf(mdc: Mdc): string {
  let text = "";
  for (const key in mdc) {
    const known = knownKeys.get(key) ?? learn(key);
    if (known.start.length === 0) continue;
    const value = mdc[key];
    if (known.isSecret) text += known.start + MASK;
    else text += typeof value === "string" ? pairOf(known, value) : known.start + describeValue(value);
  }
  return text;
}

function pairOf(known: KnownKey, value: string): string {
  if (value === known.value) return known.pair;
  const pair = known.start + quoted(masked(value));
  if (value.length <= MAX_REMEMBERED_LENGTH) {
    known.value = value;
    known.pair = pair;
  }
  return pair;
}

function learn(key: string): KnownKey {
  const start = key.startsWith("bundle.") ? "" : ` ${key.replace(UNSAFE_IN_KEY, "_") || "_"}=`;
  const known = { start, isSecret: isSecretField(key), value: undefined, pair: "" };
  if (knownKeys.size >= MAX_KNOWN_KEYS) knownKeys.clear();
  knownKeys.set(key, known);
  return known;
}

function isSecretField(key: string): boolean {
  if (SECRET_HEADER.test(key)) return true;
  return mayMentionSecret(key) && (isSecretKey(key) || key.split(".").some(isSecretKey));
}

function quoted(text: string): string {
  if (!NEEDS_QUOTES.test(text)) return text;
  const json = JSON.stringify(text);
  // A replacement is slow even if it finds nothing.
  if (!UNSAFE_IN_JSON.test(text)) return json;
  return json.replace(ALL_UNSAFE_IN_JSON, (unsafe) => `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Nested values are text by the time they are in the MDC, so their keys are found by reading that text. */
function masked(text: string): string {
  if (!MAY_HOLD_SECRET.test(text)) return text;
  // An escape could be spelling a secret's name.
  if (!mayMentionSecret(text) && !SECRET_HEADER.test(text) && !text.includes("\\")) return text;
  if (!/[{[]/.test(text)) return maskText(text);
  const tokens = [...text.matchAll(TOKEN)];
  let [result, copied] = ["", 0];
  const replace = (first: number, last: number, replacement: string) => {
    const [from, to] = [tokens[first], tokens[last]] as [RegExpExecArray, RegExpExecArray];
    result += text.slice(copied, from.index) + replacement;
    copied = to.index + to[0].length;
  };
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]?.[0] ?? "";
    const next = tokens[index + 1]?.[0];
    const isKey = next === ":" || next === "=>";
    if (isKey && index + 2 < tokens.length && isSecretField(token.replace(/^["']|["']$/g, ""))) {
      const last = endOfValue(tokens, index + 2);
      replace(index + 2, last, token.startsWith('"') ? `"${MASK}"` : `'${MASK}'`);
      index = last;
    } else if (!isKey && /^["'`]/.test(token) && MAY_HOLD_SECRET.test(token))
      replace(index, index, maskedString(token));
  }
  return result + text.slice(copied);
}

/** A string may hold JSON in turn, as the body of a request does. */
function maskedString(token: string): string {
  const quote = token.charAt(0);
  if (quote !== '"')
    return token.length > 1 && token.endsWith(quote) ? quote + masked(token.slice(1, -1)) + quote : token;
  try {
    const inner: string = JSON.parse(token);
    const hidden = masked(inner);
    return hidden === inner ? token : JSON.stringify(hidden);
  } catch {
    return token;
  }
}

/** The index of a value's last token. */
function endOfValue(tokens: readonly RegExpExecArray[], first: number): number {
  let depth = 0;
  for (let index = first; index < tokens.length; index++) {
    const token = tokens[index]?.[0] ?? "";
    if (index > first && depth === 0 && /^[,}\]]$/.test(token)) return index - 1;
    if (token === "{" || token === "[") depth++;
    else if (token === "}" || token === "]") depth--;
  }
  return tokens.length - 1;
}
