import fs from "node:fs";
import path from "node:path";
import { errorMessage, type Report, unlessMissing, warning, writeFileAtomically } from "@cruet/toolkit";
import { uniqueSuffix } from "../paths.ts";
import { readManifest } from "./manifest.ts";
import { createRevisionFolder, type Revision } from "./revision.ts";
import { fingerprint } from "./source-folder.ts";
import { supplyModules } from "./supplied-modules.ts";

const INDEX = "bundles.json";

/** What is remembered of a bundle between runs. Part of the data format. */
export interface BundleRecord {
  readonly id: number;
  readonly location: string;
  revision?: { readonly source: string; readonly fingerprint: string; readonly folder: string };
  /** Set when an operator stopped the bundle, which then stays stopped. */
  stopped?: boolean;
}

/** `data/cache`: an index of bundle ids, and a folder for each revision. Whatever the index does not name is litter. */
export class BundleCache {
  readonly folder: string;
  readonly #report: Report;
  readonly #records = new Map<string, BundleRecord>();
  #nextId = 1;
  #saved: string | undefined;

  constructor(folder: string, report: Report) {
    fs.mkdirSync(folder, { recursive: true });
    // Node knows modules by their real paths.
    this.folder = fs.realpathSync(folder);
    this.#report = report;
    this.#load();
    supplyModules(this.folder);
  }

  /** The record of a location. A new location gets the next id; ids are never used again. */
  record(location: string): BundleRecord {
    const record = this.#records.get(location) ?? { id: this.#nextId++, location };
    this.#records.set(location, record);
    return record;
  }

  records(): BundleRecord[] {
    return [...this.#records.values()];
  }

  forget(record: BundleRecord): void {
    this.#records.delete(record.location);
  }

  /** The cached revision if `source` has not changed, else a new one, which counts only once it is adopted. */
  async revisionOf(record: BundleRecord, source: string): Promise<Revision> {
    const current = fingerprint(source);
    const cached = record.revision?.fingerprint === current ? this.#reopen(record) : undefined;
    if (cached) return cached;
    const folder = path.join(this.folder, `${record.id}-${uniqueSuffix()}`);
    return { source, fingerprint: current, folder, manifest: await createRevisionFolder(source, folder, this.#report) };
  }

  adopt(record: BundleRecord, { source, fingerprint, folder }: Revision): void {
    record.revision = { source, fingerprint, folder: path.basename(folder) };
  }

  /** Writes the index in one step, so a crash leaves each bundle at its old revision or its new one. */
  save(): void {
    const text = `${JSON.stringify({ nextId: this.#nextId, bundles: this.records() }, null, 2)}\n`;
    if (text !== this.#saved) writeFileAtomically(path.join(this.folder, INDEX), text);
    this.#saved = text;
  }

  removeLitter(): void {
    const kept = new Set([INDEX, "node_modules", ...this.records().map(({ revision }) => revision?.folder)]);
    for (const name of fs.readdirSync(this.folder)) {
      if (!kept.has(name)) fs.rmSync(path.join(this.folder, name), { recursive: true, force: true });
    }
  }

  #reopen({ revision }: BundleRecord): Revision | undefined {
    if (!revision) return undefined;
    const folder = path.join(this.folder, path.basename(revision.folder));
    try {
      return { ...revision, folder, manifest: readManifest(folder, revision.source, this.#report) };
    } catch {
      // Someone has damaged the copy, and the original is still there to make another.
      return undefined;
    }
  }

  #load(): void {
    const file = path.join(this.folder, INDEX);
    try {
      this.#saved = unlessMissing(() => fs.readFileSync(file, "utf8"));
      if (this.#saved === undefined) return;
      const { nextId, bundles }: { nextId: number; bundles: BundleRecord[] } = JSON.parse(this.#saved);
      if (!Number.isInteger(nextId) || bundles.some(({ id }) => !(id > 0 && id < nextId))) throw new Error("wrong ids");
      for (const record of bundles) this.#records.set(record.location, record);
      this.#nextId = nextId;
    } catch (error) {
      const cause = `the bundle cache is damaged (${errorMessage(error)}), so it is rebuilt and ids start again from 1`;
      this.#report(warning({ file }, cause, "Nothing needs to be done"));
    }
  }
}
