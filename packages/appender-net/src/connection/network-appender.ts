import { type AppenderContext, AppenderSkeleton, type LogEvent, type RefuseOption } from "cruet/log";
import { type Address, describeAddress, isPort, tlsFilesIn } from "./address.ts";
import { openChannel, type Payload } from "./channels.ts";
import { Pump, type Queue } from "./pump.ts";

const MAX_QUEUED_BYTES = 32 * 2 ** 20;
const MAX_QUEUED_EVENTS = 100_000;
const MAX_DATAGRAM_BYTES = 65_507;
const BATCH = 500;
const TRANSPORTS: Readonly<Record<string, Address["transport"]>> = { TCP: "tcp", UDP: "udp", SSL: "tls", TLS: "tls" };

interface Waiting extends Payload {
  readonly event: LogEvent;
}

class MemoryQueue implements Queue<Waiting> {
  readonly items: Waiting[] = [];
  #bytes = 0;
  #peeked = 0;

  get length(): number {
    return this.items.length;
  }

  add(item: Waiting): boolean {
    if (this.length >= MAX_QUEUED_EVENTS || this.#bytes >= MAX_QUEUED_BYTES) return false;
    this.items.push(item);
    this.#bytes += item.bytes.length;
    return true;
  }

  peek(): Waiting[] {
    this.#peeked = Math.min(BATCH, this.length);
    return this.items.slice(0, this.#peeked);
  }

  shift(): void {
    for (const { bytes } of this.items.splice(0, this.#peeked)) this.#bytes -= bytes.length;
  }
}

/** Sends each event's bytes over UDP, TCP or TLS. While the server is away, they wait in memory. */
export abstract class NetworkAppender extends AppenderSkeleton {
  host = "localhost";
  port = 0;
  protocol = "TCP";
  ca = "";
  cert = "";
  key = "";
  // Accepted for Log4j 2's sake. No call waits for the network, and reconnection backs off by itself.
  immediateFlush = true;
  immediateFail = true;
  bufferedIO = true;
  bufferSize = 0;
  connectTimeoutMillis = 0;
  reconnectionDelayMillis = 0;
  charset = "UTF-8";

  readonly #queue = new MemoryQueue();
  #context: AppenderContext | undefined;
  #pump: Pump<Waiting> | undefined;

  protected abstract encode(event: LogEvent): Buffer;

  protected get transport(): Address["transport"] | undefined {
    return TRANSPORTS[this.protocol.toUpperCase()];
  }

  override checkOptions(refuse: RefuseOption): void {
    if (!this.transport) refuse("protocol", `"${this.protocol}" is not a protocol`, "Write UDP, TCP or TLS");
    if (!isPort(this.port)) refuse("port", `${this.port} is not a port`, "Give one from 1 to 65535");
    if (!/^utf-?8$/i.test(this.charset)) refuse("charset", "only UTF-8 is sent", "Remove the option");
  }

  override activateOptions(context: AppenderContext): void {
    const { host, port, transport = "tcp" } = this;
    const address = { transport, host, port, tls: tlsFilesIn(context.getProperty("karaf.home") ?? "", this) };
    const target = describeAddress(address);
    const pump = new Pump<Waiting>(
      this.#queue,
      (signal) => openChannel(address, signal),
      (problem) => context.warn(`${target}: ${problem}`, "Events wait in memory until it works"),
    );
    [this.#context, this.#pump] = [context, pump];
    context.describe(() => ({ target, written: pump.sent, waiting: this.#queue.length }));
  }

  append(event: LogEvent): void {
    const bytes = this.encode(event);
    if (bytes.length > MAX_DATAGRAM_BYTES && this.transport === "udp")
      throw new Error(`an event of ${bytes.length} bytes does not fit into a datagram`);
    if (!this.#queue.add({ event, bytes }))
      throw new Error(`its queue is full (${this.#pump?.problem ?? "the server is slow"})`);
    this.#pump?.wake();
  }

  override flush(): Promise<void> | undefined {
    return this.#pump?.drained();
  }

  override close(): void {
    this.#pump?.stop();
    const unsent = this.#queue.items.splice(0).map(({ event }) => event);
    if (unsent.length > 0) this.#context?.fail(new Error(this.#pump?.problem ?? "the server is too slow"), unsent);
  }
}
