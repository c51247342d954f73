/** Settles as `work` does or, after `milliseconds`, as `onTimeout` does. The work itself cannot be cancelled. */
export async function withTimeout<T>(work: T | Promise<T>, milliseconds: number, onTimeout: () => T): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise((resolve) => {
    timer = setTimeout(resolve, milliseconds);
  });
  try {
    return await Promise.race([work, deadline.then(onTimeout)]);
  } finally {
    clearTimeout(timer);
  }
}

export function isPromiseLike(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}
