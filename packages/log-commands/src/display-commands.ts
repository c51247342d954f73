import type { LogEvent } from "@cruet/log-api";
import { FILTER_OPTIONS, readCount, readMdcPairs } from "@cruet/log-history/query";
import { eventJson } from "@cruet/log-service/event-json";
import type { Command, Invocation } from "@cruet/shell/command";
import { type ArgumentSyntax, colored, showControls, terminalSafeJson } from "@cruet/toolkit";
import type { EventQuery, LogOperations } from "./operations.ts";

/** Events are formatted in batches of this size, so that a long display does not block the container. */
const EVENTS_PER_WRITE = 500;

export function displayCommands(log: LogOperations, bundleNames: () => string[]): Command[] {
  const logger: ArgumentSyntax = {
    name: "logger",
    description: "Only loggers whose name holds this text",
    optional: true,
    complete: log.loggerNames,
  };
  const syntax = {
    arguments: [logger],
    options: {
      ...FILTER_OPTIONS,
      bundle: { ...FILTER_OPTIONS.bundle, complete: bundleNames },
      pattern: { short: "p", value: "PATTERN", description: "The pattern to format events with" },
    },
  };

  return [
    {
      name: "log:display",
      aliases: ["ld"],
      description: "Show the recent log events.",
      ...syntax,
      run: (invocation) => printerOf(log, invocation)(log.events(queryOf(invocation))),
    },
    {
      name: "log:tail",
      description: "Show the recent log events, then new ones until Ctrl-C.",
      ...syntax,
      async run(invocation) {
        const print = printerOf(log, invocation);
        const subscription = log.follow(queryOf(invocation));
        invocation.signal.addEventListener("abort", subscription.close);
        if (invocation.signal.aborted) subscription.close();
        for (let batch = await subscription.next(); batch; batch = await subscription.next()) {
          if (batch.missed > 0) {
            const message = `log:tail missed ${batch.missed} events here, because its reader was too slow`;
            // The warning also goes to standard error, because a `grep` later in the pipe may drop the line below.
            if (!invocation.isTerminal) invocation.warn(message);
            await print([
              {
                time: batch.events[0]?.time ?? Date.now(),
                level: "WARN",
                logger: "cruet.log",
                thread: "main",
                message,
                mdc: {},
              },
            ]);
          }
          await print(batch.events);
        }
      },
    },
    {
      name: "log:exception-display",
      aliases: ["lde"],
      description: "Show the last stack trace.",
      arguments: [logger],
      run: ({ args: [name] }) => showControls(log.lastException(name) ?? ""),
    },
    { name: "log:clear", description: "Empty the buffer of recent events. Files are left alone.", run: log.clear },
  ];
}

function queryOf({ args: [logger], options: { lines = "0", level, bundle }, values }: Invocation): EventQuery {
  const mdc = readMdcPairs(values("mdc"));
  return { logger, count: readCount(`${lines}`), level: level?.toString(), bundle: bundle?.toString(), mdc };
}

function printerOf(
  log: LogOperations,
  { options, useColor, write }: Invocation,
): (events: readonly LogEvent[]) => Promise<void> {
  const format = options.json ? eventJson() : log.formatter(options.pattern?.toString(), true);
  const render = (event: LogEvent) => {
    if (options.json) return terminalSafeJson(format(event));
    return colored(format(event), useColor && !options["no-color"] ? log.colorOf(event.level) : "");
  };
  return async (events) => {
    for (let from = 0; from < events.length; from += EVENTS_PER_WRITE) {
      let text = "";
      for (const event of events.slice(from, from + EVENTS_PER_WRITE)) text += render(event);
      await write(text);
    }
  };
}
