import { EOL } from "node:os";
import type { Layout } from "@cruet/log-api";
import { fold } from "./fold.ts";
import { type Piece, sequence } from "./piece.ts";

/** A layout made of pieces. Unless one of them shows the stack trace, it follows the line. */
export function layoutOf(pieces: readonly Piece[], appendsStack = true): Layout {
  const line = fold(pieces.filter(({ setsOff }) => !setsOff));
  const { render, usesLocation, printsStack } = sequence(pieces);
  const withStack: Layout["format"] =
    appendsStack && !printsStack ? (event) => line(event) + event.stack + EOL : render;
  return { format: (event) => (event.stack === undefined ? line(event) : withStack(event)), usesLocation };
}
