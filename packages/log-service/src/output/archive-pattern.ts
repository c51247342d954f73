import fs from "node:fs";
import path from "node:path";
import { unlessMissing } from "@cruet/toolkit";
import { compileDateFormat, type DateFormat, parseDatePattern } from "../time/date-format.ts";
import type { Zone } from "../time/zone.ts";

export type ArchivePart =
  string | { readonly indexWidth: number } | { readonly datePattern: string; readonly zone?: Zone };

export interface Archive {
  readonly file: string;
  readonly index: number;
}

/** The names of a log's archives, such as `karaf.log.<index>` or `<date>/app-<index>.log`. */
export class ArchivePattern {
  readonly hasIndex: boolean;
  readonly #parts: readonly ArchivePart[];
  readonly #formats = new Map<ArchivePart, DateFormat>();

  /** The first part is the start of an absolute path. */
  constructor(parts: readonly ArchivePart[]) {
    this.#parts = parts;
    this.hasIndex = parts.some(isIndex);
    for (const part of parts) {
      if (typeof part !== "string" && !isIndex(part))
        this.#formats.set(part, compileDateFormat(part.datePattern, part.zone));
    }
  }

  nameOf(time: number, index: number): string {
    return path.normalize(this.#parts.map((part) => this.#render(part, time, index)).join(""));
  }

  /** The archives on disk, by rising index: those that are dated `time`, or all of them. */
  list(time?: number): Archive[] {
    const parts = this.#parts.map((part) => (time === undefined || isIndex(part) ? part : this.#render(part, time, 0)));
    const fixedCount = parts.findIndex((part) => typeof part !== "string");
    const fixed = slashed(parts.slice(0, fixedCount < 0 ? undefined : fixedCount).join(""));
    const base = fixed.slice(0, fixed.lastIndexOf("/") + 1);
    const rest = [fixed.slice(base.length), ...(fixedCount < 0 ? [] : parts.slice(fixedCount))];
    const source = rest.map(expressionOf).join("");
    const expression = new RegExp(`^${source}$`);
    return filesAtDepth(base, source.split("/").length)
      .flatMap((name) => {
        const match = expression.exec(name);
        return match ? [{ file: path.join(base, name), index: Number(match[1] ?? 0) }] : [];
      })
      .sort((a, b) => a.index - b.index);
  }

  #render(part: ArchivePart, time: number, index: number): string {
    if (typeof part === "string") return part;
    return isIndex(part) ? String(index).padStart(part.indexWidth, "0") : (this.#formats.get(part)?.(time) ?? "");
  }
}

function isIndex(part: ArchivePart): part is { readonly indexWidth: number } {
  return typeof part !== "string" && "indexWidth" in part;
}

function slashed(text: string): string {
  return text.replaceAll(path.sep, "/");
}

/** As strict as can be, because what matches may be deleted. */
function expressionOf(part: ArchivePart): string {
  if (typeof part === "string") return slashed(part).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  if (isIndex(part)) return `(\\d{${Math.max(1, part.indexWidth)}}|[1-9]\\d{${Math.max(1, part.indexWidth)},})`;
  return parseDatePattern(part.datePattern)
    .map((token) => {
      if (typeof token === "string") return expressionOf(token);
      const { letter, width } = token;
      if ("zZXx".includes(letter)) return "[\\w+:-]+";
      if ("GEa".includes(letter) || ("ML".includes(letter) && width >= 3)) return "[A-Za-z]+";
      if ("yY".includes(letter)) return `\\d{${width === 2 ? 2 : Math.max(4, width)}}`;
      return `\\d{${width},${Math.max(width, "DS".includes(letter) ? 3 : 2)}}`;
    })
    .join("");
}

function filesAtDepth(folder: string, depth: number): string[] {
  const entries = unlessMissing(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
  if (depth === 1) return entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name);
  return entries
    .filter((entry) => !entry.isFile())
    .flatMap(({ name }) => filesAtDepth(path.join(folder, name), depth - 1).map((below) => `${name}/${below}`));
}
