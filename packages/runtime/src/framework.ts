import fs from "node:fs";
import path from "node:path";
import { errorMessage, mistake, problemOf, type Report } from "@cruet/toolkit";
import { EventEmitter } from "eventemitter3";
import type { BundleContext } from "./api.ts";
import { Audit, BY_FILE } from "./audit.ts";
import { type Bundle, type BundleChange, type BundleFailure, infoOf, inStartOrder } from "./bundles/bundle.ts";
import { BundleCache } from "./bundles/cache.ts";
import { type ContextDependencies, createContext, type DisposableContext } from "./bundles/context.ts";
import { failureOf, Lifecycle } from "./bundles/lifecycle.ts";
import { unloadModules } from "./bundles/modules.ts";
import { Configurations } from "./configuration/configurations.ts";
import { type Home, withFixedState } from "./home/home.ts";
import { isOutOfSpace } from "./home/unwritable.ts";
import { requireDependency, SYSTEM_BUNDLE } from "./installation.ts";
import { BundleAdmin } from "./provisioning/bundle-admin.ts";
import { Attachments } from "./provisioning/fragments.ts";
import { InstalledBundles } from "./provisioning/installed.ts";
import { Provisioner } from "./provisioning/provisioner.ts";
import { settle } from "./provisioning/resolver.ts";
import { Sources, type SourcesDependencies } from "./provisioning/sources.ts";
import { type ImpliedBundle, startupFile } from "./repository/startup-list.ts";
import { FRAMEWORK_SERVICE } from "./service-names.ts";
import { type ServiceEvent, ServiceRegistry } from "./services/registry.ts";
import { profileBundles } from "./supervision/profiler.ts";

export interface FrameworkOptions {
  readonly home: Home;
  readonly implied: readonly ImpliedBundle[];
  readonly report: Report;
  /** Defaults to `cache` in the home's state folder. */
  readonly cacheFolder?: string;
  /** Chooses the bundles that may run. The others are installed, but none of their code runs. */
  readonly runs?: (bundle: Bundle) => boolean;
}

export interface FrameworkEvents {
  bundle: [event: BundleChange];
  /** A bundle's main module is about to be loaded, or that is over, whatever came of it. */
  loading: [bundle: Bundle, isLoading: boolean];
  /** A revision is out of use for good, and whatever still holds its code should let go. */
  unloaded: [folder: string];
  service: [event: ServiceEvent];
  /** A sentence that says what was changed after the boot, and by whom. */
  audited: [sentence: string];
  failure: [failure: BundleFailure];
  state: [state: Framework["state"]];
  /** Someone has asked the container to stop. The code that booted it decides whether it does. */
  shutdownRequested: [];
}

/**
 * A function that one of Cruet's own bundles may export as `check`, for `cruet check`. It reports the mistakes in the
 * bundle's files, and returns an explanation of the logger named `explained`.
 */
export type Checker = (framework: Framework, self: Bundle, explained: string | undefined) => string | undefined;

/** One container: its bundles, services and configurations. The caller holds the home's lock. */
export class Framework {
  readonly home: Home;
  /** Tells the operator of a mistake in a file. */
  readonly report: Report;
  readonly events = new EventEmitter<FrameworkEvents>();
  readonly services: ServiceRegistry;
  readonly configurations: Configurations;
  readonly audit: Audit;
  /** Makes the changes that come from files. See `adminFor`. */
  readonly admin: BundleAdmin;
  /** The context of bundle 0. */
  readonly context: BundleContext;
  /** Loads a dependency for one of Cruet's own bundles, whose cached copy cannot see Cruet's `node_modules`. */
  readonly requireDependency: <Module>(name: string) => Module = requireDependency;
  /** The stalls that have ended since the boot, by the symbolic name of the bundle that held the event loop. */
  readonly stalls = new Map<string, { readonly count: number; readonly seconds: number }>();
  /** What each bundle last left behind, in words, by its id. It outlasts an update, as the leftovers do. */
  readonly leftovers = new Map<number, { readonly version: string; readonly list: string }>();
  /** The last step of each bundle's stop, after its own clean-ups. Nothing else changes until it is over. */
  afterStop: ((bundle: Bundle) => Promise<void>) | undefined;
  state: "STARTING" | "ACTIVE" | "STOPPING" | "STOPPED" = "STARTING";

