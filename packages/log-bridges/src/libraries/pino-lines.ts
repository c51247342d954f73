// Reads an event back from the line that pino has finished, so that whatever pino has redacted or serialized stays so.
import os from "node:os";
import { isError, setField } from "@cruet/log-api/values";
import { type EventContent, type Fields, isStructure, nameIn, parseObject, splitRecord } from "../fields.ts";
import { withOwnMessages, withoutHiddenValues } from "../masked-errors.ts";
import { withoutColor } from "../terminal.ts";
import { flatValueOf, type Member, membersOf, parseExactly } from "./pino-json.ts";
import type { Logger, Metadata, Pino } from "./pino-types.ts";

const NO_KEYS = new Set<string>();
const MAX_ERRORS = 100;
/** The sign of an object that may stand for an error. */
const STACK_MEMBER = '"stack":"';
const [PID, HOSTNAME] = [String(process.pid), JSON.stringify(os.hostname())];

/** The keys of one logger and its children, and how they write a line. */
export class LineReader {
  readonly messageKey: string;
  readonly #errorKey: string;
  readonly #nestedKey: string | null;
  readonly #pino: Pino;
  readonly #symbols: Pino["symbols"];
  /** The length of the bindings that the root was made with, among which pino puts its `pid` and `hostname`. */
  readonly #baseLength: number;
  /** They are known by their source, since pino-http and Fastify may bring another copy of them. */
  readonly #stockSerializers: ReadonlySet<string>;

  constructor(pino: Pino, root: Logger) {
    this.#pino = pino;
    this.#symbols = pino.symbols;
    this.messageKey = root[pino.symbols.messageKeySym];
    this.#errorKey = root[pino.symbols.errorKeySym] ?? "err";
    this.#nestedKey = root[pino.symbols.nestedKeySym];
    this.#baseLength = root[pino.symbols.chindingsSym].length;
    this.#stockSerializers = new Set([pino.stdSerializers.err, pino.stdSerializers.errWithCause].map(String));
  }

  /** The name is read back, since it may be redacted. `bindings()` would throw at a key that pino has not escaped. */
  nameOf(logger: Logger): string | undefined {
    const name = this.#bindingsOf(logger).findLast(({ key }) => key === "name");
    return name?.json[0] === '"' ? nameIn(flatValueOf(name.json)) : undefined;
  }

