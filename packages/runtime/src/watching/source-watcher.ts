import fs from "node:fs";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import type { Report } from "@cruet/toolkit";
import { fingerprint } from "../bundles/source-folder.ts";
import { Notifications } from "./notifications.ts";
import { ROUTINE_MS, routinely } from "./routine.ts";
import { observe, survey } from "./survey.ts";

const TICK_MS = 3 * ROUTINE_MS;
/** The slow pass looks at this many files a tick, or at more if it would otherwise take over `PASS_TICKS`. */
const FILES_PER_TICK = 100;
const PASS_TICKS = 40;

const SETTLING_POLL_MS = 200;
/** How long a source must stay unchanged to count as whole. A copy that has been slow may pause for longer. */
export const SETTLE_MS = 500;
const LONGEST_SETTLE_MS = 1500;

export interface WatchedSources {
  /** The archives and folders to watch. They need not exist. */
  readonly list: () => readonly string[];
  /** The folder that `list` reads, if it reads one. It is then called when that changes, and not at each tick. */
  readonly folder?: string;
  /** The fingerprints of the sources as they were last taken. Any other source that exists counts as added. */
  readonly taken?: ReadonlyMap<string, string>;
  /** Gets the sources that were added, changed or removed, once each has stopped changing. It must not reject. */
  readonly onChange: (sources: readonly string[]) => Promise<unknown>;
  readonly report: Report;
}

/**
 * Watches archives and folders, and returns a function that stops it. A notification only says where to look, and a
 * slow pass looks everywhere in turn, so both lead to the same comparison. Nothing is read before the first tick, and
 * nothing keeps the process alive.
 */
export function watchSources(options: WatchedSources): () => void {
  const watcher = new SourceWatcher(options);
  return () => watcher.stop();
}

/** Returns undefined for a source that does not exist. */
export function fingerprintIfAny(source: string): string | undefined {
  try {
    return fingerprint(source);
  } catch {
    return fs.existsSync(source) ? "unreadable" : undefined;
  }
}

class SourceWatcher {
  readonly #options: WatchedSources;
  readonly #taken: Map<string, string>;
  /** The last survey of each source, the oldest first. */
  readonly #surveys = new Map<string, { signature: string; files: number }>();
  /** The sources to look at soon. */
  readonly #suspects = new Set<string>();
  /** When each source that is changing was first and last seen to change. */
  readonly #unsettled = new Map<string, { first: number; last: number }>();
  #listed = new Set<string>();
  /** The sources by their real paths, which are what notifications name. */
  #byRealPath = new Map<string, string[]>();
  /** The signature that `folder` had when it was listed. Undefined asks for a new listing. */
  #listedAs: string | undefined;
  readonly #notifications: Notifications;
  #ticks = 0;
  /** How many files the slow pass may look at. A large source leaves a debt, which later ticks pay off. */
  #allowance = 0;
  #isSettling = false;
  #isStopped = false;
  #isTicking = false;
  readonly #stopTicks = routinely(TICK_MS, () => this.#tick());

  constructor(options: WatchedSources) {
    this.#options = options;
    this.#taken = new Map(options.taken);
    const ready = (place: string) => this.#suspect(this.#byRealPath.get(place) ?? this.#listed);
    this.#notifications = new Notifications({ touched: (file) => this.#touched(file), ready }, options.report);
  }

  stop(): void {
    this.#isStopped = true;
    this.#stopTicks();
    this.#notifications.stop();
  }

