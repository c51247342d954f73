import { DAY_MS } from "./date-fields.ts";
import { parseDatePattern } from "./date-format.ts";
import { LOCAL_ZONE, type Zone } from "./zone.ts";

/** Numbers the periods of a calendar, such as its days: later periods get higher numbers, without gaps. */
export type PeriodOf = (time: number) => number;

// Finest first. Each works on wall-clock time, so a day is a day however many hours a clock change gives it.
const UNITS: readonly (readonly [letters: string, count: (wall: number) => number])[] = [
  ["Ss", (wall) => Math.floor(wall / 1000)],
  ["m", (wall) => Math.floor(wall / 60_000)],
  ["HkKh", (wall) => Math.floor(wall / 3_600_000)],
  ["a", (wall) => Math.floor(wall / (DAY_MS / 2))],
  ["dDEFu", (wall) => Math.floor(wall / DAY_MS)],
  // The epoch was a Thursday, and weeks begin on Sunday.
  ["wW", (wall) => Math.floor((wall / DAY_MS + 4) / 7)],
  ["ML", (wall) => new Date(wall).getUTCFullYear() * 12 + new Date(wall).getUTCMonth()],
  ["yY", (wall) => new Date(wall).getUTCFullYear()],
];

/** The finest period that a date pattern tells apart, or undefined if it shows no date. */
export function periodOfPattern(datePattern: string, zone: Zone = LOCAL_ZONE): PeriodOf | undefined {
  const used = parseDatePattern(datePattern).flatMap((token) => (typeof token === "string" ? [] : [token.letter]));
  const count = UNITS.find(([letters]) => used.some((letter) => letters.includes(letter)))?.[1];
  if (!count) return undefined;
  let [second, period] = [Number.NaN, 0];
  return (time) => {
    if (Math.floor(time / 1000) !== second) {
      second = Math.floor(time / 1000);
      period = count(time + zone.offsetAt(time) * 60_000);
    }
    return period;
  };
}
