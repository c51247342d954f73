// The main thread's half of watching for stalls: it beats, and takes what the watchdog has found once it is free again.
import path from "node:path";
import type { Worker } from "node:worker_threads";
import { errorMessage, mistake, warning } from "@cruet/toolkit";
import type { Bundle } from "../bundles/bundle.ts";
import type { Revision } from "../bundles/revision.ts";
import type { Framework } from "../framework.ts";
import { installation, isFirstParty, SYSTEM_BUNDLE } from "../installation.ts";
import { runFolderOf } from "../instance/owner.ts";
import { ROUTINE_MS, routinely } from "../watching/routine.ts";
import {
  clock,
  type Finding,
  LAST_BEAT,
  type News,
  removeStallFile,
  type Stall,
  SUSPENDED,
  type WatchdogSetup,
} from "./stall.ts";
import { suspectOf } from "./suspects.ts";

const LIMIT_PROPERTY = "cruet.stall.seconds";
const DEFAULT_LIMIT_SECONDS = 5;
const MIN_LIMIT_SECONDS = 0.1;

export interface StallWatch {
  /** Notes which bundle is loading or starting, if any. */
  starting(bundle: Bundle | undefined): void;
  /** Shows that the main thread is free, and reports the stall that has just ended, if there was one. */
  beat(): void;
  end(): void;
}

/** Returns undefined if watching is turned off. */
export function watchStalls(
  framework: Framework,
  runId: string,
  onStall: (stall: Stall) => void,
): StallWatch | undefined {
  const limitMs = readLimit(framework) * 1000;
  if (limitMs === 0) return undefined;
  // Taken before any bundle runs, because the bridges wrap Worker to load the log into it.
  const { Worker, MessageChannel, receiveMessageOnPort } = process.getBuiltinModule("node:worker_threads");
  const { port1: port, port2 } = new MessageChannel();
  const beatMs = Math.min(Math.round(limitMs / 10), ROUTINE_MS);
  const pulse = new BigInt64Array(new SharedArrayBuffer(16));
  const runFolder = runFolderOf(framework.home);
  const introduced = new WeakSet<Revision>();
  let watchdog: Worker | "failed" | undefined;
  let reportedBeat = 0;

  const tell = (news: News) => watchdog instanceof Worker && port.postMessage(news);

  function introduce(bundle: Bundle): void {
    if (!watchdog || introduced.has(bundle.revision)) return;
    introduced.add(bundle.revision);
    tell({ suspect: suspectOf(bundle) });
  }

  function fail(error: unknown): void {
    watchdog = "failed";
    const fix = `Set ${LIMIT_PROPERTY} = 0 in etc/system.properties to do without`;
    framework.report(warning(undefined, `stalls are not watched: ${errorMessage(error)}`, fix));
  }

  /** The thread boots by itself, so it is in time even if the main thread never comes back from its next call. */
  function startWatchdog(): void {
    if (watchdog) return;
    try {
      watchdog = new Worker(path.join(installation.root, "dist", "watchdog.js"), {
        name: "cruet watchdog",
        workerData: { limitMs, beatMs, pulse, port: port2, runFolder, runId } satisfies WatchdogSetup,
        transferList: [port2],
        // It takes none of the process's preloads, and leaves its streams alone.
        execArgv: [],
        env: {},
        stdout: true,
        stderr: true,
        resourceLimits: { maxYoungGenerationSizeMb: 1 },
      }).on("error", fail);
      watchdog.unref();
      framework.bundles().forEach(introduce);
    } catch (error) {
      fail(error);
    }
  }

  function beat(): void {
    const now = clock();
    const suspendedMs = Number(Atomics.load(pulse, SUSPENDED));
    const previous = Number(Atomics.exchange(pulse, LAST_BEAT, BigInt(now)));
    // A stall in a native call is found twice, and the second finding has the place.
    let finding: Finding | undefined;
    for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) finding = next.message;
    if (!finding || finding.beat === reportedBeat) return;
    reportedBeat = finding.beat;
    removeStallFile(runFolder);
    const heldMs = finding.beat === previous ? now - previous - suspendedMs : 0;
    const stall = { ...finding.stall, seconds: Math.max(finding.stall.seconds, heldMs / 1000) };
    const name = (stall.bundle ?? SYSTEM_BUNDLE).symbolicName;
    const { count = 0, seconds = 0 } = framework.stalls.get(name) ?? {};
    framework.stalls.set(name, { count: count + 1, seconds: seconds + stall.seconds });
    onStall(stall);
  }

  // The thread is kept out of the boot for as long as only Cruet's own code runs.
  const stopBeating = routinely(beatMs, () => {
    beat();
    if (framework.state === "ACTIVE") startWatchdog();
  });

  framework.events.on("bundle", ({ bundle }) => {
    // Many bundles may start or stop in one turn of the event loop, and the last must not be blamed for them all.
    beat();
    introduce(bundle);
  });

  return {
    beat,
    starting(bundle) {
      beat();
      if (bundle && !isFirstParty(bundle.revision)) startWatchdog();
      if (bundle) introduce(bundle);
      tell({ starting: bundle?.identity });
    },
    end() {
      beat();
      stopBeating();
      if (watchdog instanceof Worker) void watchdog.terminate();
    },
  };
}

function readLimit({ home, report }: Framework): number {
  const text = home.variables.get(LIMIT_PROPERTY);
  const seconds = Number(text || DEFAULT_LIMIT_SECONDS);
  if (seconds === 0 || (seconds >= MIN_LIMIT_SECONDS && seconds <= 86_400)) return seconds;
  const fix = `Give it a number of seconds from ${MIN_LIMIT_SECONDS} to 86400, or 0 to turn it off`;
  report(mistake(undefined, `${LIMIT_PROPERTY} is "${text}"`, fix));
  return DEFAULT_LIMIT_SECONDS;
}
