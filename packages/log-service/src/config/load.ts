import type { Threshold } from "@cruet/log-api/levels";
import type { Configuration } from "@cruet/runtime";
import type { Lookup, Report, TextFile } from "@cruet/toolkit";
import { LOG4J1 } from "../dialects/log4j1/dialect.ts";
import { editLog4j1Level } from "../dialects/log4j1/edit.ts";
import { readLog4j1 } from "../dialects/log4j1/read.ts";
import type { Dialect } from "./dialect.ts";
import type { LogConfig } from "./model.ts";

export const PID = "org.ops4j.pax.logging";

/** What a dialect's reader needs besides the `.cfg` itself. */
export interface Environment {
  readonly variable: Lookup;
  readonly resolvePath: (file: string) => string;
  /** Every file that is read through this is watched from then on, whether or not it exists. */
  readonly readFile: (file: string) => TextFile | undefined;
  readonly report: Report;
}

export interface LoadedConfig {
  readonly dialect: Dialect;
  readonly config: LogConfig;
  /** The file that sets a logger's level, and its text with that level changed or, for undefined, taken away. */
  editLevel(logger: string, level: Threshold | undefined): { source: TextFile; text: string };
}

/** Throws a ProblemError if a file cannot be parsed. */
export function loadConfig({ source, properties }: Configuration, { variable, report }: Environment): LoadedConfig {
  const config = readLog4j1(properties, variable, report);
  return {
    dialect: LOG4J1,
    config,
    editLevel: (logger, level) => ({ source, text: editLog4j1Level(source, config, logger, level) }),
  };
}
