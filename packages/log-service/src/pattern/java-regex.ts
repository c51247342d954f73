import { errorMessage, escapeRegExp, ProblemError } from "@cruet/toolkit";

const POSIX_CLASSES: Readonly<Record<string, string>> = {
  Lower: "a-z",
  Upper: "A-Z",
  Alpha: "a-zA-Z",
  Digit: "0-9",
  Alnum: "a-zA-Z0-9",
  XDigit: "0-9a-fA-F",
  Space: "\\s",
  Blank: " \\t",
  Cntrl: "\\x00-\\x1f\\x7f",
  Punct: "!-/:-@\\[-`{-~",
  Print: " -~",
  Graph: "!-~",
  ASCII: "\\x00-\\x7f",
};
const ESCAPES: Readonly<Record<string, string>> = {
  A: "(?<![^])",
  z: "(?![^])",
  Z: "(?=\\n?(?![^]))",
  R: "(?:\\r\\n|[\\n\\r])",
  h: "[ \\t]",
  e: "\\x1b",
};

/** Compiles a regular expression as Java spells it: with leading flags such as `(?i)`, `\Q...\E` and POSIX classes. */
export function compileJavaRegex(source: string, mode: "find-all" | "whole"): RegExp {
  const [prefix = "", flags = ""] = /^\(\?([imsu]+)\)/.exec(source) ?? [];
  let inClass = false;
  let usesUnicode = false;
  const body = source
    .slice(prefix.length)
    .replace(
      /\\Q(.*?)(?:\\E|$)|\\p\{(\w+)\}|\\(.)|[[\]]|[*+?}]\+|\(\?>/gs,
      (token, quoted?: string, property?: string, escaped?: string) => {
        if (quoted !== undefined) return escapeRegExp(quoted);
        if (escaped !== undefined) return (inClass ? undefined : ESCAPES[escaped]) ?? token;
        if (property !== undefined) {
          const members = POSIX_CLASSES[property];
          usesUnicode ||= members === undefined;
          return members === undefined ? token : inClass ? members : `[${members}]`;
        }
        if (token === "[" || token === "]") inClass = token === "[";
        // Possessive quantifiers and atomic groups only forbid backtracking, which seldom changes what matches.
        return inClass || token === "]" ? token : token === "(?>" ? "(?:" : token.charAt(0);
      },
    );
  try {
    const allFlags = [...new Set(flags.replace("u", ""))].join("") + (usesUnicode ? "u" : "");
    return mode === "whole" ? new RegExp(`(?<![^])(?:${body})(?![^])`, allFlags) : new RegExp(body, `${allFlags}g`);
  } catch (error) {
    throw new ProblemError(undefined, `"${source}" is not a regular expression (${errorMessage(error)})`, "Correct it");
  }
}

/** Java's `text.replaceAll(source, replacement)`, in which `$1` is a group and a backslash hides the next character. */
export function javaReplacer(source: string, replacement: string): (text: string) => string {
  const expression = compileJavaRegex(source, "find-all");
  const converted = replacement.replace(
    /\\(.)|\$\{(\w+)\}|\$0|\$(?!\d)/gs,
    (token, hidden?: string, group?: string) => {
      if (group) return `$<${group}>`;
      return token === "$0" ? "$&" : (hidden ?? token).replace("$", "$$$$");
    },
  );
  return (text) => text.replace(expression, converted);
}
