import fc from "fast-check";
import { expect, test } from "vitest";
import { latestEvents, RecentEvents } from "./recent-events.ts";

const MESSAGES = [0, 1, 2 ** 20, 3 * 2 ** 20, 8 * 2 ** 20, 9 * 2 ** 20].map((length) => "x".repeat(length));

test("the recent events are those that a queue with the same limits holds", () => {
  fc.assert(
    fc.property(fc.nat(12), fc.array(fc.nat(MESSAGES.length - 1), { maxLength: 40, size: "max" }), (count, kinds) => {
      const [recent, queue] = [new RecentEvents(count), latestEvents(count)];
      for (const [time, kind] of kinds.entries()) {
        const event = { time, message: MESSAGES[kind], mdc: {} };
        recent.add(event);
        queue.add(event);
        expect(recent.list().map((kept) => kept.time)).toEqual(queue.peek().map((kept) => kept.time));
      }
    }),
  );
});
