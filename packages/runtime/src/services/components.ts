import { isPromiseLike, ProblemError } from "@cruet/toolkit";
import type { DependencyContainer } from "tsyringe";
import type { BundleContext, ComponentClass, ComponentInstance } from "../api.ts";

type Token = string | symbol | ComponentClass;
type Injection = Token | { readonly token: Token; readonly multiple?: boolean; readonly isOptional?: boolean };

/** Keeps one instance of a class alive for as long as the services that it injects are there. Returns a way to stop. */
export function runComponent(
  type: ComponentClass,
  context: BundleContext,
  failed: (error: unknown) => void,
): () => Promise<void> {
  const names = [...servicesNeeded(type, context.container, new Set())];
  let current: { instance: ComponentInstance; scope: DependencyContainer; services: unknown[] } | undefined;
  let isReady = false;

  function dispose(): Promise<void> {
    const { instance, scope } = current ?? {};
    current = undefined;
    // The scope disposes of what it has made, the instance included, in the order that it made them.
    return Promise.resolve(instance && scope?.dispose()).catch(failed);
  }

  function reconsider(): void {
    if (!isReady) return;
    const available = names.map((name) => context.getServices(name));
    // A better service that comes later does not unseat one that is in use.
    if (current?.services.every((service, index) => available[index]?.includes(service))) return;
    void dispose();
    if (available.some((matches) => matches.length === 0)) return;
    try {
      const scope = context.container.createChildContainer();
      current = {
        instance: scope.resolve(type as new () => ComponentInstance),
        scope,
        services: available.map(([best]) => best),
      };
      const started = current.instance.start?.();
      if (isPromiseLike(started)) started.then(undefined, failed);
    } catch (error) {
      failed(error);
    }
  }

  const stops = names.map((name) => context.trackServices(name, { added: reconsider, removed: reconsider }));
  isReady = true;
  reconsider();
  return () => {
    isReady = false;
    for (const stop of stops) stop();
    return dispose();
  };
}

/** The names that a class, or a class that it injects, asks for and that the bundle has not bound itself. */
function servicesNeeded(type: ComponentClass, container: DependencyContainer, seen: Set<Token>): Set<string> {
  const { getOwnMetadata } = Reflect as unknown as {
    getOwnMetadata(key: string, target: object): Record<number, Injection> | undefined;
  };
  const injections = { ...getOwnMetadata("design:paramtypes", type), ...getOwnMetadata("injectionTokens", type) };
  const names = new Set<string>();
  seen.add(type);
  for (let index = 0; index < Math.max(type.length, Object.keys(injections).length); index++) {
    const injection = injections[index];
    // tsyringe would pass undefined without a word.
    if (!injection)
      throw new ProblemError(
        undefined,
        `parameter ${index + 1} of ${type.name} has no @inject`,
        "Give each parameter one",
      );
    const {
      token,
      multiple = false,
      isOptional = false,
    } = typeof injection === "object" ? injection : { token: injection };
    if (multiple || isOptional || seen.has(token) || container.isRegistered(token as string)) continue;
    if (typeof token === "string") names.add(token);
    else if (typeof token === "function") for (const name of servicesNeeded(token, container, seen)) names.add(name);
  }
  return names;
}
