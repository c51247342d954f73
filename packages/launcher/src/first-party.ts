import type { ImpliedBundle } from "@cruet/runtime";

const PAX_LOGGING = ["api", "service", "log4j1", "log4j2", "logback"].map(
  (name) => `org.ops4j.pax.logging/pax-logging-${name}`,
);

export const LOG_SERVICE_LOCATION = "mvn:cruet/log-service";

/** The bundles that ship with Cruet, and their default start levels. A home has each unless it says `= off`. */
export const FIRST_PARTY: readonly ImpliedBundle[] = [
  { group: "cruet", artifact: "log-service", level: 8, replaces: PAX_LOGGING },
  { group: "cruet", artifact: "appender-async", level: 8 },
  { group: "cruet", artifact: "appender-sift", level: 8 },
  { group: "cruet", artifact: "shell", level: 30 },
  { group: "cruet", artifact: "log-commands", level: 30 },
];
