import fs from "node:fs";
import path from "node:path";
import {
  didYouMean,
  type Position,
  ProblemError,
  type Property,
  parseProperties,
  type Report,
  readTextFile,
  type TextFile,
  unlessMissing,
  warning,
} from "@cruet/toolkit";
import type { ConfigurationValues } from "../api.ts";
import type { Home } from "../home/home.ts";
import { installation } from "../installation.ts";
import { parseFilter } from "../services/ldap-filter.ts";
import { watchFile } from "./file-watcher.ts";
import { substituteProperties } from "./substitution.ts";

const DEFAULTS = path.join(installation.root, "etc");

export interface Configuration {
  /** Where the file is in the home or, if the built-in default stands in for it, where it would be. */
  readonly source: TextFile;
  readonly properties: readonly Property[];
  readonly values: ConfigurationValues;
}

/** The files `etc/<pid>.cfg`. The disk is the only copy: nothing here is cached. */
export class Configurations {
  readonly #home: Home;
  readonly #watchers = new Set<{ file: string; onChange: () => void }>();
  /** For choosing configurations by their values. */
  readonly parseFilter = parseFilter;

  constructor(home: Home) {
    this.#home = home;
  }

  pids(): string[] {
    const names = [this.#home.etc, DEFAULTS].flatMap((folder) => unlessMissing(() => fs.readdirSync(folder)) ?? []);
    return [...new Set(names)].flatMap((name) => (/^[^.].*\.cfg$/.test(name) ? [name.slice(0, -4)] : [])).sort();
  }

  fileOf(pid: string): string {
    if (!/^[\w@][\w.@~-]*$/.test(pid)) {
      throw new ProblemError(undefined, `"${pid}" is not a configuration name`, "Use letters, digits, dots and dashes");
    }
    return path.join(this.#home.etc, `${pid}.cfg`);
  }

  /** The file's text as it stands, or that of the built-in default. */
  source(pid: string): TextFile {
    const file = this.fileOf(pid);
    const found = readTextFile(file) ?? readTextFile(path.join(DEFAULTS, `${pid}.cfg`));
    return { text: "", encoding: { charset: "utf8", markLength: 0 }, ...found, file };
  }

  /** Throws a ProblemError if the file cannot be parsed. */
  read(pid: string, report?: Report): Configuration {
    return this.parse(this.source(pid), report);
  }

  parse(source: TextFile, report?: Report): Configuration {
    const written = parseProperties(source.text, source.file, report);
    const properties = substituteProperties(written, (name) => this.#home.variables.get(name));
    const values = Object.freeze(Object.fromEntries(properties.map(({ key, value }) => [key, value])));
    return { source, properties, values };
  }

  /** Follows any file by the same rule as a `.cfg`: `onChange` comes once a save is complete. */
  watchFile(file: string, onChange: () => void): () => void {
    const watcher = { file, onChange };
    const stop = watchFile(file, onChange);
    this.#watchers.add(watcher);
    return () => {
      this.#watchers.delete(watcher);
      stop();
    };
  }

  /** Tells a file's watchers at once of a save that is known to be complete. */
  notify(file: string): void {
    for (const watcher of [...this.#watchers]) if (watcher.file === file) watcher.onChange();
  }

  reportUnknownKeys(pid: string, values: ConfigurationValues, known: readonly string[], report: Report): void {
    for (const key of Object.keys(values).filter((candidate) => !known.includes(candidate)))
      report(warning(this.positionOf(pid, key), `"${key}" is not a key of this file`, didYouMean(key, known)));
  }

  positionOf(pid: string, key: string): Position {
    return this.read(pid).properties.find((property) => property.key === key)?.at ?? { file: this.fileOf(pid) };
  }
}
