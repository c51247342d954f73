// Compiling Cruet's code is two fifths of a boot, so the `cruet` command keeps the result beside each file. Node's own compile
// cache is missing in Node 20, and would take in the code of every bundle and library too.
import fs from "node:fs";
import Module, { createRequire } from "node:module";
import path from "node:path";
import { Script } from "node:vm";

const EXTENSION = ".v8";
const CHECKSUM_BYTES = 4;

interface Compiled {
  readonly file: string;
  readonly script: Script;
  /** Stands for all that the compiled code depends on. */
  readonly seed: number;
}

let isOn = false;
/** What had to be compiled. Undefined once that has been saved. */
let unsaved: Compiled[] | undefined = [];

/** Turns the cache on, and loads the first file. Only the `cruet` command calls this: in an application, Node loads all code. */
export function requireEntry(file: string): unknown {
  // V8 counts coverage only in code that it has compiled for that.
  isOn = !process.env.NODE_V8_COVERAGE;
  return requireOwn(file);
}

/** `require` for the real path of a file that Cruet's build has made, and for the files beside it that it requires. */
export function requireOwn(file: string): unknown {
  const plainRequire = createRequire(file);
  if (!isOn) return plainRequire(file);
  const loaded = plainRequire.cache[file];
  if (loaded) return loaded.exports;

  const folder = path.dirname(file);
  const require = (name: string) => (name.startsWith("./") ? requireOwn(path.join(folder, name)) : plainRequire(name));
  const module = Object.assign(new Module(file), { filename: file });
  plainRequire.cache[file] = module;
  try {
    compile(file).runInThisContext().call(module.exports, module.exports, require, module, file, folder);
  } catch (error) {
    delete plainRequire.cache[file];
    throw error;
  }
  module.loaded = true;
  return module.exports;
}

/** `import()`, which cached code cannot call itself: V8 does not save where such a call is to look. */
export function importModule<Exports = unknown>(specifier: string): Promise<Exports> {
  return import(specifier);
}

/** Saves what has been compiled so far, with the functions that have run. Where that cannot be written, there is no cache. */
export function saveCompiledCode(): void {
  for (const compiled of unsaved ?? []) {
    try {
      save(compiled);
    } catch {
      // The installation is read-only, or the disk is full.
    }
  }
  unsaved = undefined;
}

/** A kill may cut the file short. Its checksum then fails, and the next boot writes it again. */
function save({ file, script, seed }: Compiled): void {
  const target = file + EXTENSION;
  fs.rmSync(target, { force: true });
  // It is run as the source is, so nobody may write to it who cannot write to that.
  const descriptor = fs.openSync(target, "wx", fs.statSync(file).mode);
  try {
    const [code, checksum] = [script.createCachedData(), Buffer.alloc(CHECKSUM_BYTES)];
    checksum.writeUInt32LE(crc32(code, seed));
    fs.writeFileSync(descriptor, Buffer.concat([code, checksum]));
  } catch (error) {
    // The log has more need of the last free space.
    fs.ftruncateSync(descriptor);
    throw error;
  } finally {
    fs.closeSync(descriptor);
  }
}

function compile(file: string): Script {
  const source = fs.readFileSync(file);
  // V8 itself compares only the source's length, and on Node 20 puts the path of the first compilation in stack traces.
  const seed = crc32(source, crc32(`${process.version} ${process.arch} ${file}`));
  const cachedData = readCompiled(file, seed);
  const wrapped = `(function (exports, require, module, __filename, __dirname) {${source}\n})`;
  const script = new Script(wrapped, { filename: file, cachedData });
  if (!cachedData || script.cachedDataRejected) unsaved?.push({ file, script, seed });
  return script;
}

/** V8 would crash on damaged code, so the checksum covers that too. */
function readCompiled(file: string, seed: number): Buffer | undefined {
  try {
    const stored = fs.readFileSync(file + EXTENSION);
    const code = stored.subarray(0, -CHECKSUM_BYTES);
    return stored.readUInt32LE(code.length) === crc32(code, seed) ? code : undefined;
  } catch {
    return undefined;
  }
}

function crc32(data: string | Buffer, start?: number): number {
  return process.getBuiltinModule("node:zlib").crc32(data, start);
}
