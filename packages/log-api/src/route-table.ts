// How a thread or process without a log service of its own knows which events are worth sending.
import type { LogBackend, Route, RouteTable } from "./backend.ts";
import type { LogEvent } from "./event.ts";
import { lineage } from "./logger-names.ts";

/** What holds while the levels are not known: everything is sent, and sorted out where it arrives. */
export const OPEN_TABLE: RouteTable = { loggers: [["", 0, false]], nameSeparators: ".", annotatesFrames: true };

export function routesOf(
  { loggers, nameSeparators, annotatesFrames }: RouteTable,
  deliver: (event: LogEvent) => void,
): LogBackend["route"] {
  const routes = new Map(
    loggers.map(([name, threshold, wantsLocation]) => [name, { threshold, wantsLocation, annotatesFrames, deliver }]),
  );
  return (logger) => routes.get(lineage(logger, nameSeparators).find((name) => routes.has(name)) ?? "") as Route;
}
