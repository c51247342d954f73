import type { Socket } from "node:net";
import { maskText } from "@cruet/toolkit";
import { connect } from "../connection/address.ts";
import type { Broker } from "./broker.ts";
import { encodeFrame, type Frame, FrameReader } from "./frames.ts";

const HEART_BEAT_MS = 10_000;
const SILENCE_MS = 60_000;

/**
 * A signed-in STOMP connection. It is our own because the libraries for Node lack TLS or back-pressure, and none can
 * tell an OpenWire port.
 */
export class StompSession {
  failure: Error | undefined;
  readonly #socket: Socket;
  readonly #secrets: readonly string[];
  #inbox: Frame[] = [];
  #wake: (() => void) | undefined;

  static async open(broker: Broker, signal: AbortSignal, clientId?: string): Promise<StompSession> {
    const session = new StompSession(await connect(broker, signal), broker);
    const headers = {
      "accept-version": "1.2",
      host: broker.host,
      login: broker.user || undefined,
      passcode: broker.password || undefined,
      "client-id": clientId,
      "heart-beat": `0,${HEART_BEAT_MS}`,
    };
    session.write(encodeFrame({ command: "CONNECT", headers }));
    const [answer] = await session.receive();
    if (answer?.command !== "CONNECTED") throw new Error("the server does not speak STOMP");
    session.#socket.setTimeout(SILENCE_MS);
    return session;
  }

  private constructor(socket: Socket, { user, password }: Broker) {
    this.#socket = socket;
    this.#secrets = [password, user];
    const reader = new FrameReader();
    socket.once("data", (greeting: Buffer) => {
      if (!greeting.subarray(0, 16).includes("ActiveMQ")) return;
      this.#fail(
        new Error("this port speaks OpenWire, not STOMP. Name the broker's STOMP port, which is usually 61613"),
      );
    });
    socket.on("data", (chunk: Buffer) => {
      try {
        for (const frame of reader.read(chunk)) this.#take(frame);
      } catch (error) {
        this.#fail(error as Error);
      }
    });
    socket.on("close", () => this.#fail(socket.errored ?? new Error("the broker closed the connection")));
  }

  write(frames: string): void {
    this.#socket.write(frames);
  }

  /** Waits for frames, and gives all that have come. */
  async receive(): Promise<Frame[]> {
    while (this.#inbox.length === 0) {
      if (this.failure) throw this.failure;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    const frames = this.#inbox;
    this.#inbox = [];
    return frames;
  }

  #take(frame: Frame): void {
    if (this.failure) return;
    if (frame.command === "ERROR")
      throw new Error(`the broker refused: ${maskText(frame.headers.message ?? "it gave no reason", this.#secrets)}`);
    this.#inbox.push(frame);
    this.#wake?.();
  }

  #fail(error: Error): void {
    this.failure ??= error;
    this.#socket.destroy();
    this.#wake?.();
  }
}
