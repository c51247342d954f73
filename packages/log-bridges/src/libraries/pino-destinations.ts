// Which of pino's destinations are the terminal, and how to keep the others working without it.
import os from "node:os";
import type { Bridging, LibraryBridge } from "../bridge.ts";
import { isTerminal } from "../terminal.ts";
import { wrapFactory } from "../wrap-factory.ts";

export interface Stream {
  write(line: string): unknown;
  /** Those of a multistream. */
  streams?: { stream: Stream }[];
}

export interface Transport {
  readonly target?: string;
  readonly options?: { readonly destination?: unknown };
  readonly targets?: readonly Transport[];
  readonly pipeline?: readonly Transport[];
}

const prettyTerminals = new WeakSet<object>();

function isTerminalDestination(destination: unknown): boolean {
  return destination === undefined || ["1", "2"].includes(`${destination as string}`) || isTerminal(destination);
}

/** Undefined if nothing but the terminal was asked for. */
export function transportWithoutTerminal(transport: Transport): Transport | undefined {
  const { target = "", options, targets, pipeline } = transport.pipeline?.at(-1) ?? transport;
  if (targets) {
    const kept = targets.map(transportWithoutTerminal);
    // A lone target is not given its own level, so the terminal's place stays taken.
    const nowhere = { target: "pino/file", options: { destination: os.devNull } };
    return kept.some(Boolean)
      ? { ...transport, targets: kept.map((one, index) => one ?? { ...targets[index], pipeline, ...nowhere }) }
      : undefined;
  }
  return /^pino\/file$|(?:^|[\\/])pino-pretty(?:$|[\\/])/.test(target) && isTerminalDestination(options?.destination)
    ? undefined
    : transport;
}

/** Takes the terminal out of a multistream while the bridge is on. Returns whether the stream leads anywhere else. */
export function leadsElsewhere(stream: Stream, bridging: Bridging): boolean {
  const isScreen = (candidate: Stream) => isTerminal(candidate) || prettyTerminals.has(candidate);
  if (!Array.isArray(stream.streams)) return !isScreen(stream);
  for (const entry of stream.streams.filter((candidate) => isScreen(candidate.stream))) {
    const screen = entry.stream;
    entry.stream = { write: (line) => bridging.isOn || screen.write(line) };
  }
  return true;
}

/** A stream of pino-pretty does not show where it writes, so that is noted when it is made. */
export const pinoPretty: LibraryBridge = {
  packageName: "pino-pretty",
  partOf: "pino",
  mainFile: "index.js",
  majors: [7, Number.POSITIVE_INFINITY],
  wrap: (build: (options?: { destination?: unknown }) => object) =>
    wrapFactory(build, ([options]) => {
      const stream = build(options);
      if (isTerminalDestination(options?.destination)) prettyTerminals.add(stream);
      return stream;
    }),
};
