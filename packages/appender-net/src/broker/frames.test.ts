import fc from "fast-check";
import { expect, test } from "vitest";
import { destinationOf } from "./broker.ts";
import { encodeFrame, FrameReader } from "./frames.ts";

const text = fc.string({ unit: fc.constantFrom("a", "é", "😀", "\n", "\r", ":", "\\", "c", "n") });

test("frames come back as they were written, wherever the stream is cut", () => {
  const frame = fc.record({ logger: text, body: fc.oneof(text, fc.constant("a\0b")) });
  fc.assert(
    fc.property(fc.array(frame), fc.integer({ min: 1, max: 40 }), (frames, size) => {
      const written = frames.map(({ logger, body }) => encodeFrame({ command: "SEND", headers: { logger }, body }));
      const [bytes, reader, read] = [Buffer.from(written.join("\n")), new FrameReader(), []];
      for (let at = 0; at < bytes.length; at += size) read.push(...reader.read(bytes.subarray(at, at + size)));
      expect(read.map(({ headers, body }) => ({ logger: headers.logger, body }))).toEqual(frames);
    }),
  );
});

test("a frame may have CRLF line ends and no length", () => {
  expect(new FrameReader().read(Buffer.from("MESSAGE\r\na:1\r\na:2\r\n\r\nhi\0"))).toEqual([
    { command: "MESSAGE", headers: { a: "1" }, body: "hi" },
  ]);
});

test.each([
  ["dynamicQueues/logs", "/queue/logs"],
  ["dynamicTopics/a/b", "/topic/a/b"],
  ["queue://logs", "/queue/logs"],
  ["/queue/logs", "/queue/logs"],
  ["logs", "/topic/logs"],
  ["queues/logs", "/topic/queues/logs"],
])("the topic binding %s is %s", (name, destination) => expect(destinationOf(name, "topic")).toBe(destination));