  #bindingsOf(logger: Logger): Member[] {
    return membersOf(`{${logger[this.#symbols.chindingsSym]}}`) ?? [];
  }

  /** Whether a message by itself reaches the line as it is, and with no other field than the bindings. */
  isPlain(logger: Logger): boolean {
    const { mixinSym, serializersSym } = this.#symbols;
    const key = this.messageKey;
    return !(logger[mixinSym] || logger[serializersSym][key] || this.#redactor(logger, key) || this.#rewrites(logger));
  }

  /** The fields of a plain logger's call as they would come back from the line, if that is known without making it. */
  plainFields(logger: Logger, object: Fields): { fields: Fields; jsonKeys: string[] | undefined } | undefined {
    if (this.#nestedKey || Object.getPrototypeOf(object) !== Object.prototype) return undefined;
    const { serializersSym, stringifySym, stringifySafeSym } = this.#symbols;
    const serializers = logger[serializersSym];
    const keys = Object.keys(object);
    for (const key of keys) {
      if (key === this.messageKey || key === this.#errorKey) return undefined;
      if (serializers[key] || this.#redactor(logger, key)) return undefined;
    }
    const fields: Fields = {};
    let jsonKeys: string[] | undefined;
    for (const key of keys) {
      const value = object[key];
      if (typeof value === "string" || typeof value === "boolean" || Number.isFinite(value))
        setField(fields, key, value);
      else if (typeof value === "object" && !isError(value)) {
        const json: string | undefined = logger[stringifySym](value, logger[stringifySafeSym]);
        if (json === undefined) continue;
        if (json.includes(STACK_MEMBER)) return undefined;
        setField(fields, key, flatValueOf(json));
        if (!isStructure(json)) continue;
        if (jsonKeys) jsonKeys.push(key);
        else jsonKeys = [key];
      } else if (value !== undefined) return undefined;
    }
    return { fields, jsonKeys };
  }

  /** `name` is the logger's. As a binding it is no field. */
  readBindings(logger: Logger, name: string | undefined): EventContent {
    return this.#contentOf(this.#bindingsOf(logger), 1, Number.POSITIVE_INFINITY, name, logger, {});
  }

  read(line: string, { lastLogger: logger, lastLevel, lastTime, lastObj }: Metadata, name?: string): EventContent {
    const { lsCacheSym, timeSliceIndexSym, chindingsSym } = this.#symbols;
    // A hook may have changed the line, so it need not be compact JSON any more, or JSON at all.
    const members = membersOf(line) ?? membersOf(JSON.stringify(parseObject(line) ?? null));
    if (!members) return { message: withoutColor(line.trimEnd()) };
    const bindingsAt = String(logger[lsCacheSym][lastLevel]).length + logger[timeSliceIndexSym] + lastTime.length;
    return this.#contentOf(members, bindingsAt, bindingsAt + logger[chindingsSym].length, name, logger, lastObj);
  }

  /** A line has the level and the time, the bindings, the call's fields, and the message. A key's place says whose it is. */
  #contentOf(
    members: Member[],
    bindingsAt: number,
    callAt: number,
    name: string | undefined,
    logger: Logger,
    given: Fields,
  ): EventContent {
    const fields: Fields = {};
    let jsonKeys: string[] | undefined;
    let errors: Fields | undefined;
    let message: unknown;
    let boundName: unknown;
    for (const member of this.#nestedKey ? this.#unnested(members, callAt) : members) {
      const { key, json, offset } = member;
      if (offset < bindingsAt && (key === "level" || key === "time")) continue;
      const isBinding = offset < callAt;
      const isBase = offset < bindingsAt + this.#baseLength;
      if (isBase && ((key === "pid" && json === PID) || (key === "hostname" && json === HOSTNAME))) continue;
      if (isBinding && key === "name") boundName = flatValueOf(json);
      else if (key === this.messageKey) {
        if (message !== undefined) fields[key] = message;
        message = flatValueOf(json);
      } else {
        const error = json[0] === "{" ? this.#errorIn(member, isBinding ? undefined : given, logger) : undefined;
        if (!error) {
          // A call's field takes the place of a binding with the same key.
          if (jsonKeys && Object.hasOwn(fields, key)) jsonKeys = jsonKeys.filter((other) => other !== key);
          if (isStructure(json)) {
            jsonKeys ??= [];
            jsonKeys.push(key);
          }
          setField(fields, key, flatValueOf(json));
        } else errors = key === this.#errorKey ? { [key]: error, ...errors } : { ...errors, [key]: error };
      }
    }
    if (boundName !== undefined && boundName !== name) fields.name ??= boundName;
    message = withOwnMessages(String(message ?? ""), dataOf(given, this.#errorKey));
    if (!errors) return { message: withoutColor(message as string), fields, jsonKeys };

    for (const key in errors) if (key !== this.#errorKey) message = withOwnMessages(message, dataOf(given, key));
    const { fields: details, jsonKeys: inDetails, error } = splitRecord(errors, NO_KEYS);
    if (inDetails) jsonKeys = [...(jsonKeys ?? []), ...inDetails];
    return { message: withoutColor(message as string), fields: Object.assign(fields, details), jsonKeys, error };
  }

  /** What is under `nestedKey` comes out of it. A key that the line has already gets that as a prefix. */
  #unnested(members: Member[], callAt: number): Member[] {
    return members.flatMap((outer) => {
      const inner = outer.key === this.#nestedKey && outer.offset >= callAt ? membersOf(outer.json) : undefined;
      const isTaken = (key: string) => members.some((other) => other !== outer && other.key === key);
      return (
        inner?.map(({ key, json }) => ({
          key: isTaken(key) ? `${outer.key}.${key}` : key,
          json,
          offset: outer.offset,
        })) ?? outer
      );
    });
  }

  /** The error that a member stands for: itself if nothing masks it, and otherwise what was written of it. */
  #errorIn({ key, json }: Member, given: Fields | undefined, logger: Logger): unknown {
    const error = given && dataOf(given, key);
    if (!isError(error) && !json.includes(STACK_MEMBER)) return undefined;
    try {
      if (isError(error) && !this.#masks(logger, key, error)) return error;
      const written = withoutHiddenValues(parseExactly(json), error) as Fields;
      const { stack, message } = written;
      // An object that only looks like an error stays a field, since a trace that lacks its message would lose that.
      const isTrace = typeof stack === "string" && typeof message === "string" && stack.includes(message);
      return isError(error) || (isTrace && stack) ? written : undefined;
    } catch {
      return undefined;
    }
  }

  #masks(logger: Logger, key: string, error: Error): boolean {
    const serializers = logger[this.#symbols.serializersSym];
    const serializer = serializers[key] ?? (key === this.#errorKey ? serializers.err : undefined);
    if (this.#rewrites(logger) || (serializer && !this.#stockSerializers.has(String(serializer)))) return true;
    const redact = this.#redactor(logger, key);
    if (!redact) return false;
    // The central log shows more of a cause than pino does, so `redact` must find nothing there either.
    const { err, errWithCause = err } = this.#pino.stdSerializers;
    const family = new Set([error]);
    for (const { cause, errors } of family as Set<AggregateError>) {
      if (family.size > MAX_ERRORS) return true;
      for (const inner of [cause, errors].flat()) if (isError(inner)) family.add(inner);
    }
    const forms = [...family].flatMap((one) => [err(one), errWithCause(one), { ...one, cause: one.cause }]);
    return forms.some((form) => redact(form) !== logger[this.#symbols.stringifySym](form));
  }

  #redactor(logger: Logger, key: string): ((value: unknown) => string) | undefined {
    const stringifiers = logger[this.#symbols.stringifiersSym];
    return stringifiers[key] ?? stringifiers[this.#symbols.wildcardFirstSym];
  }

  #rewrites(logger: Logger): boolean {
    return Boolean(logger[this.#symbols.formattersSym].log || logger[this.#symbols.hooksSym].streamWrite);
  }
}

/** A getter may throw. */
function dataOf(object: Fields, key: string): unknown {
  try {
    return object[key];
  } catch {
    return undefined;
  }
}
