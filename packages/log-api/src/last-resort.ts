import { printError } from "@cruet/toolkit";
import type { LogBackend, Route } from "./backend.ts";
import type { LogEvent } from "./event.ts";
import { RANK } from "./levels.ts";

/** For an event that has nowhere else to go. */
export function printEvent({ time, level, logger, message, stack }: LogEvent): void {
  printError(`${new Date(time).toISOString()} ${level} ${logger} - ${message}${stack ? `\n${stack}` : ""}`);
}

const route: Route = { threshold: RANK.INFO, wantsLocation: false, annotatesFrames: true, deliver: printEvent };

export const STANDARD_ERROR: LogBackend = { route: () => route, flush: async () => {}, flushNow: () => {} };
