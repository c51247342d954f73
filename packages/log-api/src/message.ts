import { describeValue } from "./values.ts";

const MAX_MESSAGE_LENGTH = 16 * 2 ** 20;
const MAX_CACHED_TEMPLATES = 4096;
const MAX_CACHED_LENGTH = 1024;

const templates = new Map<string, readonly string[]>();

/**
 * Fills each `{}` with the next argument, as SLF4J does: `\{}` is a literal `{}`, and `\\{}` a backslash and a value.
 * Of the arguments left over, the first `appendable` are appended.
 */
export function formatMessage(template: string, args: readonly unknown[], appendable: number): string {
  const pieces = templates.get(template) ?? split(template);
  let message = pieces[0] as string;
  let used = 0;
  for (; used < pieces.length - 1; used++) {
    message += (used < args.length ? describeValue(args[used]) : "{}") + pieces[used + 1];
  }
  return used < appendable ? appendValues(message, args, used, appendable) : message;
}

export function appendValues(message: string, args: readonly unknown[], from: number, to: number): string {
  let text = message;
  for (let index = from; index < to; index++) text += ` ${describeValue(args[index])}`;
  return text;
}

function split(template: string): readonly string[] {
  const pieces = [""];
  for (const token of template.split(/(\\{0,2}\{\})/)) {
    if (token === "{}") pieces.push("");
    else if (token === "\\\\{}") pieces.push(`${pieces.pop()}\\`, "");
    else pieces[pieces.length - 1] += token === "\\{}" ? "{}" : token;
  }
  if (template.length <= MAX_CACHED_LENGTH) {
    // Templates that are built at run time would otherwise pile up for ever.
    if (templates.size >= MAX_CACHED_TEMPLATES) templates.clear();
    templates.set(template, pieces);
  }
  return pieces;
}

export function limitLength(text: string): string {
  if (text.length <= MAX_MESSAGE_LENGTH) return text;
  const kept = text.slice(0, MAX_MESSAGE_LENGTH).replace(/[\ud800-\udbff]$/, "");
  return `${kept}... [${text.length - kept.length} more characters cut]`;
}
