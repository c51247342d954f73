import { AsyncLocalStorage } from "node:async_hooks";
import type { Mdc, MdcValue } from "./event.ts";
import { describeValue } from "./values.ts";

interface Scope {
  readonly values: Mdc;
  /** The last result of `currentMdc`. A scope nearly always serves one bundle, so one is enough. */
  stamp?: Mdc;
  merged?: Mdc;
}

// Created on first use: on Node 20 and 22, an active AsyncLocalStorage triples the cost of every await.
let scopes: AsyncLocalStorage<Scope> | undefined;

/** The mapped diagnostic context: values that every event carries, across `await`, timers and callbacks. */
export const MDC = {
  /** Runs `work` with `values` added to the context. Null or undefined removes a key. */
  run<Result>(values: Readonly<Record<string, unknown>>, work: () => Result): Result {
    scopes ??= new AsyncLocalStorage();
    return scopes.run({ values: withValues(scopes.getStore()?.values, values) }, work);
  },

  get(key: string): MdcValue | undefined {
    const values = scopes?.getStore()?.values;
    return values && Object.hasOwn(values, key) ? values[key] : undefined;
  },
};

/** The current context under a logger's own `stamp`, which wins, so that no bundle passes for another by accident. */
export function currentMdc(stamp: Mdc): Mdc {
  const scope = scopes?.getStore();
  if (scope === undefined) return stamp;
  if (scope.stamp !== stamp) {
    scope.stamp = stamp;
    scope.merged = Object.freeze({ ...scope.values, ...stamp });
  }
  return scope.merged as Mdc;
}

/** A copy of `base` with more values. Objects become text now, since they may change later. */
export function withValues(base: Mdc | undefined, values: object): Mdc {
  const result: Record<string, MdcValue> = { ...base };
  for (const key of Object.keys(values ?? {})) {
    const value = readSafely(values, key);
    if (value === undefined || value === null) delete result[key];
    else if (key !== "__proto__") result[key] = toMdcValue(value);
  }
  return result;
}

function toMdcValue(value: unknown): MdcValue {
  return typeof value === "number" || typeof value === "boolean" ? value : describeValue(value);
}

function readSafely(values: object, key: string): unknown {
  try {
    return (values as Record<string, unknown>)[key];
  } catch {
    return "[unreadable]";
  }
}
