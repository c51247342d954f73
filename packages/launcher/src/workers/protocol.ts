import type { LogEvent, RouteTable } from "@cruet/log-api";
import type { BundleIdentity, CodeOwner } from "@cruet/runtime";

/** The key of the environment data through which a worker gets its WorkerSetup. */
export const SETUP_KEY = "cruet.worker";

export interface WorkerSetup {
  /** The name of the BroadcastChannel between the worker and its parent. A MessagePort could not be handed over this way. */
  readonly channel: string;
  readonly name: string | undefined;
  readonly routes: RouteTable;
  readonly bridges: readonly string[];
  readonly owners: readonly CodeOwner[];
  /** The bundle that started the worker. */
  readonly starter: BundleIdentity;
  readonly creditsPackages: boolean;
  /** One counter: the events that have been sent and not yet taken. */
  readonly backlog: Int32Array;
}

export type FromWorker = LogEvent | { readonly flush: number };
export type ToWorker = { readonly routes: RouteTable } | { readonly flushed: number };
