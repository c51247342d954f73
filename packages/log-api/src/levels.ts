export type Level = "TRACE" | "DEBUG" | "INFO" | "WARN" | "ERROR" | "FATAL";
/** What a logger or an appender can be set to. */
export type Threshold = Level | "ALL" | "OFF";

/** Higher is more severe. An event passes a threshold if its rank is at least the threshold's. */
export const RANK = { ALL: 0, TRACE: 1, DEBUG: 2, INFO: 3, WARN: 4, ERROR: 5, FATAL: 6, OFF: 7 } as const;

export const LEVELS: readonly Level[] = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL"];
export const THRESHOLDS: readonly Threshold[] = [...LEVELS, "ALL", "OFF"];

/** Reads a level word in any letter case. */
export function parseThreshold(text: string): Threshold | undefined {
  const word = text.trim().toUpperCase();
  return THRESHOLDS.find((threshold) => threshold === word);
}

/** Also takes WARNING, which is how OSGi and many libraries spell WARN. */
export function parseLevel(text: string): Level | undefined {
  const word = text.trim().toUpperCase();
  return word === "WARNING" ? "WARN" : LEVELS.find((level) => level === word);
}