  readonly #dependencies: SourcesDependencies;
  readonly #sources: Sources;
  readonly #system: DisposableContext;
  #lastOperation: Promise<unknown> = Promise.resolve();

  constructor(options: FrameworkOptions) {
    const home = withFixedState(options.home);
    const { implied, report, cacheFolder = path.join(home.state, "cache"), runs = () => true } = options;
    const failed = (failure: BundleFailure) => void this.events.emit("failure", failure);
    const reportFailure = (...what: Parameters<typeof failureOf>) => failed(failureOf(...what));
    const configurations = new Configurations(home);
    this.audit = new Audit(
      home,
      report,
      (sentence) => this.state === "ACTIVE" && this.events.emit("audited", sentence),
    );
    this.events.on("bundle", (change) => this.audit.bundleChanged(change));
    const services = new ServiceRegistry({
      changed: (event) => this.events.emit("service", event),
      trackerFailed: (bundle, error) => reportFailure(bundle, "track a service", error),
    });
    const dependencies: ContextDependencies = {
      home,
      services,
      configurations,
      audit: this.audit,
      report,
      reportFailure,
      listBundles: () => [
        { ...SYSTEM_BUNDLE, state: this.state === "STOPPED" ? "RESOLVED" : this.state },
        ...this.bundles().map(infoOf),
      ],
      followBundles: (listener) => {
        this.events.on("bundle", listener);
        return () => void this.events.off("bundle", listener);
      },
    };
    const base = {
      installed: new InstalledBundles(),
      lifecycle: new Lifecycle(dependencies, {
        changed: (event) => this.events.emit("bundle", event),
        loading: (bundle, isLoading) => this.events.emit("loading", bundle, isLoading),
        afterStop: (bundle) => this.afterStop?.(bundle),
        failed,
      }),
      attachments: new Attachments(services),
      cache: new BundleCache(cacheFolder, report),
      data: home.data,
      runs,
      failed,
      unloaded: (folder: string) => void this.events.emit("unloaded", folder),
    };
    this.#dependencies = { ...base, home, implied, report, provisioner: new Provisioner(base) };
    this.#sources = new Sources(this.#dependencies);
    this.#system = createContext(SYSTEM_BUNDLE, dependencies);

    [this.home, this.report, this.services, this.configurations] = [home, report, services, configurations];
    this.admin = this.adminFor(BY_FILE);
    this.context = this.#system.context;
    this.context.registerService(FRAMEWORK_SERVICE, this);
  }

  bundles(): Bundle[] {
    return this.#dependencies.installed.all();
  }

  bundleAt(location: string): Bundle | undefined {
    return this.#dependencies.installed.at(location);
  }

