import { Diagnostics, STOP_SIGNALS } from "@cruet/launcher";
import { eventOfLine } from "@cruet/log-api";
import { openHome } from "@cruet/runtime";
import { errorCode } from "@cruet/toolkit";
import { type CliCommand, HOME_OPTIONS, homeOptionsOf } from "../command.ts";
import { Destination } from "../pipe/destination.ts";
import { readLines } from "../pipe/lines.ts";

/** Ctrl-C reaches the whole of `app | cruet pipe`, and the application's last words are worth waiting for. */
const LAST_WORDS_MS = 1000;

export const pipe: CliCommand = {
  name: "pipe",
  description: "Route standard input through the home's log configuration. Reads JSON Lines, pino, bunyan or text.",
  options: HOME_OPTIONS,

  async run(line) {
    const stopReading = () => void process.stdin.destroy();
    const diagnostics = new Diagnostics();
    const destination = new Destination(openHome(homeOptionsOf(line), diagnostics.report), diagnostics, stopReading);
    for (const signal of STOP_SIGNALS) process.once(signal, () => setTimeout(stopReading, LAST_WORDS_MS));

    await destination.open();
    try {
      for await (const lines of readLines(process.stdin)) {
        await destination.write(lines.filter((text) => text.trim() !== "").map((text) => eventOfLine(text, "stdin")));
      }
    } catch (error) {
      if (errorCode(error) !== "ERR_STREAM_PREMATURE_CLOSE") throw error;
    } finally {
      await destination.close();
    }
    return 0;
  },
};
