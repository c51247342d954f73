import type { LogEvent, LogHub } from "@cruet/log-api";
import type { ChannelHandler } from "@cruet/runtime";

/** How a process that does not own a home gets its events into that home's log. */
export const EVENT_CHANNEL = "events";

export interface EventBatch {
  readonly events: readonly LogEvent[];
}

/** Sent once a batch has been written. A batch without one was not taken, and can go to the next owner. */
export interface BatchReceipt {
  readonly written: number;
}

/** Each batch is taken whole or not at all. `finish` refuses further ones, and resolves when all have their receipt. */
export function receiveEvents(hub: LogHub): {
  handler: ChannelHandler<EventBatch, BatchReceipt>;
  finish(): Promise<unknown>;
} {
  const underway = new Set<Promise<void>>();
  let isOpen = true;
  return {
    async handler(connection) {
      for (let batch = await connection.receive(); batch && isOpen; batch = await connection.receive()) {
        for (const event of batch.events) hub.publish(event);
        const written = batch.events.length;
        const receipt = hub.flush().then(() => connection.send({ written }));
        underway.add(receipt);
        await receipt;
        underway.delete(receipt);
      }
    },
    finish() {
      isOpen = false;
      return Promise.all(underway);
    },
  };
}
