// What `bundle:top` shows. The web console's server imports this file too.
import { CONTROL_SERVICE, type LogControl } from "@cruet/log-service/control";
import type { Framework } from "@cruet/runtime";
import type { Invocation } from "./command.ts";

export interface BundleLoad {
  readonly id: number;
  readonly name: string;
  /** The percentage of the time in which the main thread ran this bundle's code. */
  readonly cpu: number;
  readonly eventsPerSecond: number;
}

/** Measures every bundle for `seconds`, or until `signal` aborts. The busiest comes first. */
export async function measureLoad(
  framework: Framework,
  seconds: number,
  signal: Invocation["signal"],
): Promise<BundleLoad[]> {
  let rates = new Map<string, number>();
  const shares = await framework.profile(async () => {
    const [before, start] = [eventCounts(framework), performance.now()];
    await pause(seconds, signal);
    const elapsed = (performance.now() - start) / 1000;
    // The counts begin again at zero if the log service is restarted meanwhile.
    const rateOf = (name: string, count: number) => Math.max(0, count - (before.get(name) ?? 0)) / elapsed;
    rates = new Map([...eventCounts(framework)].map(([name, count]) => [name, rateOf(name, count)]));
  }, signal);
  const toTenths = (value = 0) => Math.round(value * 10) / 10;
  return framework.context
    .getBundles()
    .map(({ id, symbolicName: name }) => ({
      id,
      name,
      cpu: toTenths(shares.get(id)),
      eventsPerSecond: toTenths(rates.get(name)),
    }))
    .sort((a, b) => b.cpu - a.cpu || b.eventsPerSecond - a.eventsPerSecond || a.id - b.id);
}

function eventCounts({ services }: Framework): Map<string, number> {
  const control = services.find(CONTROL_SERVICE)[0]?.service as LogControl | undefined;
  const sum = (counts: Record<string, number>) => Object.values(counts).reduce((total, count) => total + count);
  return new Map([...(control?.counts() ?? [])].map(([name, counts]) => [name, sum(counts)]));
}

function pause(seconds: number, signal: Invocation["signal"]): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, signal.aborted ? 0 : seconds * 1000).unref();
    signal.addEventListener("abort", () => {
      clearTimeout(timer);
      resolve();
    });
  });
}
