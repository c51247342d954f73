// What the collector shares with the JMS appender.
export { describeAddress, tlsFilesIn } from "../connection/address.ts";
export { Retry } from "../connection/retry.ts";
export { type Broker, destinationOf, parseBrokerUrl } from "./broker.ts";
export { encodeFrame, type Frame } from "./frames.ts";
export { eventOfMessage } from "./message.ts";
export { StompSession } from "./session.ts";
