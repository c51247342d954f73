import { type BundleIdentity, type CodeOwner, SYSTEM_BUNDLE } from "@cruet/runtime";
import type { Mdc } from "./event.ts";
import { type LogHub, stampOf } from "./hub.ts";
import { hostHub, hubOf } from "./hubs.ts";
import { createLogger } from "./logger.ts";
import type { Logger } from "./logger-types.ts";
import { Source } from "./source.ts";

const MAX_REMEMBERED_LOGGERS = 200_000;

/** A bundle as the log sees it: the stamp on its events, and its loggers. */
export class Origin {
  readonly bundle: BundleIdentity;
  readonly #hub: LogHub;
  readonly #stamp: Mdc;
  readonly #loggers = new Map<string, Logger>();

  constructor(hub: LogHub, bundle: BundleIdentity) {
    this.bundle = bundle;
    this.#hub = hub;
    this.#stamp = stampOf(bundle);
  }

  logger(name?: string): Logger {
    const key = name || this.bundle.symbolicName;
    let logger = this.#loggers.get(key);
    if (!logger) {
      // A forgotten logger goes on working; asking for its name again just makes another.
      if (this.#loggers.size >= MAX_REMEMBERED_LOGGERS) this.#loggers.clear();
      logger = createLogger(this.source(key));
      this.#loggers.set(key, logger);
    }
    return logger;
  }

  source(name: string): Source {
    return new Source(this.#hub, name, this.#stamp);
  }
}

const origins = new WeakMap<CodeOwner, Origin>();
const host = new Origin(hostHub, SYSTEM_BUNDLE);

export function originOf(owner: CodeOwner | undefined): Origin {
  if (!owner) return host;
  const origin = origins.get(owner) ?? new Origin(hubOf(owner.data), owner.bundle);
  origins.set(owner, origin);
  return origin;
}
