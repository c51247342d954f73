import { constants } from "node:os";
import { saveCompiledCode } from "@cruet/code-cache";
import {
  createInstance,
  Diagnostics,
  logLeftovers,
  logStallsAndExits,
  logUncaughtError,
  problemsOf,
  STOP_SIGNALS,
} from "@cruet/launcher";
import { installation, openHome } from "@cruet/runtime";
import { CHANNEL_SERVICE } from "@cruet/runtime/service-names";
import { SHELL_CHANNEL } from "@cruet/shell/client";
import { errorMessage, printError } from "@cruet/toolkit";
import { CLEAN_OPTIONS, type CliCommand, cleanOf, HOME_OPTIONS, homeOptionsOf } from "../command.ts";
import { serveInvocation, takeHandedProperties } from "../invocation.ts";
import { attachConsole } from "./client.ts";
import { connectToStarter, hasStarter } from "./start.ts";

/** Ctrl-C under `npm start` arrives twice at once: from the terminal, and passed on by npm. */
const SIGNAL_ECHO_MS = 1000;
const EXIT_PROPERTY = "cruet.uncaught.exit";

export const run: CliCommand = {
  name: "run",
  description: "Run a container in the foreground, with the console if there is a terminal.",
  options: { ...HOME_OPTIONS, ...CLEAN_OPTIONS },

  async run(line) {
    const given = homeOptionsOf(line);
    const invocation = {
      properties: { ...takeHandedProperties(), ...given.properties },
      folder: process.cwd(),
      nodeOptions: process.execArgv,
      isInForeground: !hasStarter(),
    };
    const tellStarter = connectToStarter();
    const diagnostics = new Diagnostics();
    const giveUp = async (error: unknown): Promise<never> => {
      await tellStarter({ complaints: diagnostics.printed, failure: errorMessage(error) });
      throw error;
    };
    const home = openHome({ ...given, properties: invocation.properties }, diagnostics.report);
    const instance = await createInstance({
      home,
      role: "container",
      diagnostics,
      clean: cleanOf(line),
      endsProcess: true,
      ownsProcess: true,
    }).catch(giveUp);
    diagnostics.logTo(instance.hub);
    const supervision = logStallsAndExits(instance);
    logLeftovers(instance);
    serveInvocation(instance.framework, invocation);
    let status = 0;
    process.on("uncaughtException", (error, origin) => {
      logUncaughtError(instance.hub, error, origin);
      if (home.variables.get(EXIT_PROPERTY)?.toLowerCase() !== "true" || status !== 0) return;
      printError(`Stopping, because of an uncaught error and ${EXIT_PROPERTY}: ${errorMessage(error)}`);
      status = 1;
      void instance.stop();
    });

    let firstSignalAt: number | undefined;
    for (const signal of STOP_SIGNALS) {
      process.on(signal, () => {
        firstSignalAt ??= Date.now();
        if (Date.now() - firstSignalAt > SIGNAL_ECHO_MS) supervision.exit(128 + constants.signals[signal]);
        void instance.stop();
      });
    }
    setInterval(() => {}, 2 ** 30);

    await instance.boot().catch(giveUp);
    if (instance.framework.state === "ACTIVE") {
      const hasShell = instance.framework.services.find(CHANNEL_SERVICE, `(channel=${SHELL_CHANNEL})`).length > 0;
      if (process.stdin.isTTY && hasShell) void attachConsole(home, "stop").finally(instance.stop);
      else printError(`Cruet ${installation.version} is running in ${home.root}`);
      // Appenders tell of their failures on standard error, which under `cruet start` is a file that nobody is watching.
      const failing = problemsOf(instance.framework).filter(({ kind }) => kind === "appender");
      void tellStarter({ complaints: [...diagnostics.printed, ...failing.map(({ message }) => message)] });
    }
    saveCompiledCode();
    await instance.stopped;
    return status;
  },
};
