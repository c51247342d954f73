import { currentScope, runNested, runWithValues } from "./context.ts";
import type { MdcValue } from "./event.ts";

/** The mapped diagnostic context: values that every event carries, across `await`, timers and callbacks. */
export const MDC = {
  /** Runs `work` with `values` added to the context. Null or undefined removes a key. */
  run<Result>(values: Readonly<Record<string, unknown>>, work: () => Result): Result {
    return runWithValues(values, work);
  },

  get(key: string): MdcValue | undefined {
    const values = currentScope()?.values;
    return values && Object.hasOwn(values, key) ? values[key] : undefined;
  },
};

/** The nested diagnostic context, which a pattern prints as `%x`. */
export const NDC = {
  /** Runs `work` with `text` added to the end of the context. */
  run<Result>(text: string, work: () => Result): Result {
    return runNested(text, work);
  },
};
