import { constants } from "node:os";
import { createInstance, Diagnostics, logUncaughtError, STOP_SIGNALS } from "@cruet/launcher";
import { installation, openHome } from "@cruet/runtime";
import { printError } from "@cruet/toolkit";
import { CLEAN_OPTIONS, type CliCommand, cleanOf, HOME_OPTIONS, homeOptionsOf } from "../command.ts";

/** Ctrl-C under `npm start` arrives twice at once: from the terminal, and passed on by npm. */
const SIGNAL_ECHO_MS = 1000;

export const run: CliCommand = {
  name: "run",
  description: "Run a container in the foreground, until SIGTERM or SIGINT.",
  options: { ...HOME_OPTIONS, ...CLEAN_OPTIONS },

  async run(line) {
    const diagnostics = new Diagnostics();
    const home = openHome(homeOptionsOf(line), diagnostics.report);
    const instance = await createInstance({ home, diagnostics, clean: cleanOf(line) });
    diagnostics.logTo(instance.hub);
    process.on("uncaughtException", (error, origin) => logUncaughtError(instance.hub, error, origin));

    let firstSignalAt: number | undefined;
    for (const signal of STOP_SIGNALS) {
      process.on(signal, () => {
        firstSignalAt ??= Date.now();
        if (Date.now() - firstSignalAt > SIGNAL_ECHO_MS) process.exit(128 + constants.signals[signal]);
        void instance.stop();
      });
    }
    setInterval(() => {}, 2 ** 30);

    await instance.boot();
    if (instance.framework.state === "ACTIVE") printError(`Cruet ${installation.version} is running in ${home.root}`);
    await instance.stopped;
    return 0;
  },
};
