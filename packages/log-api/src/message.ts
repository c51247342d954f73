import { describeValue } from "./values.ts";

const MAX_MESSAGE_LENGTH = 16 * 2 ** 20;
const MAX_CACHED_TEMPLATES = 4096;
const MAX_CACHED_LENGTH = 1024;
/** Longer text is left to the layouts, whose regular expressions are faster over a long stretch. */
const MAX_PLAIN_ARGUMENT = 48;
const [SPACE, QUOTE, BACKSLASH, TILDE] = [0x20, 0x22, 0x5c, 0x7e];

/** A message with `{}` in it, as SLF4J has them: `\{}` is a literal `{}`, and `\\{}` a backslash and a value. */
export interface Template {
  /** The text around the places for values. */
  readonly pieces: readonly string[];
  readonly isPlain: boolean;
}

const templates = new Map<string, Template>();

export function templateOf(text: string): Template {
  return templates.get(text) ?? parse(text);
}

/** Fills each `{}` with the next argument. Of the arguments left over, the first `appendable` are appended. */
export function formatMessage({ pieces }: Template, args: readonly unknown[], appendable: number): string {
  let message = pieces[0] as string;
  let used = 0;
  for (; used < pieces.length - 1; used++) {
    const value = used < args.length ? describeValue(args[used]) : "{}";
    const next = pieces[used + 1] as string;
    message += next.length > 0 ? value + next : value;
  }
  return used < appendable ? appendValues(message, args, used, appendable) : message;
}

/**
 * Whether the message is sure to be printable ASCII with no quote or backslash, which no layout has to escape. Its parts
 * are tested because V8 has to copy a joined string before anything can read it, which costs a third of a line's time.
 */
export function makesPlainMessage(template: Template, args: readonly unknown[]): boolean {
  for (const value of args) {
    if (typeof value === "number" || typeof value === "boolean") continue;
    if (typeof value !== "string" || value.length > MAX_PLAIN_ARGUMENT || !isPlain(value)) return false;
  }
  return template.isPlain;
}

function isPlain(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < SPACE || code > TILDE || code === QUOTE || code === BACKSLASH) return false;
  }
  return true;
}

export function appendValues(message: string, args: readonly unknown[], from: number, to: number): string {
  let text = message;
  for (let index = from; index < to; index++) text += ` ${describeValue(args[index])}`;
  return text;
}

function parse(text: string): Template {
  const pieces = [""];
  for (const token of text.split(/(\\{0,2}\{\})/)) {
    if (token === "{}") pieces.push("");
    else if (token === "\\\\{}") pieces.push(`${pieces.pop()}\\`, "");
    else pieces[pieces.length - 1] += token === "\\{}" ? "{}" : token;
  }
  if (text.length > MAX_CACHED_LENGTH) return { pieces, isPlain: false };
  // Templates that are built at run time would otherwise pile up for ever.
  if (templates.size >= MAX_CACHED_TEMPLATES) templates.clear();
  const template = { pieces, isPlain: isPlain(text) };
  templates.set(text, template);
  return template;
}

export function limitLength(text: string): string {
  if (text.length <= MAX_MESSAGE_LENGTH) return text;
  const kept = text.slice(0, MAX_MESSAGE_LENGTH).replace(/[\ud800-\udbff]$/, "");
  return `${kept}... [${text.length - kept.length} more characters cut]`;
}
