import type { LogEvent, Mdc } from "@cruet/log-api";
import { type LevelCounts, noEvents } from "../statuses.ts";

/** Events from other processes can bring any names. */
const MAX_BUNDLES = 5000;

/** Counts events by bundle and level. */
export class Tally {
  readonly byBundle = new Map<string, LevelCounts>();
  // Consecutive events nearly always share one MDC object.
  #lastMdc: Mdc | undefined;
  #lastCounts = noEvents();

  add({ mdc, level }: LogEvent): void {
    if (mdc !== this.#lastMdc) {
      this.#lastMdc = mdc;
      this.#lastCounts = this.#countsOf(`${mdc["bundle.name"] ?? ""}`);
    }
    this.#lastCounts[level]++;
  }

  #countsOf(bundle: string): LevelCounts {
    const known = this.byBundle.get(bundle);
    if (known) return known;
    if (this.byBundle.size >= MAX_BUNDLES && bundle !== "") return this.#countsOf("");
    const counts = noEvents();
    this.byBundle.set(bundle, counts);
    return counts;
  }
}
