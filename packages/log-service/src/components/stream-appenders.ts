import type { AppenderContext, Layout } from "@cruet/log-api";
import type { BuiltInAppender } from "../config/dialect.ts";
import type { FileUser } from "../output/file-output.ts";
import type { OutputUser } from "../output/output.ts";
import type { FileLease, Outputs } from "../output/outputs.ts";

export interface ConsoleSettings {
  readonly stream: "stdout" | "stderr";
  readonly layout: Layout;
  readonly isBuffered: boolean;
}

export function consoleAppender(outputs: Outputs, { stream, layout, isBuffered }: ConsoleSettings): BuiltInAppender {
  const output = outputs[stream];
  let context: AppenderContext | undefined;
  const user: OutputUser = { layout, isBuffered, fail: (error, events) => context?.fail(error, events) };
  return {
    target: stream,
    activateOptions(given) {
      context = given;
    },
    append: (event) => output.write(layout.format(event), event, user),
    close: () => output.drain(),
  };
}

export interface FileSettings extends Omit<FileUser, "fail"> {
  readonly file: string;
  readonly append: boolean;
}

export function fileAppender(outputs: Outputs, settings: FileSettings): BuiltInAppender {
  const { file, layout } = settings;
  let context: AppenderContext | undefined;
  let lease: FileLease | undefined;
  const user: FileUser = { ...settings, fail: (error, events) => context?.fail(error, events) };
  return {
    target: file,

    activateOptions(given) {
      context = given;
      lease = outputs.lease(file, user);
      try {
        lease.output.open(!settings.append && lease.claimFirstUse());
      } catch (error) {
        // Not thrown: the appender is in service, and tries the file again for each event.
        given.fail(error);
      }
    },

    append(event) {
      if (lease) return lease.output.write(layout.format(event), event, user);
      // Closed, yet something still logs, such as an exit listener. It gets its line, and no descriptor stays open.
      const brief = outputs.lease(file, user);
      try {
        brief.output.write(layout.format(event), event, user);
      } finally {
        brief.release();
      }
    },

    close() {
      lease?.release();
      lease = undefined;
    },
  };
}
