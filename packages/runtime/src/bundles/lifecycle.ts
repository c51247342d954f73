import {
  describePosition,
  errorMessage,
  isProblemError,
  mistake,
  type Position,
  ProblemError,
  withTimeout,
} from "@cruet/toolkit";
import type { BundleActivator } from "../api.ts";
import { type Bundle, type BundleEvent, type BundleFailure, type BundleState, describeBundle } from "./bundle.ts";
import { createContext, type OwnedContext, type Surroundings } from "./context.ts";
import { findMainModule, loadMainModule } from "./modules.ts";

const TIMEOUT_PROPERTY = "cruet.activator.timeout";
const DEFAULT_TIMEOUT_SECONDS = 10;

export interface LifecycleObserver {
  changed(event: BundleEvent): void;
  failed(failure: BundleFailure): void;
}

/** Takes one bundle at a time through its states. A failure is recorded on the bundle and announced, never thrown. */
export class Lifecycle {
  readonly #surroundings: Surroundings;
  readonly #observer: LifecycleObserver;
  readonly #timeoutSeconds: number;
  readonly #contexts = new Map<Bundle, OwnedContext>();

  constructor(surroundings: Surroundings, observer: LifecycleObserver) {
    this.#surroundings = surroundings;
    this.#observer = observer;
    this.#timeoutSeconds = readTimeout(surroundings);
  }

  /** Runs the bundle's module, once. Resolves to whether it is loaded. */
  async load(bundle: Bundle): Promise<boolean> {
    try {
      bundle.exports ??= await this.#bounded("loading its module", () => loadMainModule(bundle.revision));
      return true;
    } catch (error) {
      this.fail(bundle, "load", error);
      return false;
    }
  }

  /** Finds the bundle's module without running it. */
  checkModule(bundle: Bundle): void {
    try {
      findMainModule(bundle.revision);
    } catch (error) {
      this.fail(bundle, "load", error);
    }
  }

  async start(bundle: Bundle): Promise<void> {
    if (bundle.state !== "RESOLVED") return;
    bundle.failure = undefined;
    if (!(await this.load(bundle))) return;
    const owned = createContext(bundle.identity, this.#surroundings);
    this.#contexts.set(bundle, owned);
    this.enter(bundle, "STARTING");
    try {
      await this.#bounded("start()", () => activatorOf(bundle).start?.(owned.context));
      this.enter(bundle, "ACTIVE", "STARTED");
    } catch (error) {
      this.fail(bundle, "start", error);
      // As in OSGi, stop() is not called after a failed start().
      this.enter(bundle, "STOPPING");
      await this.#finishStopping(bundle, owned);
    }
  }

  async stop(bundle: Bundle): Promise<void> {
    const owned = this.#contexts.get(bundle);
    if (!owned || bundle.state !== "ACTIVE") return;
    this.enter(bundle, "STOPPING");
    try {
      await this.#bounded("stop()", () => activatorOf(bundle).stop?.(owned.context));
    } catch (error) {
      this.fail(bundle, "stop", error);
    }
    await this.#finishStopping(bundle, owned);
  }

  enter(bundle: Bundle, state: BundleState, type: BundleEvent["type"] = state): void {
    bundle.state = state;
    this.#observer.changed({ type, bundle });
  }

  /** Notes what a bundle is waiting for, and announces it if that is news. */
  wait(bundle: Bundle, obstacle: ProblemError): void {
    const isNews = bundle.failure?.message !== failureOf(bundle.identity, "resolve", obstacle).message;
    bundle.isWaiting = true;
    if (isNews) this.fail(bundle, "resolve", obstacle);
  }

  fail(bundle: Bundle, doing: string, error: unknown): void {
    bundle.failure = failureOf(bundle.identity, doing, error, bundle.at);
    this.#observer.failed(bundle.failure);
  }

  async #finishStopping(bundle: Bundle, owned: OwnedContext): Promise<void> {
    await owned.dispose((cleanUp) => this.#bounded("a clean-up", cleanUp));
    this.#contexts.delete(bundle);
    this.enter(bundle, "RESOLVED", "STOPPED");
  }

  async #bounded<T>(what: string, work: () => T | Promise<T>): Promise<T> {
    return withTimeout(work(), this.#timeoutSeconds * 1000, () => {
      const fix = `Look for a promise that never settles, or raise ${TIMEOUT_PROPERTY} in etc/system.properties`;
      throw new ProblemError(undefined, `${what} timed out after ${this.#timeoutSeconds} seconds`, fix);
    });
  }
}

/** `subject` is a bundle or, if there is none yet, its location. */
export function failureOf(
  subject: Bundle["identity"] | string,
  doing: string,
  error: unknown,
  at?: Position,
): BundleFailure {
  const bundle = typeof subject === "string" ? undefined : subject;
  const start = `Bundle ${bundle ? describeBundle(bundle) : subject} failed to ${doing}: `;
  const message = `${at && !bundle ? `${describePosition(at)}: ` : ""}${start}${errorMessage(error)}`;
  if (!isProblemError(error))
    return { bundle, message, error, problem: mistake(at, start + errorMessage(error), "Correct the bundle") };
  const { at: inner, cause, fix } = error.problem;
  return {
    bundle,
    message,
    problem: mistake(at, `${start}${inner ? `${describePosition(inner)}: ` : ""}${cause}`, fix),
  };
}

function activatorOf({ exports }: Bundle): BundleActivator {
  return exports ?? {};
}

function readTimeout({ home, report }: Surroundings): number {
  const text = home.variables.get(TIMEOUT_PROPERTY);
  const seconds = Number(text ?? DEFAULT_TIMEOUT_SECONDS);
  if (seconds > 0 && seconds <= 86_400) return seconds;
  report({
    severity: "error",
    cause: `${TIMEOUT_PROPERTY} is "${text}"`,
    fix: "Give it a number of seconds, up to 86400",
  });
  return DEFAULT_TIMEOUT_SECONDS;
}
