import type { DependencyContainer } from "tsyringe";
import type { BundleContext } from "../api.ts";
import { requireDependency } from "../installation.ts";

const roots = new WeakMap<object, DependencyContainer>();

/** A bundle's own tsyringe container. Its parent is shared by the bundles that have the same `scope`. */
export function createBundleContainer(context: BundleContext, scope: object): DependencyContainer {
  requireDependency("reflect-metadata");
  const tsyringe = requireDependency("tsyringe") as typeof import("tsyringe");
  const root = roots.get(scope) ?? tsyringe.container.createChildContainer();
  roots.set(scope, root);
  return root.createChildContainer().registerInstance("BundleContext", context);
}
