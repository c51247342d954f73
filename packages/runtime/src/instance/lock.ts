import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { errorMessage, ProblemError } from "@cruet/toolkit";
import type { Home } from "../home/home.ts";
import { uniqueSuffix } from "../paths.ts";
import { fitsSocketName, folderIdOf, liveClaims, RUN_FOLDER, writeClaim } from "./claims.ts";

export class HomeInUseError extends ProblemError {
  constructor(home: Home, pid: number) {
    super(
      { file: home.root },
      `a container is already running in this home (pid ${pid})`,
      "Stop it, or use another home",
    );
  }
}

export interface InstanceLock {
  release(): void;
}

/**
 * Makes this process the one owner of a home.
 *
 * Node has no file locks, and a pid file outlives a crash. A listening socket does not, so each contender listens,
 * announces itself, and only then looks for others: of any two, at least one sees the other. The same socket is how
 * other processes talk to the owner, and only the owner's user can reach it.
 */
export async function lockHome(home: Home, onConnection: (socket: net.Socket) => void): Promise<InstanceLock> {
  const folder = createRunFolder(home);
  const id = uniqueSuffix();
  const file = path.join(folder, `${id}.json`);
  const { server, address, privateFolder } = await listen(folder, id, onConnection);
  const claim = { pid: process.pid, address, folderId: folderIdOf(folder), won: false };
  const release = () => {
    process.off("exit", release);
    server.close();
    for (const own of [file, privateFolder]) if (own) fs.rmSync(own, { recursive: true, force: true });
  };
  process.on("exit", release);

  try {
    for (let attempt = 1; ; attempt++) {
      writeClaim(file, claim);
      const rivals = await liveClaims(folder, file);
      for (const { socket } of rivals) socket.destroy();
      if (rivals.length === 0) break;
      const owner = rivals.find(({ won }) => won) ?? (attempt >= 50 ? rivals[0] : undefined);
      if (owner) throw new HomeInUseError(home, owner.pid);
      fs.rmSync(file, { force: true });
      await delay(Math.random() * 20 * attempt);
    }
    writeClaim(file, { ...claim, won: true });
    return { release };
  } catch (error) {
    release();
    throw error;
  }
}

function createRunFolder(home: Home): string {
  const folder = path.join(home.data, RUN_FOLDER);
  try {
    fs.mkdirSync(home.data, { recursive: true });
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.chmodSync(folder, 0o700);
    return folder;
  } catch (error) {
    const cause = `the data folder cannot be written (${errorMessage(error)})`;
    throw new ProblemError({ file: home.data }, cause, "Make it writable, or name another with -Dkaraf.data=DIR");
  }
}

async function listen(folder: string, id: string, onConnection: (socket: net.Socket) => void) {
  const serve = async (address: string) => {
    const server = net.createServer(onConnection).unref();
    // Exclusive, or a cluster worker would ask its primary to listen for it.
    await once(server.listen({ path: address, exclusive: true }), "listening");
    if (process.platform !== "win32") fs.chmodSync(address, 0o600);
    // Running out of descriptors fails an accept; the lock still holds.
    return server.on("error", () => {});
  };

  if (process.platform === "win32") {
    const address = `\\\\.\\pipe\\cruet-${process.pid}-${id}`;
    return { server: await serve(address), address };
  }
  const beside = path.join(folder, `${id}.sock`);
  // Some shared file systems cannot hold a socket, which is the same predicament as a path that is too long.
  const server = fitsSocketName(beside) ? await serve(beside).catch(() => undefined) : undefined;
  if (server) return { server, address: path.basename(beside) };

  const temporary = fitsSocketName(path.join(os.tmpdir(), "cruet-XXXXXX", "control.sock")) ? os.tmpdir() : "/tmp";
  const privateFolder = fs.mkdtempSync(path.join(temporary, "cruet-"));
  const address = path.join(privateFolder, "control.sock");
  return { server: await serve(address), address, privateFolder };
}
