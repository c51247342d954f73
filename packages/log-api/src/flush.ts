import { allHubs } from "./hubs.ts";

/** Resolves when every appender has written all that it holds. */
export async function flush(): Promise<void> {
  await Promise.all(allHubs().map((hub) => hub.flush()));
}
