import fs from "node:fs";
import path from "node:path";
import { decode, type Encoding, encode } from "./encoding.ts";
import { errorMessage, unlessMissing } from "./errors.ts";
import { isProblemError, ProblemError } from "./problem.ts";

const MAX_TEXT_FILE_MB = 8;

export interface TextFile {
  readonly file: string;
  readonly text: string;
  readonly encoding: Encoding;
}

/** Reads a file that a person saved, in whichever encoding. Returns undefined if there is none. */
export function readTextFile(file: string): TextFile | undefined {
  const bytes = readBounded(file);
  if (!bytes) return undefined;
  const { text, encoding } = decode(bytes);
  if (text.includes("\0")) {
    const at = { file, line: lineAt(text, text.indexOf("\0")) };
    throw new ProblemError(at, "this is not a text file: it holds a NUL character", "Save it as UTF-8 text");
  }
  return { file, text, encoding };
}

function readBounded(file: string): Buffer | undefined {
  try {
    const stats = unlessMissing(() => fs.statSync(file));
    if (!stats) return undefined;
    if (!stats.isFile()) throw new ProblemError({ file }, "this is not a file", "Put a text file in its place");
    if (stats.size > MAX_TEXT_FILE_MB * 2 ** 20) {
      throw new ProblemError({ file }, `the file is larger than the limit of ${MAX_TEXT_FILE_MB} MB`, "Shorten it");
    }
    return unlessMissing(() => fs.readFileSync(file));
  } catch (error) {
    if (isProblemError(error)) throw error;
    throw new ProblemError({ file }, `the file cannot be read (${errorMessage(error)})`, "Check its permissions");
  }
}

/** The number, from 1, of the line that holds `offset`. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n|\r|\n/).length;
}

/** Saves new text in the encoding that the file was read in. Throws if the file is read-only, even for root. */
export function saveTextFile({ file, encoding }: TextFile, text: string): void {
  const stats = unlessMissing(() => fs.statSync(file));
  if (stats && (stats.mode & 0o222) === 0) throw new Error(`${file} is read-only`);
  // A rename would replace the file even without the right to write it.
  if (stats) fs.accessSync(file, fs.constants.W_OK);
  else fs.mkdirSync(path.dirname(file), { recursive: true });
  writeFileAtomically(file, encode(text, encoding));
}

/** Replaces a file so that a reader, or a crash, sees the old content or the new. Keeps mode, owner and symlink. */
export function writeFileAtomically(file: string, content: string | Buffer, { syncs = true } = {}): void {
  const target = unlessMissing(() => fs.realpathSync(file)) ?? file;
  const old = unlessMissing(() => fs.statSync(target));
  const temporary = path.join(path.dirname(target), `.${path.basename(target)}.${process.pid}.tmp`);
  try {
    fs.writeFileSync(temporary, content, { mode: old?.mode, flush: syncs && old !== undefined });
    if (old) {
      const fresh = fs.statSync(temporary);
      if (process.getuid?.() === 0 && (fresh.uid !== old.uid || fresh.gid !== old.gid)) {
        fs.chownSync(temporary, old.uid, old.gid);
      }
      // The mode given at creation was narrowed by the umask.
      fs.chmodSync(temporary, old.mode);
    }
    fs.renameSync(temporary, target);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}
