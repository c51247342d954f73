import type { LogEvent } from "@cruet/log-api";
import { APPENDER_NAME_PROPERTY, KEEPER_PROPERTY, REPLAY_PROPERTY } from "@cruet/log-api/service-names";
import type { BundleContext, ServiceReference } from "@cruet/runtime";
import { escapeRegExp } from "@cruet/toolkit";
import { reportOnce } from "../components/error-handlers.ts";
import type { BuiltInAppender } from "../config/dialect.ts";
import { Gate } from "./link.ts";
import { type AppenderSurroundings, ManagedAppender } from "./managed-appender.ts";

const MAX_BOOT_EVENTS = 5000;

/** Pax Logging's method is `doAppend`. With `append`, an AppenderSkeleton can be registered as it is. */
interface AppenderService {
  doAppend?(event: LogEvent): unknown;
  append?(event: LogEvent): unknown;
  flush?(): unknown;
}

/** The buffers of recent events are on every event's way, so they are called directly. */
interface Keeper {
  readonly service: AppenderService;
  readonly counts: { written: number };
}

/** The appenders that bundles have registered as services, for as long as they stay. */
export class AppenderServices {
  readonly #surroundings: AppenderSurroundings;
  readonly #byReference = new Map<ServiceReference, ManagedAppender>();
  readonly #keepers = new WeakMap<ManagedAppender, Keeper>();
  /** Replaced, never changed, so that its identity tells whether anything has come or gone. */
  #all: readonly ManagedAppender[] = [];
  #bootEvents: { event: LogEvent; wanted: RegExp }[] | undefined;

  constructor(surroundings: AppenderSurroundings) {
    this.#surroundings = surroundings;
  }

  get all(): readonly ManagedAppender[] {
    return this.#all;
  }

  track(context: BundleContext): void {
    context.trackServices<AppenderService>("*", {
      filter: `(${APPENDER_NAME_PROPERTY}=*)`,
      added: (reference) => this.#add(reference),
      removed: (reference) => {
        this.#byReference.delete(reference);
        this.#all = [...this.#byReference.values()];
      },
    });
  }

  /** Keeps events for services that are yet to come, until the returned function is called. */
  keepBootEvents(): () => void {
    this.#bootEvents = [];
    return () => {
      this.#bootEvents = undefined;
    };
  }

  /** The appender `osgi:NAME`. The name may hold `*`. */
  appenderFor(name: string): BuiltInAppender {
    const wanted = new RegExp(`^${name.split(/\*+/).map(escapeRegExp).join(".*")}$`, "s");
    let seen: readonly ManagedAppender[] | undefined;
    let guarded: readonly ManagedAppender[] = [];
    let keepers: readonly Keeper[] = [];
    return {
      target: `services named ${name}`,
      isSideChannel: true,
      append: (event) => {
        if (seen !== this.#all) {
          seen = this.#all;
          const matching = seen.filter(({ parts }) => wanted.test(parts.name));
          guarded = matching.filter((service) => !this.#keepers.has(service));
          keepers = matching.flatMap((service) => this.#keepers.get(service) ?? []);
        }
        if (this.#bootEvents !== undefined && this.#bootEvents.push({ event, wanted }) >= 2 * MAX_BOOT_EVENTS) {
          this.#bootEvents = this.#bootEvents.slice(MAX_BOOT_EVENTS);
        }
        for (const { service, counts } of keepers) {
          counts.written++;
          service.doAppend?.(event);
        }
        for (const service of guarded) service.deliver(event);
      },
    };
  }

  #add(reference: ServiceReference<AppenderService>): void {
    const { service, properties } = reference;
    const name = String(Object.entries(properties).find(([key]) => key.toLowerCase() === APPENDER_NAME_PROPERTY)?.[1]);
    const append = (service.doAppend ?? service.append ?? lacksMethod).bind(service);
    const report = reportOnce();
    const managed = new ManagedAppender(
      {
        name,
        type: "service",
        appender: { append, flush: service.flush?.bind(service) },
        gate: new Gate(),
        refs: [],
        usesLocation: false,
        onFailure: (failure) => report({ ...failure, events: [] }),
      },
      this.#surroundings,
    );
    managed.activate();
    if (properties[KEEPER_PROPERTY] === true) this.#keepers.set(managed, { service, counts: managed.health.counts });
    if (properties[REPLAY_PROPERTY] === true) {
      for (const { event, wanted } of [...(this.#bootEvents ?? [])]) if (wanted.test(name)) managed.deliver(event);
    }
    this.#byReference.set(reference, managed);
    this.#all = [...this.#byReference.values()];
  }
}

function lacksMethod(): never {
  throw new Error("the service has no doAppend() method");
}
