import type { Origin } from "@cruet/log-api";
import { RANK } from "@cruet/log-api/levels";
import { isError } from "@cruet/log-api/values";
import type { LibraryBridge } from "../bridge.ts";
import { formatCall } from "../fields.ts";
import { withoutTerminal } from "../terminal.ts";
import { wrapFactory } from "../wrap-factory.ts";

interface Debugger {
  (...args: unknown[]): void;
  enabled: boolean;
  log?: unknown;
}

interface Debug {
  (namespace: string): Debugger;
  log: unknown;
  formatters: Record<string, ((this: Debugger, value: unknown) => string) | undefined>;
}

export const debug: LibraryBridge = {
  packageName: "debug",
  mainFile: "src/index.js",
  majors: [2, 4],

  wrap(createDebug: Debug, bridging) {
    const printsToTerminal = createDebug.log;

    /** debug's own placeholders, such as `%o`, come before those of `util.format`. */
    function withFormatters(real: Debugger, [first, ...values]: readonly unknown[]): unknown[] {
      if (typeof first !== "string") return [first, ...values];
      let next = 0;
      const template = first.replace(/%([a-zA-Z%])/g, (placeholder, letter: string) => {
        const formatter = createDebug.formatters[letter];
        if (letter !== "%" && formatter && next < values.length && !isError(values[next])) {
          values[next] = formatter.call(real, values[next]);
          next++;
          return "%s";
        }
        if (letter !== "%") next++;
        return placeholder;
      });
      return [template, ...values];
    }

    function captured(namespace: string, origin: Origin): Debugger {
      const real = createDebug(namespace);
      const source = origin.source(String(namespace ?? "").replaceAll(":", "."));
      const wantsCentral = () => bridging.isOn && source.isEnabled(RANK.DEBUG);
      // With a `log` function of the bundle's own, DEBUG= goes on ruling what that gets.
      const wantsOwn = () => (!bridging.isOn || (real.log ?? createDebug.log) !== printsToTerminal) && real.enabled;
      const log = (...args: unknown[]) => {
        if (wantsCentral()) {
          const { message, error } = formatCall(withFormatters(real, args));
          source.write("DEBUG", message, error, source.binding, log);
        }
        if (wantsOwn()) (bridging.isOn ? withoutTerminal : (work: () => void) => work())(() => real(...args));
      };
      const forwarded = <Key extends keyof Debugger>(key: Key, get: () => Debugger[Key]) => ({
        get,
        set(value: Debugger[Key]) {
          real[key] = value;
        },
      });
      return Object.defineProperties(Object.setPrototypeOf(log, real), {
        enabled: forwarded("enabled", () => wantsCentral() || wantsOwn()),
        log: forwarded("log", () => real.log),
        extend: {
          value: (name: string, delimiter = ":") =>
            Object.assign(captured(namespace + delimiter + name, origin), { log: real.log }),
          writable: true,
        },
      });
    }

    return wrapFactory(createDebug, ([namespace], entry) => {
      const origin = bridging.isOn ? bridging.capture.callerOf(entry) : undefined;
      return origin ? captured(namespace, origin) : createDebug(namespace);
    });
  },
};
