import type { Profiler } from "node:inspector";
import type { Session } from "node:inspector/promises";
import type { BundleIdentity } from "../api.ts";
import { codeOwnerOf } from "../bundles/code-owners.ts";
import type { Home } from "../home/home.ts";
import { SYSTEM_BUNDLE } from "../installation.ts";

const SAMPLE_MICROSECONDS = 2000;
/** V8's names for the time in which no JavaScript runs. Some versions of Node count waiting as "(program)". */
const NOT_RUNNING = ["(idle)", "(program)"];
/** The percentage of the time from which it is worth asking whether Cruet or Node has been taken for a bundle. */
const SUSPECT_SHARE = 15;

interface Sampling {
  /** The percentage of the time that each bundle took, by id. */
  readonly shares: Map<number, number>;
  readonly mayHideBundle: boolean;
}

/**
 * Samples the main thread until `during` ends. Resolves to the percentage of the time that each bundle took, by id.
 * Code of no bundle, and the garbage collector, count as bundle 0. Until `signal` aborts, `during` may be called a second time.
 */
export async function profileBundles(
  home: Home,
  during: () => Promise<unknown>,
  signal?: { readonly aborted: boolean },
): Promise<Map<number, number>> {
  const session = new (process.getBuiltinModule("node:inspector/promises").Session)();
  session.connect();
  try {
    await session.post("Profiler.enable");
    await session.post("Profiler.setSamplingInterval", { interval: SAMPLE_MICROSECONDS });
    await session.post("Profiler.start");
    const first = await finishSampling(session, home, during);
    if (!first.mayHideBundle || signal?.aborted || process.env.NODE_V8_COVERAGE) return first.shares;

    // The profiler leaves out the frame of a loop that V8 compiled before it began. Starting to measure coverage has V8
    // throw its compiled code away. That slows the program for a moment, so it is done only when there is a sign of need.
    await session.post("Profiler.start");
    await session.post("Profiler.startPreciseCoverage", {});
    await session.post("Profiler.stopPreciseCoverage");
    return (await finishSampling(session, home, during)).shares;
  } finally {
    session.disconnect();
  }
}

async function finishSampling(session: Session, home: Home, during: () => Promise<unknown>): Promise<Sampling> {
  const before = performance.eventLoopUtilization();
  await during();
  const busyShare = 100 * performance.eventLoopUtilization(before).utilization;
  const { profile } = await session.post("Profiler.stop");

  const [charged, ownShares] = [chargedBundles(profile.nodes, home), sharesOfNodes(profile)];
  const shares = new Map<number, number>();
  // The time of a frame that is left out goes to nobody, to its caller in Node, or to the bundle of Cruet's that it called.
  let [ofNobody, ofOneCaller, ofCruets] = [busyShare, 0, 0];
  for (const { id, callFrame } of profile.nodes) {
    const [bundle, share] = [charged.get(id), ownShares.get(id)];
    if (!bundle || share === undefined) continue;
    shares.set(bundle.id, (shares.get(bundle.id) ?? 0) + share);
    ofNobody -= share;
    if (bundle.id !== 0) ofCruets += isCruets(bundle) ? share : 0;
    else if (callFrame.url.startsWith("node:") || callFrame.functionName === "runMicrotasks")
      ofOneCaller = Math.max(ofOneCaller, share);
  }
  return { shares, mayHideBundle: Math.max(ofNobody, ofOneCaller, ofCruets) >= SUSPECT_SHARE };
}

/** The percentage of the time in which each node of the call tree was the innermost. */
function sharesOfNodes({ samples = [], timeDeltas = [] }: Profiler.Profile): Map<number, number> {
  // The first sample stands for the time that the profiler took to start.
  const total = timeDeltas.slice(1).reduce((sum, delta) => sum + delta, 0);
  const shares = new Map<number, number>();
  for (const [index, node] of samples.entries())
    if (index > 0) shares.set(node, (shares.get(node) ?? 0) + (100 * (timeDeltas[index] ?? 0)) / total);
  return shares;
}

function isCruets({ id, symbolicName }: BundleIdentity): boolean {
  return id === 0 || symbolicName.startsWith("cruet.");
}

/**
 * Charges each node of the call tree to the innermost bundle on its stack. Cruet's own bundles do not take over from a
 * user's, so a bundle that floods the log pays for the writing.
 */
function chargedBundles(nodes: readonly Profiler.ProfileNode[], { data }: Home): Map<number, BundleIdentity> {
  const callers = new Map<number, BundleIdentity>();
  const charged = new Map<number, BundleIdentity>();
  // V8 lists a caller before the functions that it called.
  for (const { id, callFrame, children = [] } of nodes) {
    const caller = callers.get(id) ?? SYSTEM_BUNDLE;
    const owner = codeOwnerOf(callFrame.url);
    const bundle = owner?.data === data && (isCruets(caller) || !isCruets(owner.bundle)) ? owner.bundle : caller;
    if (!NOT_RUNNING.includes(callFrame.functionName)) charged.set(id, bundle);
    for (const child of children) callers.set(child, bundle);
  }
  return charged;
}
