import type { LogEvent, LogHub, RouteTable } from "@cruet/log-api";
import type { ChannelHandler } from "@cruet/runtime";

/** How a process that does not own a home gets its events into that home's log. */
export const EVENT_CHANNEL = "events";
const MAX_SENDERS = 10_000;

export interface EventBatch {
  /** Together these tell a batch that has been sent again. */
  readonly sender: string;
  readonly sequence: number;
  readonly events: readonly LogEvent[];
}

/** A batch without a receipt was not taken, and can go to the next owner. */
export type OwnerMessage = { readonly taken: number } | { readonly flushed: number } | { readonly routes: RouteTable };

/** The owner's side. Each batch is taken whole or not at all. `finish` refuses further ones. */
export function receiveEvents(hub: LogHub): { handler: ChannelHandler<EventBatch, OwnerMessage>; finish(): void } {
  const lastTaken = new Map<string, number>();
  let isOpen = true;
  return {
    async handler(connection) {
      const sendRoutes = () => void connection.send({ routes: hub.describeRoutes() });
      const stop = hub.onRoutesChanged(sendRoutes);
      sendRoutes();
      for (let batch = await connection.receive(); batch && isOpen; batch = await connection.receive()) {
        const { sender, sequence, events } = batch;
        if (sequence > (lastTaken.get(sender) ?? 0)) {
          lastTaken.delete(sender);
          lastTaken.set(sender, sequence);
          if (lastTaken.size > MAX_SENDERS) lastTaken.delete(lastTaken.keys().next().value as string);
          for (const event of events) hub.publish(event);
        }
        // In the same tick as the writing, so that no exit can come between the two.
        hub.flushNow();
        void connection.send({ taken: sequence });
        // Not reading on until then keeps a fast sender from outrunning a slow appender.
        await hub.flush();
        void connection.send({ flushed: sequence });
      }
      stop();
    },
    finish() {
      isOpen = false;
    },
  };
}
