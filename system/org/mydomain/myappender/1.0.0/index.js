import { appendFileSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { AppenderSkeleton } from "cruet/log";

/** Writes each event to a file, after the name of the bundle that logged it. */
export class MyAppender extends AppenderSkeleton {
  /** Set by `log4j.appender.<name>.target`. */
  target = "";

  activateOptions() {
    if (!this.target) throw new Error('set its "target" option to a file');
    mkdirSync(dirname(this.target), { recursive: true });
  }

  append(event) {
    appendFileSync(this.target, `[${event.mdc["bundle.name"] ?? "no bundle"}] ${this.layout.format(event)}`);
  }
}
