import fs from "node:fs";
import path from "node:path";
import { ConsoleOutput } from "./console-output.ts";
import { FileOutput, type FileUser } from "./file-output.ts";
import { FlushSchedule } from "./flush-schedule.ts";
import { LogFile } from "./log-file.ts";
import { OpenFiles } from "./open-files.ts";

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

  lease(file: string, user: FileUser): FileLease {
    const key = canonical(file);
    const output = this.#files.get(key) ?? new FileOutput(this.schedule, new LogFile(file, this.#openFiles));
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
