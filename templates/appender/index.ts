import { appendFileSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { AppenderSkeleton, type LogEvent } from "cruet/log";

/** Writes each event to a file or, without one, to standard output. */
export class ExampleAppender extends AppenderSkeleton {
  /** Set by `log4j.appender.<name>.target`. */
  target = "";

  override activateOptions(): void {
    if (this.target) mkdirSync(dirname(this.target), { recursive: true });
  }

  append(event: LogEvent): void {
    const text = this.layout.format(event);
    if (this.target) appendFileSync(this.target, text);
    else process.stdout.write(text);
  }
}
