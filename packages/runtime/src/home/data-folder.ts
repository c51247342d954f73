import fs from "node:fs";
import path from "node:path";
import { ProblemError, readTextFile, writeFileAtomically } from "@cruet/toolkit";
import { RUN_FOLDER } from "../instance/claims.ts";
import { isInside } from "../paths.ts";
import type { Home } from "./home.ts";

/** Raise this, and migrate from the versions before it, whenever what `data/` holds changes shape. */
const DATA_FORMAT = 1;
const FORMAT_FILE = "format";
/** Where a background container's standard output and error go. */
export const OUTPUT_FILE = "karaf.out";
/** The process that cleans is already using these. */
const ALWAYS_SPARED = [RUN_FOLDER, OUTPUT_FILE];

/** `true` spares what cannot be rebuilt: logs, and events that are still to be sent. */
export type Clean = boolean | "all";

/** Readies `data/` for a boot. The caller holds the instance lock. */
export function prepareDataFolder(home: Home, clean: Clean): void {
  if (clean) purge(home, clean === "all" ? ALWAYS_SPARED : [...ALWAYS_SPARED, "log", "spool"]);
  if (!hasKnownFormat(home)) writeFileAtomically(path.join(home.data, FORMAT_FILE), `${DATA_FORMAT}\n`);
}

/** False for a folder that is new. Throws for one that this release must not touch. */
export function hasKnownFormat(home: Home): boolean {
  const file = path.join(home.data, FORMAT_FILE);
  const format = readTextFile(file)?.text.trim();
  if (!format) return false;
  if (format === String(DATA_FORMAT)) return true;
  throw new ProblemError(
    { file, line: 1 },
    `the data folder has format ${format.slice(0, 20)}, and this release of Cruet reads format ${DATA_FORMAT}`,
    "Upgrade Cruet, or start with --clean",
  );
}

function purge(home: Home, spared: readonly string[]): void {
  const isDefault = home.data === path.join(home.root, "data");
  const holdsHome = [home.etc, home.system].some((folder) => isInside(home.data, folder));
  const doomed = fs.readdirSync(home.data).filter((name) => !spared.includes(name));
  if (doomed.length > 0 && !isDefault && (holdsHome || !doomed.includes(FORMAT_FILE))) {
    const cause = "karaf.data names a folder that is not Cruet's alone, so it was not cleaned";
    throw new ProblemError({ file: home.data }, cause, "Point karaf.data at a folder of its own");
  }
  for (const name of doomed) fs.rmSync(path.join(home.data, name), { recursive: true, force: true });
}
