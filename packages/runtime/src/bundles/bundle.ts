import type { Position, Problem } from "@cruet/toolkit";
import type { BundleIdentity } from "../api.ts";
import type { BundleRecord } from "./cache.ts";
import type { ModuleExports } from "./modules.ts";
import type { Revision } from "./revision.ts";

export type BundleState = "INSTALLED" | "RESOLVED" | "STARTING" | "ACTIVE" | "STOPPING" | "UNINSTALLED";

export interface BundleEvent {
  readonly type: BundleState | "STARTED" | "STOPPED" | "UPDATED" | "UNRESOLVED";
  readonly bundle: Bundle;
}

/** Something that went wrong with a bundle, in words that name it and the cause. */
export interface BundleFailure {
  readonly message: string;
  /** The same, placed at the line of the startup list. */
  readonly problem: Problem;
  /** Absent if the bundle could not even be installed. */
  readonly bundle?: BundleIdentity;
  /** What the bundle's own code threw. */
  readonly error?: unknown;
}

/** The container's own view of an installed bundle. Only the runtime changes it. */
export interface Bundle {
  readonly record: BundleRecord;
  identity: BundleIdentity;
  revision: Revision;
  level: number;
  /** Where the startup list names it. */
  at?: Position | undefined;
  state: BundleState;
  /** Why the bundle is not running, if it should be. */
  failure?: BundleFailure;
  /** The main module, once loaded. A host finds its fragments' code here. */
  exports?: ModuleExports | undefined;
  /** The bundles that its peer dependencies resolve to. */
  wires: ReadonlySet<Bundle>;
  isWired: boolean;
  /** True if the failure is only that something it needs is not there yet. */
  isWaiting?: boolean;
  /** A new version that cannot take over until it has what it lacks. */
  awaitedUpdate?: (Revision & { readonly offered: string }) | undefined;
  readonly fragments: Set<Bundle>;
  readonly hosts: Set<Bundle>;
}

export function identityOf({ id }: BundleRecord, { manifest }: Revision): BundleIdentity {
  return Object.freeze({ id, symbolicName: manifest.symbolicName, version: manifest.version });
}

export function describeBundle({ id, symbolicName, version }: BundleIdentity): string {
  return `${symbolicName} ${version} [${id}]`;
}

export function isFragment(bundle: Bundle): boolean {
  return bundle.revision.manifest.fragmentHost !== undefined;
}

/** By level and then by id, but each after the bundles that it is wired to. */
export function inStartOrder(bundles: Iterable<Bundle>): Bundle[] {
  const ordered = new Set<Bundle>();
  const add = (bundle: Bundle) => {
    if (!ordered.has(bundle)) bundle.wires.forEach(add);
    ordered.add(bundle);
  };
  [...bundles].sort((a, b) => a.level - b.level || a.identity.id - b.identity.id).forEach(add);
  return [...ordered];
}
