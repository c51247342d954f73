import { callingBundle } from "./call-site.ts";
import type { Logger } from "./logger-types.ts";
import { originOf } from "./origin.ts";

/**
 * A logger whose events carry the calling bundle's id, name and version. Dots in the name make the hierarchy; without
 * a name it is the bundle's symbolic name. Finding the caller costs microseconds, so keep the logger.
 */
export function getLogger(name?: string): Logger {
  return originOf(callingBundle(getLogger)).logger(name == null ? undefined : String(name));
}