  async #tick(): Promise<void> {
    if (this.#isTicking) return;
    this.#isTicking = true;
    // A network mount may keep a folder's times in a cache, so it is also listed without a reason.
    if (this.#ticks++ % PASS_TICKS === 0) this.#listedAs = undefined;
    this.#list();
    let files = 0;
    for (const known of this.#surveys.values()) files += known.files;
    this.#allowance = Math.min(this.#allowance, 0) + Math.max(FILES_PER_TICK, files / PASS_TICKS);
    for (const source of [...this.#surveys.keys()]) {
      if (this.#allowance <= 0 || this.#isStopped) break;
      if (!this.#unsettled.has(source)) this.#allowance -= await this.#look(source);
    }
    if (this.#isStopped) return;
    if (this.#suspects.size > 0 || this.#unsettled.size > 0) void this.#settle();
    this.#isTicking = false;
  }

  #list(): void {
    const { list, folder } = this.#options;
    const signature = folder && observe(folder).signature;
    if (this.#isStopped || (signature && signature === this.#listedAs)) return;
    this.#listedAs = signature;
    const before = this.#listed;
    this.#listed = new Set(list());
    for (const source of this.#listed) if (!before.has(source)) this.#suspects.add(source);
    for (const source of [...before, ...this.#taken.keys()]) if (!this.#listed.has(source)) this.#suspects.add(source);
    this.#aimNotifications();
  }

  /** Follows the links to the sources. One that leads to a new place makes its source a suspect. */
  #aimNotifications(): void {
    const { folder } = this.#options;
    const before = this.#byRealPath;
    this.#byRealPath = new Map();
    for (const source of this.#listed) {
      const real = realPath(source);
      if (!real) continue;
      this.#byRealPath.set(real, [...(this.#byRealPath.get(real) ?? []), source]);
      if (!before.get(real)?.includes(source)) this.#suspects.add(source);
    }
    this.#notifications.aim(folder && realPath(folder), [...this.#byRealPath.keys()]);
  }

  #touched(file: string): void {
    // A path that is in no source may be a new one, which the settling finds when it lists them.
    for (let real = file; real !== path.dirname(real); real = path.dirname(real))
      this.#suspect(this.#byRealPath.get(real) ?? []);
  }

  #suspect(sources: Iterable<string>): void {
    for (const source of sources) this.#suspects.add(source);
    void this.#settle();
  }

  /** Surveys a source, and notes whether it has changed. Returns the number of files that this took. */
  async #look(source: string): Promise<number> {
    const { signature, files } = await survey(source);
    const before = this.#surveys.get(source);
    this.#surveys.delete(source);
    this.#surveys.set(source, { signature, files });
    if (before ? signature !== before.signature : this.#fingerprintOf(source) !== this.#taken.get(source)) {
      const now = performance.now();
      this.#unsettled.set(source, { first: this.#unsettled.get(source)?.first ?? now, last: now });
    }
    return files;
  }

  /** Looks at the suspects, and keeps looking at those that have changed until they are whole. */
  async #settle(): Promise<void> {
    if (this.#isSettling) return;
    this.#isSettling = true;
    for (let wait = 1; !this.#isStopped; wait = SETTLING_POLL_MS) {
      await delay(wait, undefined, { ref: false });
      this.#list();
      const sources = new Set([...this.#suspects, ...this.#unsettled.keys()]);
      if (sources.size === 0) break;
      this.#suspects.clear();
      const started = performance.now();
      for (const source of sources) if (!this.#isStopped) await this.#look(source);
      if (this.#isStopped) break;
      const changed = [...sources].filter((source) => this.#isQuiet(source, started) && this.#take(source));
      for (const source of sources)
        if (!this.#listed.has(source) && !this.#unsettled.has(source)) {
          this.#surveys.delete(source);
          this.#taken.delete(source);
        }
      if (changed.length > 0) await this.#options.onChange(changed);
    }
    this.#isSettling = false;
  }

  #isQuiet(source: string, at: number): boolean {
    const { first, last } = this.#unsettled.get(source) ?? { first: at, last: at };
    return at - last >= Math.min(SETTLE_MS + last - first, LONGEST_SETTLE_MS);
  }

  /** Returns whether a source that has settled differs from what was taken before. */
  #take(source: string): boolean {
    const [before, now] = [this.#taken.get(source), this.#fingerprintOf(source)];
    this.#unsettled.delete(source);
    if (now === undefined) this.#taken.delete(source);
    else this.#taken.set(source, now);
    this.#notifications.distrust(realPath(source) ?? source);
    // Listing aims the notifications again. The source may also be a link that leads somewhere new.
    this.#listedAs = undefined;
    return now !== before;
  }

  #fingerprintOf(source: string): string | undefined {
    return this.#listed.has(source) ? fingerprintIfAny(source) : undefined;
  }
}

function realPath(file: string): string | undefined {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return undefined;
  }
}