  /** Gives an admin whose changes the audit credits to `agent`. */
  adminFor(agent: string): BundleAdmin {
    return new BundleAdmin(this.#dependencies, this.#sources, (work) => this.#change(agent, work));
  }

  /** Samples the processor until `during` ends, which it may call twice. Resolves to each bundle's share in percent, by id. */
  profile(during: () => Promise<unknown>, signal?: { readonly aborted: boolean }): Promise<Map<number, number>> {
    return profileBundles(this.home, during, signal);
  }

  /** Returns the failure of each bundle that should be running and is not. */
  failures(): BundleFailure[] {
    return [...this.#sources.notInstalled.values(), ...this.bundles().flatMap(({ failure }) => failure ?? [])];
  }

  /** Installs everything, then starts it by level. Resolves when each bundle has started or failed. */
  boot(): Promise<void> {
    // The list is watched before it is read, so that no change is missed.
    this.#watchStartupList();
    return this.#enqueue(async () => {
      await this.#sources.installAll();
      this.#commitBoot();
      await settle(this.#dependencies, () => this.state === "STARTING");
      if (this.state !== "STARTING") return;
      this.context.onStop(this.#sources.watch((work) => this.#follow(work)));
      this.#enter("ACTIVE");
    });
  }

  /** Installs all bundles, and runs none of their code. */
  async installOnly(): Promise<void> {
    await this.#sources.installAll();
  }

  /** After `installOnly`: resolves all bundles but starts none. Loads and returns those for which `loads` is true. */
  async inspect(loads: (bundle: Bundle) => boolean): Promise<Bundle[]> {
    const { lifecycle } = this.#dependencies;
    await settle(this.#dependencies, () => false);
    for (const bundle of this.bundles()) {
      if (loads(bundle)) await lifecycle.load(bundle);
      else if (!bundle.failure) lifecycle.checkModule(bundle);
    }
    return this.bundles().filter(loads);
  }

  /** Stops the bundles in the reverse of their start order. */
  shutdown(): Promise<void> {
    if (this.state === "STARTING" || this.state === "ACTIVE") this.#enter("STOPPING");
    return this.#enqueue(async () => {
      if (this.state === "STOPPED") return;
      for (const bundle of inStartOrder(this.bundles()).reverse()) await this.#dependencies.lifecycle.stop(bundle);
      await this.#system.dispose(async (cleanUp) => cleanUp());
      unloadModules(this.#dependencies.cache.folder);
      this.#enter("STOPPED");
    });
  }

  /** Saves the cache. A full disk is only a warning if the home has booted before, so the operator can still get in. */
  #commitBoot(): void {
    const { provisioner, cache } = this.#dependencies;
    try {
      provisioner.commit();
      cache.removeUnusedFiles();
    } catch (error) {
      if (cache.isNew || !isOutOfSpace(error)) throw error;
      this.report({ ...problemOf(error), severity: "warning" });
    }
  }

  #change<Result>(agent: string, work: () => Promise<Result>): Promise<Result> {
    return this.#enqueue(() => this.audit.changingBundles(agent, () => this.#applyAndSettle(work)));
  }

  async #applyAndSettle<Result>(work: () => Promise<Result>): Promise<Result> {
    const { provisioner } = this.#dependencies;
    if (this.state !== "ACTIVE") throw new Error("The container is stopping");
    try {
      return await work();
    } finally {
      const mayStart = () => this.state === "ACTIVE";
      await provisioner.refreshSpent();
      await settle(this.#dependencies, mayStart);
      if (await provisioner.retryUpdates()) await settle(this.#dependencies, mayStart);
      provisioner.commit();
    }
  }

  /** Changes to bundles run one at a time, so that none sees another half done. */
  #enqueue<T>(operation: () => Promise<T>): Promise<T> {
    const result = this.#lastOperation.then(operation);
    this.#lastOperation = result.catch(() => {});
    return result;
  }

  #watchStartupList(): void {
    const file = startupFile(this.home);
    const follow = () => this.#follow(() => this.#sources.followSavedList());
    // A missing file is ignored: it is probably being replaced, and reading it would uninstall every bundle.
    this.context.onStop(this.configurations.watchFile(file, () => fs.existsSync(file) && follow()));
  }

  /** Makes a change that a watcher has asked for. Nobody waits for it, so a failure is reported. */
  #follow(work: () => Promise<void>): Promise<void> {
    return this.#change(BY_FILE, work).catch((error) => {
      if (this.state === "ACTIVE")
        this.report(mistake(undefined, `a change to the bundles failed: ${errorMessage(error)}`, "Make it again"));
    });
  }

  #enter(state: Framework["state"]): void {
    this.state = state;
    this.events.emit("state", state);
  }
}
