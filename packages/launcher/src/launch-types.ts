import type { BundleContext } from "@cruet/runtime/api";

export interface LaunchOptions {
  /** The home folder. Defaults to `CRUET_HOME`, else the current folder. */
  readonly home?: string;
  /** `true` is `--clean`, and "all" is `--clean-all`. */
  readonly clean?: boolean | "all";
  /** Variables, as `-Dname=value` gives them. */
  readonly properties?: Readonly<Record<string, string>>;
}

export interface Container {
  /** The context of bundle 0, through which the host can get and register services. */
  readonly context: BundleContext;
  /** A message for each startup bundle that did not start. */
  readonly failures: readonly string[];
  /** Stops the bundles, flushes the log and gives up the home. Safe to call twice. */
  stop(): Promise<void>;
}
