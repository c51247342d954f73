import type { Capture } from "@cruet/log-api";
import { APPENDER_NAME_PROPERTY, CAPTURE_SERVICE, KEEPER_PROPERTY } from "@cruet/log-api/service-names";
import type { BundleContext, BundleIdentity, Checker, ConfigurationValues, Framework } from "@cruet/runtime";
import { FRAMEWORK_SERVICE, requireService } from "@cruet/runtime/service-names";
import { mistake } from "@cruet/toolkit";
import { BRIDGES_PID, Bridges, enabledBridges } from "./bridges.ts";
import { logFrameworkEvents } from "./osgi/framework-events.ts";
import { LogReader } from "./osgi/log-reader.ts";
import { createLogService } from "./osgi/log-service.ts";

// Outside start(), so that after a restart of this bundle the loggers that it had taken are its again.
const bridges = new Bridges();

export function start(context: BundleContext): void {
  const framework = requireService<Framework>(context, FRAMEWORK_SERVICE);
  const capture = requireService<Capture>(context, CAPTURE_SERVICE);

  if (!capture.isBridged) {
    context.onStop(() => bridges.set(capture, []));
    context.watchConfiguration(BRIDGES_PID, (values) => bridges.set(capture, enabledIn(framework, values)));
  }

  const perBundle = { "service.scope": "bundle" };
  const named = (...names: string[]) => names.flatMap((name) => [`org.osgi.service.log.${name}`, name]);
  const feed = (service: object, properties: object) =>
    context.registerService("org.ops4j.pax.logging.spi.PaxAppender", service, {
      [APPENDER_NAME_PROPERTY]: "LogReader",
      ...properties,
    });
  const reader = new LogReader((doAppend) => feed({ doAppend }, {}).unregister);
  context.registerService(
    named("LogService", "LoggerFactory"),
    { getService: (bundle: BundleIdentity) => createLogService(capture.originOf(bundle)) },
    perBundle,
  );
  context.registerService(named("LogReaderService"), reader, perBundle);
  feed(reader, { [KEEPER_PROPERTY]: true });
  context.onStop(logFrameworkEvents(framework, capture));
}

export const check: Checker = (framework) =>
  void enabledIn(framework, framework.configurations.read(BRIDGES_PID).values);

function enabledIn({ configurations, report }: Framework, values: ConfigurationValues): string[] {
  return enabledBridges(values, (key, cause, fix) =>
    report(mistake(configurations.positionOf(BRIDGES_PID, key), cause, fix)),
  );
}
