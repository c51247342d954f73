import path from "node:path";
import { ProblemError, problemOf, type Report } from "@cruet/toolkit";
import { EventEmitter } from "eventemitter3";
import type { BundleContext } from "./api.ts";
import {
  type Bundle,
  type BundleEvent,
  type BundleFailure,
  identityOf,
  inStartOrder,
  isFragment,
} from "./bundles/bundle.ts";
import { BundleCache } from "./bundles/cache.ts";
import { registerCodeOwner } from "./bundles/code-owners.ts";
import { createContext, type OwnedContext } from "./bundles/context.ts";
import { isSuperseded, matchingHosts, missingHost } from "./bundles/fragments.ts";
import { InstalledBundles } from "./bundles/installed.ts";
import { failureOf, Lifecycle } from "./bundles/lifecycle.ts";
import { unloadModules } from "./bundles/modules.ts";
import { Configurations } from "./configuration/configurations.ts";
import type { Home } from "./home/home.ts";
import { installation, requireDependency, SYSTEM_BUNDLE } from "./installation.ts";
import { findBundle } from "./repository/repository.ts";
import { type ImpliedBundle, impliedEntries, readStartupList, type StartupEntry } from "./repository/startup-list.ts";
import { FRAMEWORK_SERVICE } from "./service-names.ts";
import { type ServiceEvent, ServiceRegistry } from "./services/registry.ts";
import { compareVersions } from "./versions.ts";

export interface FrameworkOptions {
  readonly home: Home;
  readonly implied: readonly ImpliedBundle[];
  readonly report: Report;
  /** Defaults to `data/cache`. */
  readonly cacheFolder?: string;
  /** Narrows a boot to some of the bundles. The rest are installed, and none of their code runs. */
  readonly runs?: (bundle: Bundle) => boolean;
}

export interface FrameworkEvents {
  bundle: [event: BundleEvent];
  service: [event: ServiceEvent];
  failure: [failure: BundleFailure];
  state: [state: Framework["state"]];
  /** Someone has asked for the container to stop. That is up to whoever booted it. */
  shutdownRequested: [];
}

/** One of Cruet's own bundles may export this as `check`, to report its files' mistakes and explain a logger. */
export type Checker = (framework: Framework, self: Bundle, explained: string | undefined) => string | undefined;

/** One container: its bundles, services and configurations. The caller holds the home's lock. */
export class Framework {
  readonly home: Home;
  /** Tells the operator of a mistake in a file. */
  readonly report: Report;
  readonly events = new EventEmitter<FrameworkEvents>();
  /** For Cruet's own bundles, whose cached copies cannot see the package's `node_modules`. */
  readonly requireDependency: <Module>(name: string) => Module = requireDependency;
  readonly services: ServiceRegistry;
  readonly configurations: Configurations;
  /** The context of bundle 0. */
  readonly context: BundleContext;
  state: "STARTING" | "ACTIVE" | "STOPPING" | "STOPPED" = "STARTING";

  readonly #options: FrameworkOptions;
  readonly #installed = new InstalledBundles();
  readonly #notInstalled = new Map<string, BundleFailure>();
  readonly #cache: BundleCache;
  readonly #lifecycle: Lifecycle;
  readonly #system: OwnedContext;
  #lastOperation: Promise<unknown> = Promise.resolve();

  constructor(options: FrameworkOptions) {
    const { home, report } = options;
    const failed = (failure: BundleFailure) => this.events.emit("failure", failure);
    const blame = (...what: Parameters<typeof failureOf>) => failed(failureOf(...what));
    this.#options = options;
    this.home = home;
    this.report = report;
    this.configurations = new Configurations(home);
    this.services = new ServiceRegistry({
      changed: (event) => this.events.emit("service", event),
      trackerFailed: (bundle, error) => blame(bundle, "track a service", error),
    });
    const surroundings = { home, services: this.services, configurations: this.configurations, report, blame };
    this.#lifecycle = new Lifecycle(surroundings, { changed: (event) => this.events.emit("bundle", event), failed });
    this.#cache = new BundleCache(options.cacheFolder ?? path.join(home.data, "cache"), report);
    this.#system = createContext(SYSTEM_BUNDLE, surroundings);
    this.context = this.#system.context;
    this.context.registerService(FRAMEWORK_SERVICE, this);
  }

  bundles(): Bundle[] {
    return this.#installed.all();
  }

  bundleAt(location: string): Bundle | undefined {
    return this.#installed.at(location);
  }

