// What a bundle sees of the container. These types are published, so they depend on none of our internals.
import type { DependencyContainer } from "tsyringe";

export interface BundleIdentity {
  /** Counts up from 1 and survives restarts. 0 is the container itself. */
  readonly id: number;
  readonly symbolicName: string;
  readonly version: string;
}

/** What a bundle's main module may export. */
export interface BundleActivator {
  start?(context: BundleContext): unknown;
  stop?(context: BundleContext): unknown;
}

export type ServiceProperties = Readonly<Record<string, unknown>>;

/** Registered with `"service.scope": "bundle"`, it makes one instance for each bundle that asks for the service. */
export interface ServiceFactory<Service = unknown> {
  getService(bundle: BundleIdentity): Service;
  /** Called when that bundle stops, or the service goes. */
  ungetService?(bundle: BundleIdentity, service: Service): void;
}

export interface ServiceRegistration {
  setProperties(properties: ServiceProperties): void;
  /** Safe to call twice. */
  unregister(): void;
}

export interface ServiceReference<Service = unknown> {
  readonly service: Service;
  /** Includes `objectClass`, `service.id` and `service.bundleid`. */
  readonly properties: ServiceProperties;
  /** The bundle that registered the service. */
  readonly bundle: BundleIdentity;
}

export interface ServiceTracker<Service = unknown> {
  /** An LDAP filter on the service's properties, such as `(lang=en)`. */
  readonly filter?: string;
  added?(reference: ServiceReference<Service>): void;
  removed?(reference: ServiceReference<Service>): void;
}

export interface ComponentInstance {
  start?(): unknown;
  dispose?(): unknown;
}

/** A class whose constructor takes services by tsyringe's `@inject("name")`. */
export type ComponentClass = new (...injected: never[]) => object;

/** The keys of an `etc/<pid>.cfg` file, with variables replaced. */
export type ConfigurationValues = Readonly<Record<string, string>>;

/** Whatever is registered through a context belongs to its bundle, and is undone in reverse order when it stops. */
export interface BundleContext {
  readonly bundle: BundleIdentity;
  /** This bundle's own tsyringe container, a child of the one that all bundles share. */
  readonly container: DependencyContainer;

  registerService(
    names: string | readonly string[],
    service: unknown,
    properties?: ServiceProperties,
  ): ServiceRegistration;
  /** The match with the highest `service.ranking`; of equals, the oldest. */
  getService<Service = unknown>(name: string, filter?: string): Service | undefined;
  /** All matches, the best first. */
  getServices<Service = unknown>(name: string, filter?: string): Service[];
  /** Reports the matches that exist, then each that comes or goes. The name `*` means any. Returns a way to stop. */
  trackServices<Service = unknown>(name: string, tracker: ServiceTracker<Service>): () => void;

  /** Makes an instance, and calls its `start`, once its services exist. Calls its `dispose` when one of them leaves. */
  registerComponent(type: ComponentClass): void;

  /** A variable such as `karaf.data`, or one from `etc/system.properties` or `-D`. */
  getProperty(name: string): string | undefined;
  /** The values of `etc/<pid>.cfg`; empty if there is no such file. */
  getConfiguration(pid: string): ConfigurationValues;
  /** Calls the listener now, and again whenever the values change. Returns a way to stop. */
  watchConfiguration(pid: string, listener: (values: ConfigurationValues) => unknown): () => void;

  /** Runs `cleanUp` when the bundle stops, or when its `start` fails. */
  onStop(cleanUp: () => unknown): void;
}
