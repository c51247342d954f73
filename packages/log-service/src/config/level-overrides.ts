import type { Threshold } from "@cruet/log-api/levels";
import type { LogConfig } from "./model.ts";

interface Override {
  readonly level: Threshold | undefined;
  /** What the file said when the override was made. */
  readonly replaced: Threshold | undefined;
  readonly until?: number;
  readonly timer?: NodeJS.Timeout;
}

/** Levels that are in force but not in the file: for a while, or because the file could not be written. */
export class LevelOverrides {
  readonly #unsaved = new Map<string, Override>();
  readonly #temporary = new Map<string, Override>();

  keep(config: LogConfig, logger: string, level: Threshold | undefined): void {
    this.clear(logger);
    this.#unsaved.set(logger, { level, replaced: config.loggers.get(logger)?.level });
  }

  keepFor(
    milliseconds: number,
    config: LogConfig,
    logger: string,
    level: Threshold | undefined,
    onExpiry: () => void,
  ): void {
    clearTimeout(this.#temporary.get(logger)?.timer);
    const timer = setTimeout(() => {
      this.#temporary.delete(logger);
      onExpiry();
    }, milliseconds).unref();
    this.#temporary.set(logger, {
      level,
      replaced: config.loggers.get(logger)?.level,
      until: Date.now() + milliseconds,
      timer,
    });
  }

  expiryOf(logger: string): number | undefined {
    return this.#temporary.get(logger)?.until;
  }

  clear(logger: string): void {
    clearTimeout(this.#temporary.get(logger)?.timer);
    this.#temporary.delete(logger);
    this.#unsaved.delete(logger);
  }

  clearAll(): void {
    for (const [logger] of this.#all()) this.clear(logger);
  }

  /** An edit of a logger's level in the file is the newer word, so it ends that logger's override. */
  yieldTo(config: LogConfig): void {
    for (const [logger, { replaced }] of this.#all())
      if (config.loggers.get(logger)?.level !== replaced) this.clear(logger);
  }

  applyTo(config: LogConfig): LogConfig {
    const loggers = new Map(config.loggers);
    for (const [name, { level }] of this.#all()) {
      const logger = loggers.get(name) ?? { name, at: { file: "(memory)" }, additive: true, refs: [], filters: [] };
      if (level || config.loggers.has(name)) loggers.set(name, { ...logger, level });
      else loggers.delete(name);
    }
    return { ...config, loggers };
  }

  #all(): [string, Override][] {
    return [...this.#unsaved, ...this.#temporary];
  }
}
