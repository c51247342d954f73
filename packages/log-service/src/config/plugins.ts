import type { Bundle } from "@cruet/runtime";
import { errorMessage, ProblemError } from "@cruet/toolkit";
import { as, type Options } from "./options.ts";

/** A class that a fragment exports. */
export interface Plugin {
  readonly type: new () => Record<string, unknown>;
  readonly name: string;
  readonly fragment: string;
}

/** Set by the service, never by an option. */
const RESERVED = new Set(["constructor", "name", "layout"]);

/** The classes of the log service's fragments, by `<symbolic name>.<class>` or by the class's name alone. */
export class Plugins {
  readonly #plugins: Plugin[];

  constructor(fragments: Iterable<Bundle>) {
    this.#plugins = [...fragments].flatMap(({ identity, exports = {} }) => {
      const classes = Object.entries(exports).flatMap(([key, type]) =>
        typeof type === "function" && type.prototype
          ? [[key === "default" ? type.name : key, type as Plugin["type"]] as const]
          : [],
      );
      return [...new Map(classes)].map(([name, type]) => ({ type, name, fragment: identity.symbolicName }));
    });
  }

  names(): string[] {
    return this.#plugins.map(fullName);
  }

  /** More than one match means that the name is ambiguous. */
  matching(typed: string): Plugin[] {
    const exact = this.#plugins.filter((plugin) => fullName(plugin) === typed || plugin.name === typed);
    return exact.length > 0 ? exact : this.#plugins.filter(({ name }) => name.toLowerCase() === typed.toLowerCase());
  }
}

export function fullName({ fragment, name }: Plugin): string {
  return `${fragment}.${name}`;
}

/** Makes an instance, checks that it has `method`, and sets its fields from the options. */
export function instantiate(plugin: Plugin, method: string, options: Options): Record<string, unknown> {
  try {
    const instance = new plugin.type();
    if (typeof instance[method] !== "function") throw new Error(`it has no ${method}() method`);
    for (const [name, assign] of settersOf(instance)) {
      const value = options.get(name, readerFor(instance[name]));
      if (value !== undefined) assign(value);
      else if (options.text(name) === "" && typeof instance[name] === "string") assign("");
    }
    return instance;
  } catch (error) {
    throw new ProblemError(
      options.at,
      `${fullName(plugin)} cannot be used: ${errorMessage(error)}`,
      "Correct the class",
    );
  }
}

/** Public fields, `set` accessors, and methods in Java's style such as `setTarget`. */
function settersOf(instance: Record<string, unknown>): Map<string, (value: unknown) => void> {
  const setters = new Map<string, (value: unknown) => void>();
  for (let holder = instance; holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    for (const [key, { value, set, writable }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (RESERVED.has(key)) continue;
      if (typeof value === "function" && /^set[A-Z]/.test(key)) {
        setters.set(key.charAt(3).toLowerCase() + key.slice(4), (option) => value.call(instance, option));
      } else if (!setters.has(key) && (set || (writable && isSettable(value)))) {
        setters.set(key, (option) => Reflect.set(instance, key, option));
      }
    }
  }
  return setters;
}

function isSettable(value: unknown): boolean {
  return typeof value === "object" ? value === null || Array.isArray(value) : typeof value !== "function";
}

function readerFor(defaultValue: unknown): (text: string) => unknown {
  if (typeof defaultValue === "boolean") return as.boolean;
  if (Array.isArray(defaultValue)) return (text) => text.split(",").map((item) => item.trim());
  if (typeof defaultValue !== "number") return (text) => text;
  return (text) => {
    if (!Number.isNaN(Number(text))) return Number(text);
    if (/b$/i.test(text)) return as.size(text);
    throw new ProblemError(undefined, `"${text}" is not a number`, "Write one such as 10, 0.5 or 64KB");
  };
}
