// The thread that notices when the main thread's beats stop. It tells of that by itself, since the main thread cannot.
import path from "node:path";
import { receiveMessageOnPort, workerData } from "node:worker_threads";
import { writeFileAtomically, writeWhileRead } from "@cruet/toolkit";
import type { BundleIdentity } from "../api.ts";
import { isInside } from "../paths.ts";
import { type Culprit, findCulprit, type Suspect } from "./culprit.ts";
import { withMainStack } from "./main-stack.ts";
import {
  clock,
  describeStall,
  type Finding,
  LAST_BEAT,
  type News,
  removeStallFile,
  type Stall,
  type StallNotice,
  SUSPENDED,
  stallFileIn,
  type WatchdogSetup,
} from "./stall.ts";

/** A loop of promises or ticks spends much of its time in Node's own code, so one look may show no bundle. */
const MAX_LOOKS = 10;
const PRINTED_FRAMES = 10;
const PRINT_PATIENCE_MS = 1000;

/** The time since one beat of the main thread. */
interface Silence {
  readonly beat: number;
  /** The part of it that is nobody's fault. */
  excusedMs: number;
  isExamined?: boolean;
  wasPaused?: boolean;
  culprit?: Culprit;
}

const { limitMs, beatMs, pulse, port, runFolder, runId } = workerData as WatchdogSetup;
const suspects = new Map<string, Suspect>();
let starting: BundleIdentity | undefined;
let silence: Silence = { beat: lastBeat(), excusedMs: 0 };
let lastTick = silence.beat;
let examinations = 0;

watch();

/**
 * While the beats come, the thread sleeps without turning its event loop. That halves the cost of waking, and keeps V8 from
 * collecting garbage that is not there. An examination needs the loop, since the debugger answers through it.
 */
function watch(): void {
  const bed = new Int32Array(new SharedArrayBuffer(4));
  let waitMs = tick();
  for (; examinations === 0; waitMs = tick()) Atomics.wait(bed, 0, 0, waitMs);
  setTimeout(watch, waitMs);
}

function takeNews(): void {
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) {
    const news: News = next.message;
    if ("suspect" in news) suspects.set(news.suspect.folder, news.suspect);
    else starting = news.starting;
  }
}

function lastBeat(): number {
  return Number(Atomics.load(pulse, LAST_BEAT));
}

function heldMs({ beat, excusedMs }: Silence): number {
  return clock() - beat - excusedMs;
}

/** Returns the time until the next tick. */
function tick(): number {
  takeNews();
  const [beat, now] = [lastBeat(), clock()];
  if (beat !== silence.beat) {
    if (silence.culprit) removeStallFile(runFolder);
    silence = { beat, excusedMs: 0 };
  }
  // If this thread has not run either, the whole process was suspended.
  silence.excusedMs += Math.max(0, now - Math.max(lastTick, beat) - 3 * beatMs);
  lastTick = now;
  Atomics.store(pulse, SUSPENDED, BigInt(silence.excusedMs));

  // The main thread may have been free until its next beat was due.
  const leftMs = limitMs + beatMs - heldMs(silence);
  if (silence.culprit) post(stallOf(silence, silence.culprit));
  else if (leftMs <= 0 && !silence.isExamined) {
    examinations++;
    void examine(silence).finally(() => examinations--);
  }
  return leftMs > 0 ? Math.min(leftMs, beatMs) : beatMs;
}

async function examine(examined: Silence): Promise<void> {
  examined.isExamined = true;
  const isOn = () => lastBeat() === examined.beat;
  // Whatever a debugger has just let go on gets the whole limit again.
  const { wasPaused } = examined;
  let isSettled = false;
  for (let look = 1; !isSettled && isOn(); look++) {
    const isOurPause = await withMainStack(
      ({ frames, sourceMapOf }) => {
        if (wasPaused || !isOn()) return;
        const culprit = findCulprit(frames, suspectAt, sourceMapOf);
        // After a native call, a second look would see whatever runs next. With no caller, it was only a slow answer.
        const wasNativeCall = examined.culprit !== undefined && frames.some(({ file }) => !file.startsWith("node:"));
        isSettled = culprit.bundle !== undefined || wasNativeCall || look === MAX_LOOKS;
        if (isSettled) announce(examined, culprit);
      },
      () => isOn() && announce(examined, { stack: [] }),
    );
    if (!isOurPause || wasPaused) {
      Object.assign(examined, { excusedMs: clock() - examined.beat, isExamined: false, wasPaused: !isOurPause });
      return;
    }
    if (!isSettled) await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

function suspectAt(file: string): Suspect | undefined {
  if (!path.isAbsolute(file)) return undefined;
  return [...suspects.values()].find(({ folder }) => isInside(folder, file));
}

function stallOf(held: Silence, culprit: Culprit): Stall {
  return { ...culprit, seconds: heldMs(held) / 1000, starting };
}

function announce(held: Silence, culprit: Culprit): void {
  held.culprit = culprit;
  const stall = stallOf(held, culprit);
  port.postMessage({ beat: held.beat, stall } satisfies Finding);
  post(stall);
  const lines = [describeStall(stall, "has held"), ...stall.stack.slice(0, PRINTED_FRAMES)];
  try {
    // A worker's process.stderr goes through the main thread.
    writeWhileRead(2, Buffer.from(`${lines.join("\n")}\n`), PRINT_PATIENCE_MS);
  } catch {
    // Standard error is closed. The log still gets the stall when it ends.
  }
}

/** Puts the stall where `cruet status` looks. */
function post(stall: Stall): void {
  try {
    writeFileAtomically(stallFileIn(runFolder), JSON.stringify({ ...stall, runId } satisfies StallNotice), {
      syncs: false,
    });
  } catch {
    // The disk is full, or the folder is gone. Standard error has the stall all the same.
  }
}
