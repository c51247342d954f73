import type { LogEvent, Mdc } from "@cruet/log-api";
import { type Piece, VARIES } from "./piece.ts";

const MAX_LOGGERS = 20_000;
const MAX_PLANS_PER_LOGGER = 32;

/** The MDC keys that count as part of a site. */
export const BUNDLE_KEYS: readonly string[] = ["bundle.id", "bundle.name", "bundle.version"];

/** A pattern as it stands for one site: the text between the pieces that change from event to event. */
interface Plan {
  readonly logger: string;
  readonly level: string;
  readonly thread: string;
  readonly mdc: Mdc;
  /** The start of the line, as text and as the pieces that show the time. */
  readonly opening: readonly (string | Piece)[];
  openingText: string;
  openingTime: number;
  /** What follows each live piece. */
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
      text = text + (live[index] as Piece["render"])(event) + plan.fillers[index];
    }
    return text;
  };
}

/** A function of its own, or the closure in it would cost an allocation for every line. */
function renewOpening(plan: Plan, event: LogEvent): void {
  plan.openingTime = event.time;
  // What map() returns changes shape once it is optimised, which makes V8 compile the caller again.
  const parts = Array.from(plan.opening, (part) => (typeof part === "string" ? part : part.render(event)));
  // join() gives a flat string, where + would leave a tree to be walked again for every line.
  plan.openingText = parts.join("");
}

function fits(plan: Plan, { logger, level, thread, mdc }: LogEvent): boolean {
  if (plan.logger !== logger || plan.level !== level || plan.thread !== thread) return false;
  const known = plan.mdc;
  return (
    known === mdc ||
    (known["bundle.id"] === mdc["bundle.id"] &&
      known["bundle.name"] === mdc["bundle.name"] &&
      known["bundle.version"] === mdc["bundle.version"])
  );
}
