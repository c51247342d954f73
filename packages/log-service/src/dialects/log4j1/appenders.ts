import { ProblemError } from "@cruet/toolkit";
import { NULL_APPENDER, rewriteAppender } from "../../components/rewrite.ts";
import { consoleAppender, fileAppender } from "../../components/stream-appenders.ts";
import type { ClassTable, Factory } from "../../config/dialect.ts";
import { as, type Options } from "../../config/options.ts";
import { ArchivePattern } from "../../output/archive-pattern.ts";
import { CHARSETS } from "../../output/charsets.ts";
import type { Rollover } from "../../output/rollover.ts";
import { periodOfPattern } from "../../time/period.ts";

const DEFAULT_MAX_FILE_SIZE = 10 * 2 ** 20;

function file(rolloverOf?: (options: Options, file: string) => Rollover): Factory<"appender"> {
  return (options, workshop) => {
    const isBuffered = options.get("bufferedIO", as.boolean) === true;
    const settings = {
      append: options.get("append", as.boolean) ?? true,
      isBuffered: options.get("immediateFlush", as.boolean) === false || isBuffered,
      bufferSize: options.get("bufferSize", as.size),
      charset: options.get("encoding", as.choice(CHARSETS)),
    };
    const path = workshop.resolvePath(options.required("file"));
    return fileAppender(workshop.outputs, {
      ...settings,
      file: path,
      layout: workshop.layout(),
      rollover: rolloverOf?.(options, path),
    });
  };
}

function bySize(options: Options, path: string): Rollover {
  return {
    archives: new ArchivePattern([`${path}.`, { indexWidth: 1 }]),
    window: { min: 1, max: options.get("maxBackupIndex", as.count) ?? 1, newest: "min" },
    size: {
      limit: options.get("maxFileSize", as.size) ?? options.get("maximumFileSize", as.size) ?? DEFAULT_MAX_FILE_SIZE,
      checked: "after",
    },
  };
}

function byDate(options: Options, path: string): Rollover {
  const withPattern = (datePattern: string): Rollover => {
    const periodOf = periodOfPattern(datePattern);
    if (periodOf) return { archives: new ArchivePattern([path, { datePattern }]), periodOf };
    throw new ProblemError(undefined, `"${datePattern}" shows no date`, "Write one such as '.'yyyy-MM-dd");
  };
  return options.get("datePattern", withPattern) ?? withPattern("'.'yyyy-MM-dd");
}

export const APPENDERS: ClassTable<"appender"> = {
  ConsoleAppender(options, workshop) {
    options.ignore("follow", "encoding");
    return consoleAppender(workshop.outputs, {
      stream: options.get("target", as.choice({ "System.out": "stdout", "System.err": "stderr" } as const)) ?? "stdout",
      layout: workshop.layout(),
      isBuffered: options.get("immediateFlush", as.boolean) === false,
    });
  },
  FileAppender: file(),
  RollingFileAppender: file(bySize),
  DailyRollingFileAppender: file(byDate),
  NullAppender: () => NULL_APPENDER,
  RewriteAppender(options, workshop) {
    const policy = options.find("rewritePolicy");
    return rewriteAppender(policy && workshop.build("rewrite policy", policy));
  },
  PaxOsgi: (options, { services }) => services.appenderFor(options.text("filter") || "*"),
  JMSAppender: "cruet.appender-net.JmsAppender",
  SyslogAppender: "cruet.appender-net.SyslogAppender",
  AsyncAppender: "cruet.appender-async.AsyncAppender",
  MDCSiftingAppender: "cruet.appender-sift.SiftingAppender",
};
