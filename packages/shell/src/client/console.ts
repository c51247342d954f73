import readline from "node:readline";
import { errorMessage } from "@cruet/toolkit";
import { HISTORY_SIZE, loadHistory, recordHistory } from "./history.ts";
import { PromptGuard } from "./prompt-guard.ts";
import { type RemoteShell, writeError } from "./remote-shell.ts";

export interface ConsoleOptions {
  readonly banner: string;
  readonly prompt: string;
  readonly historyFile: string;
  /** Resolves when the container has gone. */
  readonly gone: Promise<unknown>;
}

/** Reads commands from the terminal until Ctrl-D, `logout`, or the end of the container. */
export async function runConsole(
  shell: RemoteShell,
  { banner, prompt, historyFile, gone }: ConsoleOptions,
): Promise<void> {
  const guard = new PromptGuard();
  const lines = readline.createInterface({
    input: process.stdin,
    output: guard.terminal,
    terminal: true,
    prompt,
    history: loadHistory(historyFile),
    historySize: HISTORY_SIZE,
    completer: (line: string, done: (error: null, result: readline.CompleterResult) => void) => {
      shell.complete(line).then(
        ({ candidates, word }) => done(null, [candidates, word]),
        () => done(null, [[], ""]),
      );
    },
  });

  let running: AbortController | undefined;
  let isOpen = true;
  const showPrompt = () => {
    if (!isOpen) return;
    lines.prompt(true);
    guard.prompt = lines;
  };
  lines.on("SIGINT", () => {
    if (running) return running.abort();
    lines.write(null, { ctrl: true, name: "e" });
    lines.write(null, { ctrl: true, name: "u" });
  });
  lines.on("close", () => {
    isOpen = false;
    if (guard.prompt) guard.terminal.write("\n");
    guard.prompt = undefined;
    running?.abort();
  });
  void gone.then(() => lines.close());

  guard.terminal.write(banner);
  showPrompt();
  for await (const line of lines) {
    guard.prompt = undefined;
    if (/^\s*(?:logout|exit|quit)\s*$/.test(line)) break;
    if (line.trim() !== "") {
      recordHistory(historyFile, line);
      running = new AbortController();
      await shell.run(line, running.signal).catch((error) => writeError(`${errorMessage(error)}\n`));
      running = undefined;
    }
    showPrompt();
  }
  lines.close();
  guard.release();
}
