import type { Route, RouteTable } from "@cruet/log-api";
import { RANK, type Threshold } from "@cruet/log-api/levels";
import { lineage } from "@cruet/log-api/logger-names";
import { PlainMessage } from "../plain-message.ts";
import type { Echoes } from "./echoes.ts";
import type { Decide, Gate } from "./gate.ts";
import { Links } from "./links.ts";
import type { Destination, Link } from "./receipt.ts";
import type { Tally } from "./tally.ts";

export interface LoggerNode {
  readonly level: Threshold | undefined;
  readonly additive: boolean;
  /** What it denies reaches neither this logger's appenders nor its ancestors'. */
  readonly gate: Gate;
  readonly links: readonly Link[];
}

export interface HierarchyOptions {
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
  readonly #options: HierarchyOptions;
  /** By the nearest configured logger, and then by the bundle's level. */
  readonly #routes = new Map<LoggerNode | undefined, { [Key in Threshold | "none"]?: Route }>();

  constructor(options: HierarchyOptions) {
    this.#options = options;
  }

  /** A bundle's level takes the place of the logger's. */
  route(logger: string, bundleLevel?: Threshold): Route {
    const nodes = this.#nodesAbove(logger);
    const routes = this.#routes.get(nodes[0]) ?? {};
    const route = routes[bundleLevel ?? "none"] ?? this.#createRoute(nodes, bundleLevel);
    routes[bundleLevel ?? "none"] = route;
    this.#routes.set(nodes[0], routes);
    return route;
  }

  forgetRoutes(): void {
    this.#routes.clear();
  }

  describe(bundleLevels: ReadonlyMap<string, Threshold>): RouteTable {
    const { loggers, nameSeparators, annotatesFrames } = this.#options;
    const rows = [...loggers.keys()].map(
      (name) => [name, this.route(name).threshold, this.route(name).wantsLocation] as const,
    );
    const bundles = [...bundleLevels].map(([name, level]) => [name, this.route("", level).threshold] as const);
    return { loggers: rows, bundles, nameSeparators, annotatesFrames };
  }

  /** Those that some logger refers to. */
  appenders(): Set<Destination> {
    return new Set([...this.#options.loggers.values()].flatMap(({ links }) => links.map(({ appender }) => appender)));
  }

  #nodesAbove(logger: string): LoggerNode[] {
    return lineage(logger, this.#options.nameSeparators).flatMap((name) => this.#options.loggers.get(name) ?? []);
  }

  #createRoute(nodes: readonly LoggerNode[], bundleLevel: Threshold | undefined): Route {
    const { threshold: floor, decide, overridesLevels, annotatesFrames, echoes, tally } = this.#options;
    const level = RANK[bundleLevel ?? nodes.find((node) => node.level)?.level ?? "OFF"];
    const stops = upToAdditivity(nodes);
    const linksBefore = (end: number) => new Links(stops.slice(0, end).flatMap((node) => node.links));
    const links = linksBefore(stops.length);
    const wantsLocation = links.all.some(({ appender }) => appender.usesLocation);

    if (!decide && stops.every(({ gate }) => gate.isOpen)) {
      const deliver: Route["deliver"] = (event, isPlain) => {
        if (isPlain) PlainMessage.note(event);
        echoes.note(event);
        tally.add(event);
        links.follow(event);
      };
      return { threshold: Math.max(floor, level), wantsLocation, annotatesFrames, deliver };
    }
    const whenDeniedAt = stops.map((_, index) => linksBefore(index));
    const deliver: Route["deliver"] = (event, isPlain) => {
      if (isPlain) PlainMessage.note(event);
      const decision = decide?.(event) ?? "neutral";
      if (decision === "deny" || (decision === "neutral" && RANK[event.level] < level)) return;
      echoes.note(event);
      tally.add(event);
      const denier = stops.findIndex(({ gate }) => !gate.admits(event));
      (denier < 0 ? links : whenDeniedAt[denier])?.follow(event);
    };
    // A filter can accept what a logger's level stops, but a bundle that is OFF stays silent.
    const threshold = overridesLevels && !bundleLevel ? floor : Math.max(floor, level);
    return { threshold, wantsLocation, annotatesFrames, deliver };
  }
}

function upToAdditivity(nodes: readonly LoggerNode[]): readonly LoggerNode[] {
  const last = nodes.findIndex(({ additive }) => !additive);
  return last < 0 ? nodes : nodes.slice(0, last + 1);
}
