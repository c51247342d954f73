import { isDeepStrictEqual } from "node:util";
import type { AppenderContext } from "cruet/log";
import type { Broker } from "../broker/broker.ts";
import { encodeFrame } from "../broker/frames.ts";
import type { Message } from "../broker/message.ts";
import { StompSession } from "../broker/session.ts";
import { describeAddress } from "../connection/address.ts";
import { type Channel, Pump } from "../connection/pump.ts";
import { Spool } from "./spool.ts";

/** On the global object, because an updated fragment starts before the old one has closed. */
const REGISTRY = Symbol.for("cruet.appender-net.publishers");

/**
 * The one reader and writer of a spool. An appender and its successor after a reload share it, so that the change
 * neither loses an event nor repeats one.
 */
export class Publisher {
  readonly spool: Spool;
  readonly pump: Pump<string>;
  readonly #folder: string;
  readonly #users = new Set<AppenderContext>();
  readonly #run = crypto.randomUUID();
  #count = 0;
  #broker: Broker;

  /** The broker that is given last is the one that is used. */
  static acquire(folder: string, broker: Broker, user: AppenderContext): Publisher {
    const publisher = registry().get(folder) ?? new Publisher(folder, broker);
    registry().set(folder, publisher);
    publisher.addUser(user, broker);
    return publisher;
  }

  private constructor(folder: string, broker: Broker) {
    this.#folder = folder;
    this.#broker = broker;
    this.spool = new Spool(folder);
    const warn = (cause: string, fix: string) => [...this.#users].at(-1)?.warn(cause, fix);
    const damaged = () => warn(`a line of the spool in ${folder} is damaged`, "It has been left out");
    this.pump = new Pump(
      this.spool,
      async (signal) => channelOf(await StompSession.open(this.#broker, signal), damaged),
      (problem) => warn(`${describeAddress(this.#broker)}: ${problem}`, "Events wait in the spool until it works"),
    );
  }

  /** Unique to the event, and counting up, so that a collector can remember whole ranges. */
  nextId(): string {
    return `${this.#run}.${++this.#count}`;
  }

  addUser(user: AppenderContext, broker: Broker): void {
    this.#users.add(user);
    if (isDeepStrictEqual(broker, this.#broker)) return;
    this.#broker = broker;
    this.pump.reconnect();
  }

  removeUser(user: AppenderContext): void {
    this.#users.delete(user);
    if (this.#users.size > 0) return;
    registry().delete(this.#folder);
    this.pump.stop();
    this.spool.close();
  }
}

function registry(): Map<string, Publisher> {
  const holder = globalThis as { [REGISTRY]?: Map<string, Publisher> };
  holder[REGISTRY] ??= new Map();
  return holder[REGISTRY];
}

/** A batch is one transaction, which costs the broker one sync of its disk, not one for each event. */
function channelOf(session: StompSession, damaged: () => void): Channel<string> {
  let batches = 0;
  return {
    get failure() {
      return session.failure;
    },
    async send(lines) {
      const transaction = `batch-${++batches}`;
      // Each asks for a receipt: without one, a broker may refuse a message and still commit the rest.
      const sends = lines.flatMap((line, index) => {
        try {
          const { headers, body } = JSON.parse(line) as Message;
          const all = { ...headers, transaction, receipt: `${index}`, "amq-msg-type": "text" };
          return encodeFrame({ command: "SEND", headers: all, body });
        } catch {
          damaged();
          return [];
        }
      });
      session.write(
        encodeFrame({ command: "BEGIN", headers: { transaction } }) +
          sends.join("") +
          encodeFrame({ command: "COMMIT", headers: { transaction, receipt: transaction } }),
      );
      for (let awaited = sends.length + 1; awaited > 0; )
        awaited -= (await session.receive()).filter(({ command }) => command === "RECEIPT").length;
    },
  };
}
