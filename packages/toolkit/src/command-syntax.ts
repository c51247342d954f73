export interface OptionSyntax {
  readonly description?: string;
  readonly short?: string;
  /** The name of the option's value, as help shows it. Without one, the option is a switch. */
  readonly value?: string;
  /** The values that tab completion offers. */
  readonly complete?: () => Iterable<string>;
}

export interface ArgumentSyntax {
  readonly name: string;
  readonly description?: string;
  readonly optional?: boolean;
  /** Takes all remaining words. With "verbatim", even those that look like options. */
  readonly rest?: true | "verbatim";
  /** The values that tab completion offers. */
  readonly complete?: () => Iterable<string>;
}

export interface CommandSyntax {
  readonly name: string;
  readonly description?: string;
  readonly options?: Readonly<Record<string, OptionSyntax>>;
  readonly arguments?: readonly ArgumentSyntax[];
}
