import fs from "node:fs";
import path from "node:path";
import { importModule } from "@cruet/code-cache";
import { errorCode, errorMessage, type Report, warning } from "@cruet/toolkit";
import type { FSWatcher } from "chokidar";

/** These would use up the system's watches, so they are left to the slow pass. */
const UNWATCHED = new Set(["node_modules", ".git"]);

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
  /** Notifications have begun. What happened before was not told. */
  ready(): void;
}

/** Tells of changes below real folders, until the function that it returns is called. Any change may go untold. */
export function notifyOf(folders: readonly string[], listener: NotificationListener, report: Report): () => void {
  let watcher: FSWatcher | undefined;
  let isStopped = false;

  function stop(): void {
    isStopped = true;
    watcher?.close().catch(() => {});
  }

  function giveUp(error: unknown): void {
    if (isStopped) return;
    stop();
    if (hasGivenUp) return;
    hasGivenUp = true;
    const cause = `changes cannot be watched for (${errorMessage(error)}), so bundles are polled, which can take 30 seconds`;
    report(warning(undefined, cause, LIMITS[`${errorCode(error)}`] ?? "Install Cruet again"));
  }

  async function start(): Promise<void> {
    const { watch } = await importModule<typeof import("chokidar")>("chokidar");
    if (isStopped) return;
    // A folder's raw events name its files. Having chokidar track each file too would cost far more time and memory.
    watcher = watch([...folders], {
      ignored: (file, stats) => !isWatchedFolder(file, stats) && !folders.includes(path.resolve(file)),
      persistent: false,
      ignoreInitial: true,
      followSymlinks: false,
      ignorePermissionErrors: true,
      atomic: false,
      // This counts only where CHOKIDAR_USEPOLLING is set, for the sake of another program.
      pollingInterval: 5000,
    })
      .on("raw", (_, name, details) => {
        const { watchedPath = "" } = (details ?? {}) as { watchedPath?: string };
        listener.touched(path.resolve(watchedPath, name ?? ""));
      })
      .on("all", (_, file) => listener.touched(path.resolve(file)))
      .on("ready", listener.ready)
      // Any other error is about one folder, which the slow pass covers.
      .on("error", (error) => `${errorCode(error)}` in LIMITS && giveUp(error));
  }

  if (folders.length > 0 && !hasGivenUp) start().catch(giveUp);
  return stop;
}

function isWatchedFolder(file: string, stats: fs.Stats | undefined): boolean {
  try {
    return (stats ?? fs.lstatSync(file)).isDirectory() && !UNWATCHED.has(path.basename(file));
  } catch {
    return false;
  }
}
