import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { errorCode, ProblemError, unlessMissing, writeFileAtomically } from "@cruet/toolkit";

export const RUN_FOLDER = "run";

/** A process's bid for a home, kept as `data/run/<id>.json`. It counts only while its socket answers. */
export interface Claim {
  readonly pid: number;
  /** Relative to `data/run` if the socket is there, so that the claim means the same through any mount. */
  readonly address: string;
  /** The identity of `data/run`, so that a claim that came along with a copied home is ignored. */
  readonly folderId: string;
  readonly won: boolean;
}

export interface LiveClaim extends Claim {
  /** Connected. The caller uses or destroys it. */
  readonly socket: net.Socket;
}

export function folderIdOf(folder: string): string {
  return String(fs.statSync(folder, { bigint: true }).ino);
}

export function writeClaim(file: string, claim: Claim): void {
  writeFileAtomically(file, JSON.stringify(claim));
}

/** The claims, other than `ownFile`, whose process is alive. With `ownFile`, what dead processes left is removed. */
export async function liveClaims(folder: string, ownFile?: string): Promise<LiveClaim[]> {
  const live: LiveClaim[] = [];
  for (const name of listClaims(folder)) {
    const file = path.join(folder, name);
    if (file === ownFile) continue;
    const claim = readClaim(file);
    const isHere = claim?.folderId === folderIdOf(folder);
    const socket = claim && isHere ? await connect(path.resolve(folder, claim.address), claim.address) : undefined;
    if (claim && socket) live.push({ ...claim, socket });
    else if (ownFile) for (const stale of [file, file.replace(/json$/, "sock")]) fs.rmSync(stale, { force: true });
  }
  return live;
}

function listClaims(folder: string): string[] {
  try {
    return (unlessMissing(() => fs.readdirSync(folder)) ?? []).filter((name) => name.endsWith(".json"));
  } catch (error) {
    if (errorCode(error) !== "EACCES") throw error;
    throw new ProblemError({ file: folder }, "this home belongs to another user", "Run the command as that user");
  }
}

function readClaim(file: string): Claim | undefined {
  try {
    const claim: Claim = JSON.parse(fs.readFileSync(file, "utf8"));
    return typeof claim.address === "string" ? claim : undefined;
  } catch {
    return undefined;
  }
}

/** The longest socket path on macOS is 103 bytes, and on Linux 107. Node cuts a longer one short without a word. */
export function fitsSocketName(address: string): boolean {
  return Buffer.byteLength(address) <= 100;
}

async function connect(resolved: string, asWritten: string): Promise<net.Socket | undefined> {
  if (process.platform === "win32") return connectTo(asWritten);
  if (fitsSocketName(resolved)) return connectTo(resolved);
  // The owner reached this home by a shorter path than ours.
  const { tmpdir } = await import("node:os");
  const detour = fs.mkdtempSync(path.join(tmpdir(), "cruet-"));
  try {
    fs.symlinkSync(resolved, path.join(detour, "link"));
    return await connectTo(path.join(detour, "link"));
  } finally {
    fs.rmSync(detour, { recursive: true, force: true });
  }
}

function connectTo(address: string): Promise<net.Socket | undefined> {
  return new Promise((resolve, reject) => {
    const socket = net.connect(address, () => resolve(socket));
    socket.on("error", (error) => {
      // Only these prove that nobody listens. Taking a home on any other failure could give it two owners.
      if (["ECONNREFUSED", "ENOENT", "ECONNRESET", "ENOTSOCK"].includes(errorCode(error) ?? "")) resolve(undefined);
      else reject(error);
    });
  });
}
