import type { LogOperations } from "@cruet/log-commands/operations";
import type { Framework } from "@cruet/runtime";
import type { NamedMBean } from "./jolokia/agent.ts";

/** What the server shows and steers. */
export interface Managed {
  readonly framework: Framework;
  /** `karaf.name`. */
  readonly instance: string;
  /** Throws while the log commands are not running. */
  log(): LogOperations;
  mbeans(): readonly NamedMBean[];
}
