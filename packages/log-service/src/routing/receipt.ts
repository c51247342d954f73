// What has become of an event in each appender that it was given to.
//
// Most events go one way and are written, and have no receipt at all. An event gets receipts where its way forks, or once an
// appender fails it. The part of the way that was not recorded is then worked out from each appender's `feeder`.
import type { LogEvent } from "@cruet/log-api";
import { printEvent } from "@cruet/log-api/last-resort";
import { EventField } from "../event-field.ts";
import type { Gate } from "./gate.ts";

/** An appender has not kept an event. */
export interface Miss {
  /** "passed" is on purpose, as by a filter, and "dropped" for lack of room. */
  readonly outcome: "passed" | "dropped" | "failed";
  /** As the appender got it, which may be after a rewrite that masked a secret. */
  readonly event: LogEvent;
  readonly error?: unknown;
  /** Whether this failure begins an outage. */
  readonly isNew?: boolean;
}

/** An appender, as receipts know it. */
export interface Destination {
  readonly name: string;
  readonly usesLocation: boolean;
  /** It may take an event, but that does not count as the event having been kept. */
  readonly isSideChannel: boolean;
  /** The wrapper that its events come from unless a receipt says otherwise. None if a logger refers to it. */
  readonly feeder: Destination | undefined;
  /** Takes an event that passes its filters, and notes that under `from`. Never throws. */
  deliver(event: LogEvent, from?: Receipt): void;
  /** Hears that none of its references kept an event. Returns true if its error handler has dealt with that. */
  referencesMissed(event: LogEvent, miss: Miss): boolean;
  backupsFor(event: LogEvent): readonly Link[];
  /** Hears that its backups have not kept the event either. */
  backupsMissed(miss: Miss): void;
}

/** A reference to an appender, which may have a level and filters of its own. */
export interface Link {
  readonly appender: Destination;
  readonly gate: Gate;
}

/** One appender's part in one event. The root stands for the logger. An appender keeps the event until it says otherwise. */
export class Receipt {
  readonly appender: Destination | undefined;
  /** Set once neither the appender nor a backup of it has the event. */
  miss: Miss | undefined;
  readonly #event: LogEvent;
  readonly #root: Receipt;
  /** More than one if an appender is a backup and gets the event in another way too. */
  readonly #parents: Receipt[];
  #children: Receipt[] | undefined;
  #isHandingOn = false;
  /** From the moment that the appender itself has missed the event: why, and the backups still to be tried. */
  #fallback: { readonly miss: Miss; readonly backups: Link[] } | undefined;

  constructor(event: LogEvent, appender?: Destination, parent?: Receipt) {
    this.#event = event;
    this.appender = appender;
    this.#root = parent ? parent.#root : this;
    this.#parents = parent ? [parent] : [];
  }

  /** Notes that `appender` is given the event. False if it must not be, because a backup gets an event only once. */
  add(appender: Destination, event: LogEvent): boolean {
    const earlier = this.#root.#find((receipt) => receipt.appender === appender);
    const isRepeat = earlier !== undefined && [this, ...earlier.#parents].some((parent) => parent.#fallback);
    if (isRepeat) earlier.#parents.push(this);
    this.#adopt(isRepeat ? earlier : new Receipt(event, appender, this));
    return !isRepeat;
  }

  /** Gives the event to each link that admits it. A failure on the way counts only once all have had their turn. */
  handOn(links: readonly Link[], event: LogEvent): void {
    if (event !== this.#event) RootOfEvent.set(event, this.#root);
    const wasHandingOn = this.#isHandingOn;
    this.#isHandingOn = true;
    for (const { appender, gate } of links)
      if (gate.admits(event)) appender.deliver(event, appender.isSideChannel ? undefined : this);
    this.#isHandingOn = wasHandingOn;
    this.#review();
  }

  /** The appender has not kept the event, so its backups are tried. Saying so twice changes nothing. */
  giveUp(miss: Miss): void {
    if (this.#fallback) return;
    const backups = miss.outcome === "passed" ? [] : (this.appender?.backupsFor(this.#event) ?? []);
    this.#fallback = { miss, backups: [...backups] };
    this.#review();
  }

  /** The appenders that have the event now, without the wrappers that it went through. */
  holders(): Destination[] {
    if (this.miss) return [];
    return this.#children?.flatMap((child) => child.holders()) ?? (this.appender ? [this.appender] : []);
  }

  /** The root's receipt for `appender`, which is made if there is none. */
  of(appender: Destination | undefined, event: LogEvent): Receipt {
    if (!appender) return this;
    // An appender that a logger and its parent both refer to has the event twice.
    const known =
      this.#find((receipt) => receipt.appender === appender && !receipt.#fallback && !receipt.#children) ??
      this.#find((receipt) => receipt.appender === appender);
    if (known) return known;
    const parent = this.of(appender.feeder, event);
    return parent.#adopt(new Receipt(event, appender, parent));
  }

  #adopt(child: Receipt): Receipt {
    if (this.#children) this.#children.push(child);
    else this.#children = [child];
    return child;
  }

  #find(test: (receipt: Receipt) => boolean): Receipt | undefined {
    if (test(this)) return this;
    for (const child of this.#children ?? NONE) {
      const found = child.#find(test);
      if (found) return found;
    }
    return undefined;
  }

  #review(): void {
    const children = this.#children ?? NONE;
    if (this.#isHandingOn || this.miss || children.some((child) => !child.miss)) return;
    if (!this.#fallback) {
      const misses = children.map(({ miss }) => miss as Miss);
      const worst = misses.find(isFailure) ?? misses.find(({ outcome }) => outcome === "dropped");
      if (!worst) this.giveUp({ outcome: "passed", event: this.#event });
      else if (this.appender?.referencesMissed(this.#event, worst)) this.#children = undefined;
      else this.giveUp(worst);
      return;
    }
    const backup = this.#fallback.backups.shift();
    if (backup) {
      this.handOn([backup], this.#event);
      return;
    }
    this.miss = this.#fallback.miss;
    this.appender?.backupsMissed(this.miss);
    if (!this.appender && isFailure(this.miss)) printEvent(this.miss.event);
    for (const parent of this.#parents) parent.#review();
  }
}

const NONE: readonly Receipt[] = [];

function isFailure({ outcome }: Miss): boolean {
  return outcome === "failed";
}

/** Keeps the root receipt on the event. */
class RootOfEvent extends EventField {
  /** Many a process never has a receipt, and is spared the look. */
  static isInUse = false;
  #root: Receipt | undefined;

  static get(event: LogEvent): Receipt | undefined {
    return RootOfEvent.isInUse && #root in event ? event.#root : undefined;
  }

  static set(event: LogEvent, root: Receipt): Receipt {
    RootOfEvent.isInUse = true;
    (#root in event ? event : new RootOfEvent(event)).#root = root;
    return root;
  }
}

export function hasReceipts(event: LogEvent): boolean {
  return RootOfEvent.get(event) !== undefined;
}

/** The receipt of `appender` for an event or, without an appender, that of the event's logger. */
export function receiptOf(event: LogEvent, appender?: Destination): Receipt {
  return (RootOfEvent.get(event) ?? RootOfEvent.set(event, new Receipt(event))).of(appender, event);
}
