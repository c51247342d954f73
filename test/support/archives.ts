import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { Header } from "tar";
import { ZipFile } from "yazl";

/** A .tgz of `{ name: content }`. An object as content gives the entry's header fields, however wrong. */
export function tgz(entries) {
  const blocks = Object.entries(entries).flatMap(([path, content]) => {
    const body = Buffer.from(typeof content === "string" ? content : "");
    const header = new Header({
      path,
      type: "File",
      mode: 0o644,
      size: body.length,
      ...(typeof content === "object" && content),
    });
    header.encode();
    return [header.block, body, Buffer.alloc(-body.length & 511)];
  });
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)]));
}

export function zip(entries, options = {}) {
  const archive = new ZipFile();
  for (const [name, content] of Object.entries(entries)) archive.addBuffer(Buffer.from(content), name, options);
  archive.end();
  return buffer(archive.outputStream);
}
