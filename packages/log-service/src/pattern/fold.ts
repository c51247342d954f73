import type { LogEvent, Mdc } from "@cruet/log-api";
import { isSameBundle } from "@cruet/log-api/event";
import { type Piece, VARIES } from "./piece.ts";

const MAX_LOGGERS = 20_000;
const MAX_PLANS_PER_LOGGER = 32;

/** The MDC keys that identify the bundle, and so belong to an event's site (see `VARIES`). */
export const BUNDLE_KEYS: readonly string[] = ["bundle.id", "bundle.name", "bundle.version"];

/** The text of a pattern that is constant for one site, rendered once and reused for all its events. */
interface Plan {
  readonly logger: string;
  readonly level: string;
  readonly thread: string;
  readonly mdc: Mdc;
  /** The start of the line, as text and as the pieces that show the time. */
  readonly opening: readonly (string | Piece)[];
  openingText: string;
  openingTime: number;
  /** The constant text that follows each piece which is rendered for every event. */
  readonly fillers: readonly string[];
}

/**
 * Turns pieces into a function that does as little as it can for each event. In Karaf's pattern, all that precedes the
 * message becomes one flat string that is renewed once a millisecond, so a line costs two concatenations.
 */
export function fold(pieces: readonly Piece[]): (event: LogEvent) => string {
  const firstLive = pieces.findIndex(({ varies }) => varies === VARIES.byEvent);
  const opening = firstLive < 0 ? pieces : pieces.slice(0, firstLive);
  const live: Piece["render"][] = [];
  const fillers: Piece[][] = [];
  for (const piece of pieces.slice(opening.length)) {
    if (piece.varies >= VARIES.byTime) {
      live.push(piece.render);
      fillers.push([]);
    } else fillers.at(-1)?.push(piece);
  }

  const plans = new Map<string, Plan[]>();
  let last: Plan | undefined;

  function planFor(event: LogEvent): Plan {
    const known = plans.get(event.logger) ?? [];
    for (const plan of known) if (fits(plan, event)) return plan;
    const { logger, level, thread, mdc } = event;
    const plan: Plan = {
      logger,
      level,
      thread,
      mdc,
      opening: opening.map((piece) => (piece.varies === VARIES.byTime ? piece : piece.render(event))),
      openingText: "",
      openingTime: Number.NaN,
      fillers: fillers.map((run) => run.map((piece) => piece.render(event)).join("")),
    };
    if (plans.size >= MAX_LOGGERS) plans.clear();
    plans.set(logger, [plan, ...known.slice(0, MAX_PLANS_PER_LOGGER)]);
    return plan;
  }

  return (event) => {
    const plan = last !== undefined && fits(last, event) ? last : planFor(event);
    last = plan;
    if (plan.openingTime !== event.time) renewOpening(plan, event);
    let text = plan.openingText;
    for (let index = 0; index < live.length; index++) {
      const rendered = (live[index] as Piece["render"])(event);
      const filler = plan.fillers[index] as string;
      // Joining costs a call even if one side is empty, as it often is.
      if (rendered.length > 0) text += rendered;
      if (filler.length > 0) text += filler;
    }
    return text;
  };
}

function renewOpening(plan: Plan, event: LogEvent): void {
  plan.openingTime = event.time;
  const parts: string[] = [];
  for (const part of plan.opening) parts.push(typeof part === "string" ? part : part.render(event));
  // join() gives a flat string, where + would leave a tree to be walked again for every line.
  plan.openingText = parts.join("");
}

function fits(plan: Plan, { logger, level, thread, mdc }: LogEvent): boolean {
  if (plan.logger !== logger || plan.level !== level || plan.thread !== thread) return false;
  return plan.mdc === mdc || isSameBundle(plan.mdc, mdc);
}
