import { describeAddress, encodeFrame, eventOfMessage, Retry, StompSession } from "@cruet/appender-net/broker";
import type { LogEvent } from "@cruet/log-api";
import { type Report, warning } from "@cruet/toolkit";
import { SeenIds } from "./seen-ids.ts";
import type { Settings } from "./settings.ts";

/** How many messages the broker sends ahead of our acknowledgements. */
const PREFETCH = "1000";

export interface CollectorParts {
  readonly seenFile: string;
  readonly report: Report;
  /** Resolves once the events have been written, and rejects if they have not. */
  write(events: readonly LogEvent[]): Promise<void>;
}

/** Subscribes, and goes on until the returned function is called. */
export function collect({ broker, destination, clientId }: Settings, parts: CollectorParts): () => Promise<void> {
  let batchInHand: Promise<unknown> | undefined;

  async function subscribe(signal: AbortSignal): Promise<void> {
    const session = await StompSession.open(broker, signal, clientId);
    // Read anew, which forgets the ids of a batch that could not be written.
    const seen = new SeenIds(parts.seenFile);
    const headers = {
      id: "collector",
      destination,
      ack: "client",
      "activemq.prefetchSize": PREFETCH,
      "activemq.subscriptionName": destination.startsWith("/topic/") ? clientId : undefined,
    };
    session.write(encodeFrame({ command: "SUBSCRIBE", headers }));
    while (!signal.aborted) {
      const messages = (await session.receive()).filter(({ command }) => command === "MESSAGE");
      if (signal.aborted || messages.length === 0) continue;
      const fresh = messages.filter(({ headers: { eventId } }) => eventId === undefined || seen.add(eventId));
      batchInHand = parts.write(fresh.map(eventOfMessage)).then(() => seen.save());
      await batchInHand;
      // It stands for all before it too.
      session.write(encodeFrame({ command: "ACK", headers: { id: messages.at(-1)?.headers.ack } }));
      retry.worked();
    }
  }

  const retry = new Retry(subscribe, (problem) =>
    parts.report(
      warning(undefined, `The collector of ${describeAddress(broker)}${destination}: ${problem}`, "It keeps trying"),
    ),
  );
  return async () => {
    retry.stop();
    await batchInHand?.catch(() => {});
  };
}
