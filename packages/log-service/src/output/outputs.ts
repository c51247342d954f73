import fs from "node:fs";
import path from "node:path";
import { withTimeout } from "@cruet/toolkit";
import { Compressor } from "./compressor.ts";
import { ConsoleOutput } from "./console-output.ts";
import { FileOutput, type FileUser } from "./file-output.ts";
import { FlushSchedule } from "./flush-schedule.ts";
import { LogFile } from "./log-file.ts";
import { OpenFiles } from "./open-files.ts";
import { type Housekeeping, Roller } from "./roller.ts";

/** How long a stop waits for compression. What is left is finished after the next start. */
const COMPRESSION_GRACE_MS = 7000;

export interface FileLease {
  readonly output: FileOutput;
  /** True only for the first to ask about an idle path, so that neither a reload nor a reopening wipes a file. */
  claimFirstUse(): boolean;
  release(): void;
}

/** Everything that the log service writes to. It outlives configurations, so a reload need not close a file. */
export class Outputs {
  readonly schedule = new FlushSchedule();
  readonly stdout = new ConsoleOutput(this.schedule, 1);
  readonly stderr = new ConsoleOutput(this.schedule, 2);
  readonly #openFiles = new OpenFiles();
  readonly #files = new Map<string, FileOutput>();
  readonly #used = new Set<string>();
  readonly #housekeeping: Housekeeping;

  constructor(loadZipWriter: () => typeof import("yazl")) {
    const isInUse = (file: string) =>
      this.#files.has(canonical(file)) || [...this.#files.values()].some((output) => output.file.path === file);
    this.#housekeeping = { compressor: new Compressor(loadZipWriter), isInUse };
  }

  lease(file: string, user: FileUser): FileLease {
    const key = canonical(file);
    const output = this.#files.get(key) ?? this.#create(file);
    this.#files.set(key, output);
    const isInUse = output.isUsed;
    output.addUser(user);
    return {
      output,
      claimFirstUse: () => this.#used.size < this.#used.add(key).size && !isInUse,
      release: () => {
        output.removeUser(user);
        if (!output.isUsed) this.#files.delete(key);
      },
    };
  }

  async close(): Promise<void> {
    const { compressor } = this.#housekeeping;
    this.schedule.close();
    await withTimeout(compressor.done, COMPRESSION_GRACE_MS, () => {});
    compressor.abandon();
    await compressor.done;
  }

  #create(file: string): FileOutput {
    const logFile = new LogFile(file, this.#openFiles);
    return new FileOutput(this.schedule, logFile, new Roller(logFile, this.#housekeeping));
  }
}

/** The same for two spellings of a path, whether or not it exists yet. */
function canonical(file: string): string {
  const folder = path.dirname(file);
  if (folder === file) return file;
  try {
    return path.join(fs.realpathSync.native(folder), path.basename(file));
  } catch {
    return path.join(canonical(folder), path.basename(file));
  }
}
