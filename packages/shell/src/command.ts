// How a bundle adds a command. These types are published.
import type { CommandSyntax } from "@cruet/toolkit/command-syntax";

export const COMMAND_SERVICE = "cruet.command";

export interface Invocation {
  readonly args: readonly string[];
  /** By long name: the value, or true for a switch. */
  readonly options: Readonly<Record<string, string | true | undefined>>;
  /** What the command before the `|` writes, if there is one. */
  readonly input: AsyncIterable<string> | undefined;
  /** Whether the output goes straight to a terminal. */
  readonly isTerminal: boolean;
  /** Whether it may be coloured: on a terminal, and without `NO_COLOR`. */
  readonly useColor: boolean;
  /** The folder that the user is in, from which relative paths start. */
  readonly cwd: string;
  /** Aborted on Ctrl-C, when the reader has gone, and when the command's bundle stops. */
  readonly signal: { readonly aborted: boolean; addEventListener(type: "abort", listener: () => void): void };
  /** Resolves when the reader has room for more. */
  write(text: string): Promise<void>;
  /** Writes a line to standard error. */
  warn(line: string): void;
}

/** Register one as the service "cruet.command". */
export interface Command extends CommandSyntax {
  /** Other names. One that stands for the command with arguments has them after a space, as in "la -t 0". */
  readonly aliases?: readonly string[];
  /** A string that it returns is printed. If it throws, the command has failed. */
  run(invocation: Invocation): unknown;
}
