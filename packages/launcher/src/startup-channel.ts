import type { BundleFailure, ChannelHandler, Framework } from "@cruet/runtime";

/** How `cruet install` has a running container take up the startup list at once, and learns what came of it. */
export const STARTUP_CHANNEL = "startup";

export interface StartupOutcome {
  readonly id: number | undefined;
  readonly complaints: readonly string[];
}

export function serveStartupChanges(
  framework: Framework,
): ChannelHandler<{ readonly location: string }, StartupOutcome> {
  return async (connection) => {
    const { location = "" } = (await connection.receive()) ?? {};
    const failures: BundleFailure[] = [];
    const note = (failure: BundleFailure) => failures.push(failure);
    framework.events.on("failure", note);
    await framework.admin.followStartupList().finally(() => framework.events.off("failure", note));

    const bundle = framework.bundleAt(location);
    const isAboutIt = (failure: BundleFailure) =>
      failure.bundle ? failure.bundle.id === bundle?.identity.id : failure.message.includes(location);
    const complaints = [...failures, ...framework.failures()].filter(isAboutIt).map(({ message }) => message);
    await connection.send({ id: bundle?.identity.id, complaints: [...new Set(complaints)] });
  };
}
