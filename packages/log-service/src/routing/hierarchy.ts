import type { LogEvent, Route, RouteTable } from "@cruet/log-api";
import { RANK, type Threshold } from "@cruet/log-api/levels";
import { lineage } from "@cruet/log-api/logger-names";
import type { Echoes } from "./echoes.ts";
import { type Decide, follow, type Gate, type Link } from "./link.ts";
import type { Tally } from "./tally.ts";

export interface LoggerNode {
  readonly level: Threshold | undefined;
  readonly additive: boolean;
  /** What it denies reaches neither this logger's appenders nor its ancestors'. */
  readonly gate: Gate;
  readonly links: readonly Link[];
}

export interface HierarchyParts {
  /** Has an entry for ROOT, with a level. */
  readonly loggers: ReadonlyMap<string, LoggerNode>;
  readonly nameSeparators: string;
  readonly threshold: number;
  readonly decide: Decide | undefined;
  /** Whether `decide` can accept an event that its logger's level would stop. */
  readonly overridesLevels: boolean;
  readonly annotatesFrames: boolean;
  readonly echoes: Echoes;
  readonly tally: Tally;
}

/** The configured loggers. A route is worked out once for each, and all loggers below one share its route. */
export class Hierarchy {
  readonly #parts: HierarchyParts;
  readonly #routes = new Map<LoggerNode | undefined, Route>();

  constructor(parts: HierarchyParts) {
    this.#parts = parts;
  }

  route(logger: string): Route {
    const nodes = this.#nodesAbove(logger);
    const route = this.#routes.get(nodes[0]) ?? this.#createRoute(nodes);
    this.#routes.set(nodes[0], route);
    return route;
  }

  describe(): RouteTable {
    const { loggers, nameSeparators, annotatesFrames } = this.#parts;
    const rows = [...loggers.keys()].map(
      (name) => [name, this.route(name).threshold, this.route(name).wantsLocation] as const,
    );
    return { loggers: rows, nameSeparators, annotatesFrames };
  }

  /** Every way out for a logger's events. */
  linksOf(logger: string): Link[] {
    return upToAdditivity(this.#nodesAbove(logger)).flatMap(({ links }) => links);
  }

  #nodesAbove(logger: string): LoggerNode[] {
    return lineage(logger, this.#parts.nameSeparators).flatMap((name) => this.#parts.loggers.get(name) ?? []);
  }

  #createRoute(nodes: readonly LoggerNode[]): Route {
    const { threshold: floor, decide, overridesLevels, annotatesFrames, echoes, tally } = this.#parts;
    const level = RANK[nodes.find((node) => node.level)?.level ?? "OFF"];
    const stops = upToAdditivity(nodes);
    const links = stops.flatMap((node) => node.links);
    const wantsLocation = links.some(({ appender }) => appender.parts.usesLocation);

    if (!decide && stops.every(({ gate }) => gate.isOpen)) {
      const deliver = (event: LogEvent) => {
        echoes.note(event);
        tally.add(event);
        follow(links, event);
      };
      return { threshold: Math.max(floor, level), wantsLocation, annotatesFrames, deliver };
    }
    const deliver = (event: LogEvent) => {
      const decision = decide?.(event) ?? "neutral";
      if (decision === "deny" || (decision === "neutral" && RANK[event.level] < level)) return;
      echoes.note(event);
      tally.add(event);
      for (const stop of stops) {
        if (!stop.gate.admits(event)) return;
        follow(stop.links, event);
      }
    };
    return { threshold: overridesLevels ? floor : Math.max(floor, level), wantsLocation, annotatesFrames, deliver };
  }
}

function upToAdditivity(nodes: readonly LoggerNode[]): readonly LoggerNode[] {
  const last = nodes.findIndex(({ additive }) => !additive);
  return last < 0 ? nodes : nodes.slice(0, last + 1);
}
