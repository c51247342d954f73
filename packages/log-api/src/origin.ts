import { type BundleIdentity, type CodeOwner, SYSTEM_BUNDLE } from "@cruet/runtime";
import type { Mdc } from "./event.ts";
import { type LogHub, stampOf } from "./hub.ts";
import { hostHub, hubOf } from "./hubs.ts";
import { createLogger } from "./logger.ts";
import type { Logger } from "./logger-types.ts";
import { Source } from "./source.ts";

const MAX_REMEMBERED_NAMES = 200_000;

/** A bundle as the log sees it: the stamp on its events, and its loggers. */
export class Origin {
  readonly bundle: BundleIdentity;
  readonly #hub: LogHub;
  readonly #stamp: Mdc;
  readonly #byName = new Map<string, { readonly source: Source; logger: Logger | undefined }>();

  constructor(hub: LogHub, bundle: BundleIdentity) {
    this.bundle = bundle;
    this.#hub = hub;
    this.#stamp = stampOf(bundle);
  }

  /** Without a name, a logger takes the bundle's. */
  logger(name?: string): Logger {
    const entry = this.#entry(name);
    entry.logger ??= createLogger(entry.source, entry.source.binding);
    return entry.logger;
  }

  source(name?: string): Source {
    return this.#entry(name).source;
  }

  #entry(given: string | undefined) {
    const name = given || this.bundle.symbolicName;
    let entry = this.#byName.get(name);
    if (!entry) {
      // A forgotten logger goes on working; asking for its name again just makes another.
      if (this.#byName.size >= MAX_REMEMBERED_NAMES) this.#byName.clear();
      entry = { source: new Source(this.#hub, name, this.#stamp), logger: undefined };
      this.#byName.set(name, entry);
    }
    return entry;
  }
}

const origins = new WeakMap<CodeOwner, Origin>();
let unowned = new Origin(hostHub, SYSTEM_BUNDLE);

/** In a worker, code of no known owner is that of the bundle that started the worker. */
export function creditUnownedTo(bundle: BundleIdentity): void {
  unowned = new Origin(hostHub, bundle);
}

export function originOf(owner: CodeOwner | undefined): Origin {
  if (!owner) return unowned;
  let origin = origins.get(owner);
  if (!origin) {
    origin = new Origin(owner.data === "" ? hostHub : hubOf(owner.data), owner.bundle);
    origins.set(owner, origin);
  }
  return origin;
}
