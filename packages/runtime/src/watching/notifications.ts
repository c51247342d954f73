import fs from "node:fs";
import path from "node:path";
import { importModule } from "@cruet/code-cache";
import { errorCode, errorMessage, type Report, warning } from "@cruet/toolkit";
import type { FSWatcher } from "chokidar";
import { observe } from "./survey.ts";

/** These would use up the system's watches, so they are left to the slow pass. */
const UNWATCHED = new Set(["node_modules", ".git"]);
/** These systems watch a whole tree with one handle. Elsewhere each folder has its own, and chokidar reads them all at once. */
const WATCHES_TREES = process.platform === "darwin" || process.platform === "win32";

const LIMITS: Record<string, string> = {
  ENOSPC: "Raise fs.inotify.max_user_watches, and restart",
  EMFILE: "Raise fs.inotify.max_user_instances or the limit of open files, and restart",
  ENFILE: "Raise the system's limit of open files, and restart",
};

/** The limits are not one watcher's, so the process gives up on notifications once, and says so once. */
let hasGivenUp = false;

export interface NotificationListener {
  /** Something may have happened to this real path. */
  touched(file: string): void;
  /** Notifications have begun for a real path. What happened there before was not told. */
  ready(place: string): void;
}

interface Watch {
  readonly place: string;
  readonly isDeep: boolean;
  /** A folder that was replaced by another of its name needs a new watch. */
  readonly identity: string;
  close?: () => void;
}

/** Tells of changes to archives and below folders, all by their real paths. Any change may go untold. */
export class Notifications {
  readonly #listener: NotificationListener;
  readonly #report: Report;
  readonly #watches = new Map<string, Watch>();
  /** Watches begin in turn. Reading thousands of files at once would fill the heap, and the program's thread pool. */
  #lastBeginning: Promise<void> = Promise.resolve();

  constructor(listener: NotificationListener, report: Report) {
    this.#listener = listener;
    this.#report = report;
  }

  /** From now on, watches just these sources and the folder that new ones arrive in. */
  aim(root: string | undefined, sources: readonly string[]): void {
    const isCovered = (source: string) => path.dirname(source) === root && (WATCHES_TREES || !isWatchedFolder(source));
    const places = new Set(hasGivenUp ? [] : [...(root ? [root] : []), ...sources.filter((one) => !isCovered(one))]);
    this.#end(({ place, identity }) => !places.has(place) || identityOf(place) !== identity);
    for (const place of places) {
      if (this.#watches.has(place)) continue;
      const watch = { place, isDeep: place !== root || WATCHES_TREES, identity: identityOf(place) };
      this.#watches.set(place, watch);
      this.#lastBeginning = this.#lastBeginning.then(() => this.#begin(watch)).catch((error) => this.#giveUp(error));
    }
  }

  /**
   * Ends the watch of a source that has changed, so that the next `aim` begins a new one. chokidar stays deaf to a folder that
   * was removed and made again before it looked.
   */
  distrust(source: string): void {
    this.#end(({ place, isDeep }) => isDeep && (place === source || place === path.dirname(source)));
  }

  stop(): void {
    this.#end(() => true);
  }

  #end(isOver: (watch: Watch) => boolean): void {
    for (const watch of [...this.#watches.values()].filter(isOver)) {
      watch.close?.();
      this.#watches.delete(watch.place);
    }
  }

  /** Resolves when the watch is ready, or no longer wanted. */
  async #begin(watch: Watch): Promise<void> {
    const chokidar = await importModule<typeof import("chokidar")>("chokidar");
    if (this.#watches.get(watch.place) !== watch) return;
    const watcher = this.#watcherOf(chokidar, watch);
    await new Promise<void>((resolve) => {
      watcher.once("ready", () => {
        this.#listener.ready(watch.place);
        resolve();
      });
      watch.close = () => {
        watcher.close().catch(() => {});
        resolve();
      };
    });
  }

  #watcherOf(chokidar: typeof import("chokidar"), { place, isDeep }: Watch): FSWatcher {
    const listener = this.#listener;
    // A folder's raw events name its files. Having chokidar track each file too would cost far more time and memory.
    const watcher = chokidar.watch(place, {
      ignored: (file, stats) => !(isDeep && isWatchedFolder(file, stats)) && path.resolve(file) !== place,
      persistent: false,
      ignoreInitial: true,
      followSymlinks: false,
      ignorePermissionErrors: true,
      atomic: false,
      // This counts only where CHOKIDAR_USEPOLLING is set, for the sake of another program.
      pollingInterval: 5000,
    });
    return (
      watcher
        .on("raw", (_, name, details) => {
          const { watchedPath = "" } = (details ?? {}) as { watchedPath?: string };
          listener.touched(path.resolve(watchedPath, name ?? ""));
        })
        .on("all", (_, file) => listener.touched(path.resolve(file)))
        // Any other error is about one folder, which the slow pass covers.
        .on("error", (error) => `${errorCode(error)}` in LIMITS && this.#giveUp(error))
    );
  }

  #giveUp(error: unknown): void {
    if (this.#watches.size === 0) return;
    this.stop();
    if (hasGivenUp) return;
    hasGivenUp = true;
    const cause = `changes cannot be watched for (${errorMessage(error)}), so bundles are polled, which can take 30 seconds`;
    this.#report(warning(undefined, cause, LIMITS[`${errorCode(error)}`] ?? "Install Cruet again"));
  }
}

/** A new folder often gets the inode of one that was just removed, so its birth counts too. */
function identityOf(place: string): string {
  const { inode, bornAt } = observe(place);
  return `${inode} ${bornAt}`;
}

function isWatchedFolder(file: string, stats?: fs.Stats): boolean {
  try {
    return (stats ?? fs.lstatSync(file)).isDirectory() && !UNWATCHED.has(path.basename(file));
  } catch {
    return false;
  }
}
