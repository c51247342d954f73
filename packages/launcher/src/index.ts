export { Diagnostics } from "./diagnostics.ts";
export { type BatchReceipt, EVENT_CHANNEL, type EventBatch } from "./event-channel.ts";
export { FIRST_PARTY, LOG_SERVICE_LOCATION } from "./first-party.ts";
export { createInstance, type Instance, STOP_CHANNEL, type StopReceipt } from "./instance.ts";
export { launch } from "./launch.ts";
export { STOP_SIGNALS } from "./signals.ts";
export { logUncaughtError } from "./uncaught.ts";