  /** Why each bundle that should be running is not. */
  failures(): BundleFailure[] {
    return [...this.#notInstalled.values(), ...this.bundles().flatMap(({ failure }) => failure ?? [])];
  }

  /** Installs the startup list, then starts it by level. Resolves when each bundle has started or failed. */
  boot(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#installStartupList();
      const runs = this.#options.runs ?? (() => true);
      await this.#resolve(runs);
      for (const bundle of inStartOrder(this.bundles())) {
        if (this.state !== "STARTING") return;
        if (runs(bundle) && !isFragment(bundle) && !bundle.record.stopped) await this.#lifecycle.start(bundle);
      }
      if (this.state === "STARTING") this.#enter("ACTIVE");
    });
  }

  /** Installs and resolves the startup list, and starts nothing. Returns the bundles that `loads` chose, loaded. */
  async inspect(loads: (bundle: Bundle) => boolean): Promise<Bundle[]> {
    await this.#installStartupList();
    await this.#resolve(this.#options.runs ?? (() => true));
    for (const bundle of this.bundles()) {
      if (loads(bundle)) await this.#lifecycle.load(bundle);
      else if (!bundle.failure) this.#lifecycle.checkModule(bundle);
    }
    return this.bundles().filter(loads);
  }

  /** Stops the bundles in the reverse of their start order. */
  shutdown(): Promise<void> {
    if (this.state === "STARTING" || this.state === "ACTIVE") this.#enter("STOPPING");
    return this.#inTurn(async () => {
      if (this.state === "STOPPED") return;
      for (const bundle of inStartOrder(this.bundles()).reverse()) await this.#lifecycle.stop(bundle);
      await this.#system.dispose(async (cleanUp) => cleanUp());
      unloadModules(this.#cache.folder);
      this.#enter("STOPPED");
    });
  }

  /** Starts a bundle, now and at later boots. Throws if it does not start. */
  startBundle(bundle: Bundle): Promise<void> {
    return this.#setStarted(bundle, true);
  }

  /** Stops a bundle, until it is started again. Throws if its `stop` failed; it is stopped even so. */
  stopBundle(bundle: Bundle): Promise<void> {
    return this.#setStarted(bundle, false);
  }

  #setStarted(bundle: Bundle, isStarted: boolean): Promise<void> {
    return this.#inTurn(async () => {
      if (this.state !== "ACTIVE") throw new Error("The container is stopping");
      if (isFragment(bundle)) throw new Error(`Fragment bundles can not be ${isStarted ? "started" : "stopped"}`);
      bundle.record.stopped = isStarted ? undefined : true;
      bundle.failure = undefined as BundleFailure | undefined;
      this.#cache.save();
      await (isStarted ? this.#lifecycle.start(bundle) : this.#lifecycle.stop(bundle));
      if (bundle.failure) throw new Error(bundle.failure.message);
    });
  }

  /** Changes to bundles run one at a time, so that none sees another half done. */
  #inTurn<T>(operation: () => Promise<T>): Promise<T> {
    const result = this.#lastOperation.then(operation);
    this.#lastOperation = result.catch(() => {});
    return result;
  }

  #enter(state: Framework["state"]): void {
    this.state = state;
    this.events.emit("state", state);
  }

  async #installStartupList(): Promise<void> {
    const { implied, report } = this.#options;
    let entries = impliedEntries(implied);
    try {
      entries = readStartupList(this.home, implied, report);
      const listed = new Set(entries.map(({ location }) => location));
      for (const record of this.#cache.records()) if (!listed.has(record.location)) this.#cache.forget(record);
    } catch (error) {
      // The unreadable list may well name the cached bundles, so they keep their ids.
      report(problemOf(error));
    }
    for (const entry of entries) await this.#install(entry);
    this.#cache.save();
    this.#cache.removeLitter();
  }

  async #install({ location, coordinates, level, at }: StartupEntry): Promise<void> {
    try {
      const source = findBundle([this.home.system, path.join(installation.root, "system")], coordinates);
      const record = this.#cache.record(location);
      const revision = await this.#cache.revisionOf(record, source);
      this.#installed.checkUnique(revision.manifest);
      this.#cache.adopt(record, revision);
      const identity = identityOf(record, revision);
      const bundle: Bundle = {
        record,
        identity,
        revision,
        level,
        at,
        state: "INSTALLED",
        fragments: new Set(),
        hosts: new Set(),
      };
      registerCodeOwner({ bundle: identity, data: this.home.data, folder: revision.folder });
      this.#installed.add(bundle);
      this.#lifecycle.enter(bundle, "INSTALLED");
    } catch (error) {
      const failure = failureOf(location, "install", error, at);
      this.#notInstalled.set(location, failure);
      this.events.emit("failure", failure);
    }
  }

  async #resolve(runs: (bundle: Bundle) => boolean): Promise<void> {
    const fragments = this.bundles().filter(isFragment);
    for (const fragment of fragments.sort((a, b) => compareVersions(b.identity.version, a.identity.version))) {
      const hosts = matchingHosts(fragment, this.#installed);
      const takers = hosts.filter((host) => runs(host) && !isSuperseded(fragment, host));
      if (hosts.length === 0) {
        const { cause, fix } = missingHost(fragment, this.#installed);
        this.#lifecycle.fail(fragment, "resolve", new ProblemError(undefined, cause, fix));
      } else if (takers.length > 0 && (await this.#lifecycle.load(fragment))) {
        for (const host of takers) {
          host.fragments.add(fragment);
          fragment.hosts.add(host);
        }
        this.#lifecycle.enter(fragment, "RESOLVED");
      }
    }
    for (const bundle of this.bundles()) if (!isFragment(bundle)) this.#lifecycle.enter(bundle, "RESOLVED");
  }
}
