import { LEVELS } from "@cruet/log-api/levels";
import type { Command } from "@cruet/shell/command";
import { formatTable } from "@cruet/toolkit";
import { SETTABLE_LEVELS } from "./arguments.ts";
import type { LogOperations } from "./operations.ts";

const NO_FORMAT = { "no-format": { description: "No header, and tabs between cells" } };

export function levelCommands(log: LogOperations): Command[] {
  function levelTable(logger: string | undefined, plain: boolean): string {
    const isList = logger?.toUpperCase() === "ALL";
    const rows = log.getLevel(logger).map(({ name, level = "", effective }) => [name, isList ? level : effective]);
    return formatTable(["Logger", "Level"], rows, { plain });
  }

  return [
    {
      name: "log:get",
      description: "Show the level of a logger.",
      arguments: [
        {
          name: "logger",
          description: "A logger, ROOT (the default) or ALL",
          optional: true,
          complete: () => ["ROOT", "ALL", ...log.loggerNames()],
        },
      ],
      options: NO_FORMAT,
      run: ({ args: [logger], options }) => levelTable(logger, options["no-format"] === true),
    },
    {
      name: "log:list",
      description: "Show the levels of all configured loggers.",
      options: NO_FORMAT,
      run: ({ options }) => levelTable("ALL", options["no-format"] === true),
    },
    {
      name: "log:set",
      description: "Set the level of a logger, and save it in the configuration file.",
      arguments: [
        {
          name: "level",
          description: `${SETTABLE_LEVELS.join(", ")}. DEFAULT means the parent's level.`,
          complete: () => SETTABLE_LEVELS,
        },
        {
          name: "logger",
          description: "A logger, or ROOT (the default)",
          optional: true,
          complete: () => ["ROOT", ...log.loggerNames()],
        },
      ],
      options: { for: { value: "TIME", description: "Only for a while, such as 10m. The file is left alone." } },
      run({ args: [level = "", logger], options, warn }) {
        const warning = log.setLevel(level, logger, options.for?.toString());
        if (warning) warn(warning);
      },
    },
    {
      name: "log:log",
      description: "Log a message.",
      arguments: [{ name: "message", description: "The text", rest: true }],
      options: {
        level: { short: "l", value: "LEVEL", description: "Its level (default INFO)", complete: () => LEVELS },
      },
      run: ({ args, options }) => log.log(args.join(" "), options.level?.toString()),
    },
    {
      name: "log:status",
      description: "Show each appender with its counts of events and its last error.",
      options: NO_FORMAT,
      run({ options }) {
        const rows = log
          .appenders()
          .map(({ name, type, target, written, waiting, dropped, failed, lastError }) => [
            name,
            type,
            waiting > 0 ? `${target} (${waiting} waiting)` : target,
            written,
            dropped,
            failed,
            lastError,
          ]);
        const header = ["Appender", "Type", "Target", "Written", "Dropped", "Failed", "Last error"];
        return formatTable(header, rows, { rightAligned: [3, 4, 5], plain: options["no-format"] === true });
      },
    },
  ];
}
