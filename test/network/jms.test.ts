// What a real broker will not do on demand. The tests against ActiveMQ are in test/external.
import net from "node:net";
import { expect, test } from "vitest";
import { encodeFrame, FrameReader } from "../../packages/appender-net/src/broker/frames.ts";
import { createHome, fileAppender, numbers } from "../support/home.ts";
import { collectorOf, jmsAppender } from "../support/jms.ts";
import { freePort, listenOn } from "../support/network.ts";

async function scriptedBroker({ port = 0, givesReceipts = true, messages = [] } = {}) {
  const frames = [];
  const server = net.createServer((socket) => {
    const reader = new FrameReader();
    const send = (command, headers, body) => socket.write(encodeFrame({ command, headers, body }));
    socket.on("data", (chunk) => {
      for (const frame of reader.read(chunk)) {
        frames.push(frame);
        if (frame.command === "CONNECT") send("CONNECTED", { version: "1.2" });
        if (frame.command === "SUBSCRIBE") for (const { body, ...headers } of messages) send("MESSAGE", headers, body);
        if (frame.headers.receipt && givesReceipts) send("RECEIPT", { "receipt-id": frame.headers.receipt });
      }
    });
  });
  const url = `tcp://127.0.0.1:${await listenOn(server, port)}`;
  const all = (command) => frames.filter((frame) => frame.command === command);
  return { url, all, messages: () => all("SEND").map(({ body }) => JSON.parse(body).message) };
}

test("an event counts as sent only on its receipt, and is sent again under the same id", async () => {
  const silent = await scriptedBroker({ givesReceipts: false });
  const configure = (url) => home.configure("log4j.logger.app=INFO, jms", jmsAppender(url));
  const home = createHome().activator("app", 'log.info("one")');
  await configure(silent.url).run();
  await expect.poll(silent.messages).toEqual(["one"]);
  expect(await home.shell("log:status")).toMatch(/queue\/logs \(1 waiting\) +\| +0 /);

  const working = await scriptedBroker();
  configure(working.url);
  await expect.poll(() => home.shell("log:status")).toMatch(/queue\/logs +\| +1 /);
  expect(working.all("SEND").map(({ headers }) => headers.eventId)).toEqual([silent.all("SEND")[0].headers.eventId]);
});

test("the spool outlasts --clean, and what is past its bound goes to the error handler", async () => {
  const port = await freePort();
  const fallback = {
    errorhandler: "org.apache.log4j.varia.FallbackErrorHandler",
    "errorhandler.appender-ref": "spare",
  };
  const home = createHome().configure(
    "log4j.rootLogger=INFO, spare",
    "log4j.logger.app=INFO, jms",
    "log4j.additivity.app=false",
    jmsAppender(`stomp://127.0.0.1:${port}`, { maxSpoolSize: "10KB", ...fallback }),
    fileAppender("spare"),
  );
  const { status, stderr } = await home.pipe(numbers(100));
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining("its spool is full") });
  const overflow = home.log("spare").filter((line) => /^\d+$/.test(line));
  expect(overflow.length).toBeLessThan(100);

  const broker = await scriptedBroker({ port });
  await home.runOnce("--clean");
  expect([...broker.messages(), ...overflow]).toEqual(numbers(100));
});

test("an exit without a flush leaves its events in the spool", async () => {
  const broker = await scriptedBroker();
  const home = createHome().configure("log4j.logger.app=INFO, jms", jmsAppender(broker.url));
  await home.embed('log.info("last words"); process.exit(3);').exited;
  await home.runOnce();
  expect(broker.messages()).toEqual(["last words"]);
});

const delivered = (ack, eventId, body) => ({
  ack,
  eventId,
  body,
  instance: "shop",
  host: "h1",
  level: "WARN",
  logger: "till",
});

test("a collector writes, drops duplicates even after a restart, acknowledges, and sends nothing back", async () => {
  const broker = await scriptedBroker({
    messages: [delivered("a", "r.1", "one\n"), delivered("b", "r.1", "one\n"), delivered("c", "r.2", "two")],
  });
  const home = createHome()
    .configure(
      "log4j.logger.till=INFO, out, jms",
      jmsAppender(broker.url),
      fileAppender("out", { pattern: "%X{origin.instance} %X{origin.host} %p %m%n", immediateFlush: false }),
    )
    .write(...collectorOf(broker.url));
  for (const round of [1, 2]) {
    const container = await home.run();
    await expect.poll(() => broker.all("ACK").filter(({ headers }) => headers.id === "c")).toHaveLength(round);
    await container.stop("SIGKILL");
    expect(home.log("out")).toEqual(["shop h1 WARN one", "shop h1 WARN two"]);
  }
  expect(broker.all("SEND")).toEqual([]);
});

test("a collector that cannot write leaves the events with the broker", async () => {
  const broker = await scriptedBroker({ messages: [delivered("a", "r.1", "one")] });
  const configure = (file) => home.configure("log4j.logger.till=INFO, out", fileAppender("out", { file }));
  const home = createHome()
    .write("blocked", "")
    .write(...collectorOf(broker.url));
  await (await configure("blocked/out.log").run()).prints("they stay with the broker");
  expect(broker.all("ACK")).toEqual([]);
  configure("data/log/out.log");
  await expect.poll(() => broker.all("ACK")).toHaveLength(1);
  expect(home.log("out")).toEqual(["one"]);
});

test("with nothing configured, neither TLS nor HTTP is loaded", async () => {
  const program = `fs.writeSync(1, process.moduleLoadList.filter((name) => /NativeModule (?:tls|https?)$/.test(name)).join() + ".")`;
  expect((await createHome().embed(program).exited).stdout).toBe(".");
});
