import { isDeepStrictEqual } from "node:util";
import { problemOf, type Report } from "@cruet/toolkit";
import type { DependencyContainer } from "tsyringe";
import type { BundleContext, BundleIdentity, ConfigurationValues, ServiceTracker } from "../api.ts";
import type { Configurations } from "../configuration/configurations.ts";
import type { Home } from "../home/home.ts";
import { runComponent } from "../services/components.ts";
import { createBundleContainer } from "../services/injection.ts";
import type { RegisteredService, ServiceRegistry } from "../services/registry.ts";
import { describeBundle } from "./bundle.ts";

/** What all the contexts of one container have in common. */
export interface Surroundings {
  readonly home: Home;
  readonly services: ServiceRegistry;
  readonly configurations: Configurations;
  readonly report: Report;
  /** Tells of an error that a bundle's code threw while `doing` something. */
  blame(bundle: BundleIdentity, doing: string, error: unknown): void;
}

export interface OwnedContext {
  readonly context: BundleContext;
  /** Undoes everything, newest first. One clean-up that throws does not keep the others from running. */
  dispose(run: (cleanUp: () => unknown) => Promise<unknown>): Promise<void>;
}

export function createContext(bundle: BundleIdentity, surroundings: Surroundings): OwnedContext {
  const { home, services, configurations, report, blame } = surroundings;
  const cleanUps = new Set<() => unknown>();
  let container: DependencyContainer | undefined;
  let isValid = true;

  function checkValid(): void {
    if (!isValid) throw new Error(`Invalid BundleContext: bundle ${describeBundle(bundle)} has stopped`);
  }

  /** Ties `undo` to the bundle, and returns a way to run it sooner. */
  function own(undo: () => unknown): () => unknown {
    const once = () => cleanUps.delete(once) && undo();
    cleanUps.add(once);
    return once;
  }

  function use<Service>(entry: RegisteredService): Service {
    return services.use(entry, bundle).service as Service;
  }

  const context: BundleContext = {
    bundle,

    get container() {
      checkValid();
      if (container) return container;
      const created = createBundleContainer(context, services);
      own(() => created.dispose());
      container = created;
      return created;
    },

    registerService(names, service, properties = {}) {
      checkValid();
      const registration = services.register(bundle, [names].flat(), service, properties);
      const unregister = own(registration.unregister);
      return { setProperties: registration.setProperties, unregister: () => void unregister() };
    },

    getService<Service>(name: string, filter?: string) {
      checkValid();
      const [best] = services.find(name, filter);
      return best && use<Service>(best);
    },

    getServices<Service>(name: string, filter?: string) {
      checkValid();
      return services.find(name, filter).map((entry) => use<Service>(entry));
    },

    trackServices(name, tracker) {
      checkValid();
      return own(services.track(bundle, name, tracker as ServiceTracker));
    },

    registerComponent(type) {
      checkValid();
      own(runComponent(type, context, (error) => blame(bundle, `run its component ${type.name}`, error)));
    },

    getProperty: (name) => home.variables.get(name),

    getConfiguration: (pid) => configurations.read(pid).values,

    watchConfiguration(pid, listener) {
      checkValid();
      let last: ConfigurationValues | undefined;
      const read = () => {
        try {
          return configurations.read(pid, report).values;
        } catch (error) {
          report(problemOf(error));
          return last ?? {};
        }
      };
      const update = async () => {
        const values = read();
        if (isDeepStrictEqual(values, last)) return;
        last = values;
        await listener(values);
      };
      const notify = () => update().catch((error) => blame(bundle, `follow the configuration ${pid}`, error));
      const stop = own(configurations.watchFile(configurations.fileOf(pid), notify));
      notify();
      return stop;
    },

    onStop(cleanUp) {
      checkValid();
      own(cleanUp);
    },
  };

  async function dispose(run: (cleanUp: () => unknown) => Promise<unknown>): Promise<void> {
    while (cleanUps.size > 0) {
      for (const cleanUp of [...cleanUps].reverse())
        await run(cleanUp).catch((error) => blame(bundle, "clean up", error));
    }
    isValid = false;
    services.release(bundle);
  }

  return { context, dispose };
}
