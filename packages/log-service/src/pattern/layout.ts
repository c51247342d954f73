import { EOL } from "node:os";
import type { Layout } from "@cruet/log-api";
import { fold } from "./fold.ts";
import type { Piece } from "./piece.ts";

/** A layout made of pieces. Unless one of them shows the stack trace, it follows the line. */
export function layoutOf(pieces: readonly Piece[], appendsStack = true): Layout {
  const line = fold(pieces);
  const usesLocation = pieces.some((piece) => piece.usesLocation);
  if (!appendsStack || pieces.some((piece) => piece.printsStack)) return { format: line, usesLocation };
  return {
    format: (event) => (event.stack === undefined ? line(event) : line(event) + event.stack + EOL),
    usesLocation,
  };
}
