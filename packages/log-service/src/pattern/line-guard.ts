// Under a pattern with `%m{indent}`, no text of an event can pass for a line of its own or steer a terminal.
import { EOL } from "node:os";
import { parseLevel } from "@cruet/log-api/levels";

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the purpose.
const UNSAFE = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029]/;
const ALL_UNSAFE = new RegExp(UNSAFE, "g");
const LINE_BREAK = /\r?\n/;
/** The lines that a rendered trace is made of, after its first. */
const TRACE_LINE = /^(?:\t| {2,}(?:at |\.\.\. |Error \d+ of \d+: )| *Caused by: )/;
const HEADLINE = /^([A-Za-z_$][\w$.]*)(?: \[\w+\])?(?:: | \{|$)/;

/** Spells out every control character but the tab. */
export function onOneLine(text: string): string {
  return UNSAFE.test(text) ? text.replace(ALL_UNSAFE, spell) : text;
}

/** Begins each line after the first with a tab. */
export function indented(text: string): string {
  return UNSAFE.test(text) ? text.split(LINE_BREAK).map(onOneLine).join(`${EOL}\t`) : text;
}

/** Indents each line that is not of a trace's own making, such as the second line of an error's message. */
export function guardedTrace(trace: string): string {
  const isOwn = (line: string, index: number) => {
    const name = index === 0 ? HEADLINE.exec(line)?.[1] : undefined;
    return name === undefined ? TRACE_LINE.test(line) : parseLevel(name) !== name;
  };
  return trace
    .split(LINE_BREAK)
    .map((line, index) => (isOwn(line, index) ? "" : "\t") + onOneLine(line))
    .join(EOL);
}

function spell(character: string): string {
  const code = character.charCodeAt(0).toString(16);
  return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
}
