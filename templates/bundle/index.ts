import type { BundleContext } from "cruet";
import { getLogger } from "cruet/log";

const log = getLogger();

export interface Greeter {
  greet(name: string): string;
}

export function start(context: BundleContext): void {
  const greeter: Greeter = { greet: (name) => `Hello, ${name}` };
  context.registerService("example-name.Greeter", greeter);
  log.info("Started as bundle {}", context.bundle.id);
}

export function stop(): void {
  log.info("Stopped");
}
