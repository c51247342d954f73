// Three containers, ActiveMQ and a collector, all on this machine.
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { ACTIVEMQ, createBroker } from "../../test/support/activemq.mjs";
import { BUFFERED, ORDER } from "../support/contenders.mjs";
import { bundle, countOrders, figuresOf, inFolder, show } from "../support/harness.mjs";

const [SENDERS, EACH] = [3, 50_000];
const CPU_MICROSECONDS = "Object.values(process.cpuUsage(cpu)).reduce((a, b) => a + b)";

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

const sender = (url) =>
  bundle(
    [
      "log4j.logger.com.acme=INFO, jms",
      "log4j.additivity.com.acme=false",
      ...[
        "=org.apache.log4j.net.JMSAppender",
        `.ProviderURL=${url}`,
        ".QueueBindingName=logs",
        ".UserName=bench",
        ".Password=bench",
      ].map((rest) => `log4j.appender.jms${rest}`),
    ],
    `const log = getLogger(), cpu = process.cpuUsage();
    await measure(${EACH}, (number, who) => log.info(${ORDER}), flush);
    return ${CPU_MICROSECONDS} / ${EACH};`,
  );

const collector = (url) =>
  bundle(
    [BUFFERED],
    `const counts = () => context.getService("cruet.log.operations").counts().get("com.acme.orders")?.INFO ?? 0;
    const reach = async (count) => { while (counts() < count) await new Promise((resolve) => setTimeout(resolve, 20)); };
    await reach(1);
    const start = performance.now(), cpu = process.cpuUsage();
    await reach(${SENDERS * EACH});
    return { rate: counts() / (performance.now() - start) * 1000, cpu: ${CPU_MICROSECONDS} / counts() };`,
    { "etc/cruet.collector.cfg": `url = ${url}\ndestination = logs\nuser = bench\npassword = bench\n` },
  );

export async function run() {
  if (!fs.existsSync(ACTIVEMQ)) return console.log("  left out: ActiveMQ is not installed");
  await inFolder(async (folder) => {
    const broker = createBroker(folder, { ports: { stomp: await freePort() }, user: "bench", password: "bench" });
    try {
      await broker.start();
      const contenders = [collector(broker.url), ...Array(SENDERS).fill(sender(broker.url))];
      const [{ rate, cpu }, senderCpu] = await Promise.all(
        contenders.map((each, index) => figuresOf(each(path.join(folder, `${index}`)))),
      );
      if (countOrders(path.join(folder, "0")) !== SENDERS * EACH)
        throw new Error("The collector lost or repeated events");
      show("through a persistent queue", rate, "events a second");
      show("a sender's processor time", senderCpu, "µs an event");
      show("the collector's processor time", cpu, "µs an event");
    } finally {
      await broker.kill();
    }
  });
}
