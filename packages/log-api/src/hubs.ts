import { LogHub } from "./hub.ts";

// By data folder. A hub outlives its container, because the container's modules and their loggers may too.
const hubs = new Map<string, LogHub>();
const running: LogHub[] = [];

/** For code outside every bundle, such as a program that embeds a container. It follows the newest one that runs. */
export const hostHub = new LogHub();

export function hubOf(dataFolder: string): LogHub {
  const hub = hubs.get(dataFolder) ?? new LogHub();
  hubs.set(dataFolder, hub);
  return hub;
}

/** Sends the host's events to `hub`, until the returned function is called. */
export function adoptHost(hub: LogHub): () => void {
  const stopFollowing = hub.onRoutesChanged(() => hostHub.routesChanged());
  running.push(hub);
  hostHub.attach(hub);
  return () => {
    stopFollowing();
    running.splice(running.indexOf(hub), 1);
    hostHub.attach(running.at(-1));
  };
}

export function allHubs(): LogHub[] {
  return [...hubs.values(), hostHub];
}

// Node emits this on return, on process.exit() and on an uncaught error.
process.on("exit", () => {
  for (const hub of allHubs()) hub.processIsExiting();
});
