import type { Filter, LogEvent } from "@cruet/log-api";
import type { BuiltInFilter } from "../config/dialect.ts";

export type Decision = ReturnType<Filter["decide"]>;

export const DECISIONS: Readonly<Record<string, Decision>> = { ACCEPT: "accept", DENY: "deny", NEUTRAL: "neutral" };

/** Nearly every filter of every dialect is a test, and a decision for each of its outcomes. */
export function testFilter(test: (event: LogEvent) => boolean, onMatch: Decision, onMismatch: Decision): BuiltInFilter {
  return {
    decide: (event) => (test(event) ? onMatch : onMismatch),
    neverAccepts: onMatch !== "accept" && onMismatch !== "accept",
  };
}

export function constantFilter(decision: Decision): Filter {
  return { decide: () => decision };
}
