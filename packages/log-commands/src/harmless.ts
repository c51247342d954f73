import type { LogEvent, Mdc } from "@cruet/log-api";
import { showControls } from "@cruet/toolkit";

let last: { readonly given: Mdc; readonly cleaned: Mdc } | undefined;

/** The event is cleaned rather than the line, because a pattern may hold escapes that are meant to be obeyed. */
export function harmless({
  time,
  level,
  logger,
  thread,
  message,
  mdc,
  stack,
  ndc,
  marker,
  location,
}: LogEvent): LogEvent {
  if (last?.given !== mdc) last = { given: mdc, cleaned: cleanFields(mdc) };
  return {
    time,
    level,
    logger: showControls(logger),
    thread: showControls(thread),
    message: showControls(message),
    mdc: last.cleaned,
    stack: stack && showControls(stack),
    ndc: ndc && showControls(ndc),
    marker: marker && showControls(marker),
    location: location && cleanFields(location),
  };
}

function cleanFields<Fields extends object>(fields: Fields): Fields {
  const clean = (value: unknown) => (typeof value === "string" ? showControls(value) : value);
  return Object.fromEntries(Object.entries(fields).map((entry) => entry.map(clean)));
}
