import type { Framework } from "@cruet/runtime";
import { mistake, type Problem, problemOf, readTextFile, type TextFile, warning } from "@cruet/toolkit";
import { type Assembly, CycleError } from "./config/assembly.ts";
import { FALLBACK_CONFIG } from "./config/fallback.ts";
import { type LoadedConfig, loadConfig, PID } from "./config/load.ts";
import type { Plugins } from "./config/plugins.ts";
import type { Engine } from "./engine.ts";

export interface ConfiguratorParts {
  readonly framework: Framework;
  readonly engine: Engine;
  readonly resolvePath: (file: string) => string;
  readonly plugins: () => Plugins;
}

/** The outcome of reading and building the files, before anything is changed. */
export interface Attempt {
  readonly problems: Problem[];
  /** Each file that was looked at, with its text if it could be read. */
  readonly files: Map<string, string | undefined>;
  result?: { readonly loaded: LoadedConfig; readonly assembly: Assembly };
}

/** Keeps the engine in step with the configuration files, and a bad save away from it. */
export class Configurator {
  readonly #parts: ConfiguratorParts;
  readonly #watches = new Map<string, () => void>();
  #lastSeen = "";
  #reported = new Set<string>();

  constructor(parts: ConfiguratorParts) {
    this.#parts = parts;
  }

  start(): void {
    // Before reading, so that a save in between is not missed.
    this.#watch([this.#mainFile]);
    const attempt = this.attempt();
    if (!attempt.result) {
      const source: TextFile = {
        file: "(built-in default)",
        text: FALLBACK_CONFIG,
        encoding: { charset: "utf8", markLength: 0 },
      };
      attempt.result = this.attempt(() => source).result;
      attempt.problems.push(
        warning(
          { file: this.#mainFile },
          "the default log configuration is in force instead",
          "Saving the corrected file is enough",
        ),
      );
    }
    this.#conclude(attempt);
  }

  stop(): void {
    this.#watch([]);
  }

  /** Reads and builds the configuration. Changes nothing. */
  attempt(readMain = () => this.#parts.framework.configurations.source(PID)): Attempt {
    const { framework, engine, resolvePath, plugins } = this.#parts;
    const attempt: Attempt = { problems: [], files: new Map([[this.#mainFile, undefined]]) };
    const report = (problem: Problem) => void attempt.problems.push(problem);
    const readFile = (file: string, read: () => TextFile | undefined = () => readTextFile(file)) => {
      attempt.files.set(file, undefined);
      const source = read();
      attempt.files.set(file, source?.text);
      return source;
    };

    try {
      const main = framework.configurations.parse(readFile(this.#mainFile, readMain) as TextFile, report);
      const loaded = loadConfig(main, {
        variable: (name) => framework.home.variables.get(name),
        resolvePath,
        readFile,
        report,
      });
      if (loaded.config.loggers.size === 0) {
        report(
          mistake(
            { file: this.#mainFile, line: 1 },
            "the configuration is empty: it sets up no logger",
            "Add a line such as log4j.rootLogger=INFO, out",
          ),
        );
        return attempt;
      }
      const assembly = engine.prepare(loaded, plugins(), report);
      attempt.problems.push(...assembly.dangling.values());
      attempt.result = { loaded, assembly };
    } catch (error) {
      report(error instanceof CycleError ? error.problem : problemOf(error, { file: this.#mainFile }));
    }
    return attempt;
  }

  get #mainFile(): string {
    return this.#parts.framework.configurations.fileOf(PID);
  }

  /** Takes up the files as they are now, if they have changed and are whole. */
  reload(): void {
    const attempt = this.attempt();
    if (fingerprintOf(attempt) === this.#lastSeen) return;
    // A file that is cut short refers to appenders that it has not come to yet.
    const before = this.#parts.engine.assembly?.dangling;
    const newlyDangling = [...(attempt.result?.assembly.dangling ?? [])].filter(([name]) => !before?.has(name));
    if (newlyDangling.length > 0) attempt.result = undefined;
    if (!attempt.result) {
      const reason = newlyDangling[0]?.[1] ?? attempt.problems.at(-1);
      const refusal = reason && { ...reason, cause: `${reason.cause}, so the last good configuration stays in force` };
      attempt.problems.splice(0, attempt.problems.length, ...(refusal ? [refusal] : []));
      this.#reported.clear();
    }
    this.#conclude(attempt);
  }

  #conclude(attempt: Attempt): void {
    if (attempt.result) this.#parts.engine.swap(attempt.result.assembly);
    this.#lastSeen = fingerprintOf(attempt);
    this.#watch([...attempt.files.keys()]);
    // A mistake that stays in the file is not reported again with every other edit.
    const known = this.#reported;
    this.#reported = new Set(attempt.problems.map(({ cause }) => cause));
    for (const problem of attempt.problems) if (!known.has(problem.cause)) this.#parts.framework.report(problem);
  }

  #watch(files: readonly string[]): void {
    for (const [file, stop] of this.#watches) {
      if (files.includes(file)) continue;
      stop();
      this.#watches.delete(file);
    }
    for (const file of files.filter((candidate) => !this.#watches.has(candidate))) {
      this.#watches.set(
        file,
        this.#parts.framework.configurations.watchFile(file, () => this.reload()),
      );
    }
  }
}

function fingerprintOf({ files }: Attempt): string {
  return JSON.stringify([...files]);
}
