import type { LogEvent } from "@cruet/log-api";
import type { BuiltInAppender } from "../config/dialect.ts";
import { follow, type Link } from "../routing/link.ts";

/** Hands each event to the one appender that its key names. Events with another key go to `otherwise`, or nowhere. */
export function routingAppender(
  keyOf: (event: LogEvent) => string,
  routes: ReadonlyMap<string, Link>,
  otherwise: Link | undefined,
): BuiltInAppender {
  return {
    append(event) {
      const link = (routes.size > 0 ? routes.get(keyOf(event)) : undefined) ?? otherwise;
      if (link) follow([link], event);
    },
  };
}
