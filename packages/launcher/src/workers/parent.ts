import { syncBuiltinESMExports } from "node:module";
import path from "node:path";
import threads from "node:worker_threads";
import { type Capture, isCreditingPackages, type LogHub } from "@cruet/log-api";
import { type BundleIdentity, codeOwners, installation } from "@cruet/runtime";
import { errorCode } from "@cruet/toolkit";
import { type FromWorker, SETUP_KEY, type ToWorker, type WorkerSetup } from "./protocol.ts";

const PRELOAD = ["--require", path.join(installation.root, "dist", "worker.js")];
/** pino's transports run in a worker. What they print is a destination of the bundle's own. */
const TRANSPORT = /[\\/]thread-stream[\\/]/;

type WorkerArguments = ConstructorParameters<typeof threads.Worker>;

/** Has each worker that captured code starts load our preload first. Returns a way to stop. */
export function followWorkers(hub: LogHub, capture: Capture, bridges: readonly string[]): () => void {
  const original = threads.Worker;
  let isOn = true;

  function construct(
    target: typeof original,
    [file, options = {}]: WorkerArguments,
    type: NewableFunction,
  ): threads.Worker {
    const start = (execArgv = options.execArgv) =>
      Reflect.construct(target, [file, { ...options, execArgv }], type) as threads.Worker;
    const starter = isOn && !TRANSPORT.test(`${file}`) ? capture.callerOf(construct)?.bundle : undefined;
    if (!starter) return start();
    const link = linkTo(hub, { starter, bridges, name: options.name });
    try {
      return startWithPreload(start, options.execArgv).once("exit", link.close);
    } catch (error) {
      link.close();
      throw error;
    } finally {
      threads.setEnvironmentData(SETUP_KEY, undefined as never);
    }
  }

  const wrapper = new Proxy(original, { construct });
  const install = (type: typeof original) => {
    threads.Worker = type;
    syncBuiltinESMExports();
  };
  install(wrapper);
  return () => {
    isOn = false;
    if (threads.Worker === wrapper) install(original);
  };
}

function startWithPreload(
  start: (execArgv: string[]) => threads.Worker,
  given: readonly string[] | undefined,
): threads.Worker {
  let inherited = given ?? process.execArgv;
  for (;;) {
    try {
      return start([...PRELOAD, ...inherited]);
    } catch (error) {
      // Flags for the whole process, such as the heap's size, may be inherited but not spelled out. The error names them.
      const rest = inherited.filter((flag) => !(flag.startsWith("-") && (error as Error).message.includes(flag)));
      if (given || errorCode(error) !== "ERR_WORKER_INVALID_EXEC_ARGV" || rest.length === inherited.length) throw error;
      inherited = rest;
    }
  }
}

function linkTo(
  hub: LogHub,
  given: { starter: BundleIdentity; bridges: readonly string[]; name: string | undefined },
): { close(): void } {
  const channel = new threads.BroadcastChannel(`cruet ${Math.random()}`);
  const backlog = new Int32Array(new SharedArrayBuffer(4));
  const setup: WorkerSetup = {
    ...given,
    channel: channel.name,
    routes: hub.describeRoutes(),
    owners: codeOwners(),
    creditsPackages: isCreditingPackages(),
    backlog,
  };
  threads.setEnvironmentData(SETUP_KEY, setup);

  let isOpen = true;
  const send = (message: ToWorker) => isOpen && channel.postMessage(message);
  const take = (message: FromWorker) => {
    if ("flush" in message) void hub.flush().then(() => send({ flushed: message.flush }));
    else {
      hub.publish(message);
      Atomics.sub(backlog, 0, 1);
    }
  };
  /** Without waiting for the event loop, and only what is there now, however fast the worker is. */
  const collect = () => {
    for (let left = Atomics.load(backlog, 0); left > 0; ) {
      const next = threads.receiveMessageOnPort(channel as unknown as threads.MessagePort);
      if (!next) break;
      if (!("flush" in next.message)) left--;
      take(next.message);
    }
  };
  channel.onmessage = (event) => take((event as { data: FromWorker }).data);
  channel.unref();
  const stops = [hub.beforeFlush(collect), hub.onRoutesChanged(() => send({ routes: hub.describeRoutes() }))];

  return {
    close() {
      collect();
      isOpen = false;
      for (const stop of stops) stop();
      channel.close();
    },
  };
}
