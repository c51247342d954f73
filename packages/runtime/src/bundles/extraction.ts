import fs from "node:fs";
import path from "node:path";
import { ProblemError, unlessMissing } from "@cruet/toolkit";
import { isInside } from "../paths.ts";

const MAX_UNPACKED_MB = 256;
const MAX_ENTRIES = 100_000;

/** Puts an archive's entries into one folder, and nowhere else, whatever their names and links say. */
export class Extraction {
  readonly #archive: string;
  readonly #folder: string;
  readonly #links: { name: string; target: string; hard: boolean }[] = [];
  #bytes = 0;
  #entries = 0;

  constructor(archive: string, folder: string) {
    this.#archive = archive;
    fs.mkdirSync(folder, { recursive: true });
    this.#folder = fs.realpathSync(folder);
  }

  addFolder(name: string): void {
    fs.mkdirSync(this.#admit(name), { recursive: true });
  }

  /** Creates an empty file, and returns a way to append to it. Both formats hold an entry to its declared size. */
  addFile(name: string, size: number, executable: boolean): (chunk: Buffer) => void {
    const file = this.#admit(name);
    this.#count(size);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, "", { mode: executable ? 0o755 : 0o644 });
    return (chunk) => fs.appendFileSync(file, chunk);
  }

  addLink(name: string, target: string, hard: boolean): void {
    this.#admit(name);
    this.#links.push({ name, target, hard });
  }

  /** Links are made last, so that no file is ever written through one. */
  finish(): void {
    const made = this.#links.map(({ name, target, hard }) => {
      const link = path.join(this.#folder, name);
      const leadsTo = path.resolve(hard ? this.#folder : path.dirname(link), target);
      if (!isInside(this.#folder, leadsTo) || !this.#reallyInside(link)) throw this.#escapes(name);
      fs.mkdirSync(path.dirname(link), { recursive: true });
      fs.symlinkSync(path.relative(path.dirname(link), leadsTo) || ".", link);
      return { name, link };
    });
    for (const { name, link } of made) if (!this.#reallyInside(link)) throw this.#escapes(name);
  }

  #reallyInside(target: string): boolean {
    const real = unlessMissing(() => fs.realpathSync(target));
    return real === undefined ? this.#reallyInside(path.dirname(target)) : isInside(this.#folder, real);
  }

  #admit(name: string): string {
    if (++this.#entries > MAX_ENTRIES) throw this.#tooLarge(`it has more than the limit of ${MAX_ENTRIES} entries`);
    if (/^([/\\]|[A-Za-z]:)/.test(name) || name.split(/[/\\]/).includes("..")) throw this.#escapes(name);
    return path.join(this.#folder, name);
  }

  #count(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > MAX_UNPACKED_MB * 2 ** 20) {
      throw this.#tooLarge(`it unpacks to more than the size limit of ${MAX_UNPACKED_MB} MB`);
    }
  }

  #tooLarge(reason: string): ProblemError {
    const fix = "Make it smaller, or install it as an unpacked folder";
    return new ProblemError({ file: this.#archive }, `the archive is too large: ${reason}`, fix);
  }

  #escapes(name: string): ProblemError {
    const cause = `the entry ${JSON.stringify(name)} leads outside the bundle's folder`;
    return new ProblemError({ file: this.#archive }, cause, "Pack the bundle again without it");
  }
}
