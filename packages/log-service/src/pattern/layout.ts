import { EOL } from "node:os";
import type { Layout } from "@cruet/log-api";
import { fold } from "./fold.ts";
import { guardedTrace } from "./line-guard.ts";
import { type Piece, sequence } from "./piece.ts";
import { type LineShape, UNKNOWN } from "./shape.ts";

/** Makes a layout of pieces. The stack trace is appended to the line, unless one of the pieces prints it. */
export function layoutOf(pieces: readonly Piece[], appendsStack = true): Layout & { readonly lines: LineShape } {
  const line = fold(pieces.filter(({ spacedFromText }) => !spacedFromText));
  const { render, usesLocation, printsStack, indents = false, shape = UNKNOWN } = sequence(pieces);
  const withStack: Layout["format"] =
    appendsStack && !printsStack ? (event) => line(event) + event.stack + EOL : render;
  const format: Layout["format"] = (event) =>
    event.stack === undefined
      ? line(event)
      : withStack(indents ? { ...event, stack: guardedTrace(event.stack) } : event);
  return { format, usesLocation, lines: { kind: "pattern", shape, indents } };
}
