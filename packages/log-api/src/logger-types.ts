/** Each `{}` in the message takes the next argument, surplus ones are appended, and a last Error is the throwable. */
export type LogMethod = (message: unknown, ...args: unknown[]) => void;

/** No method of a logger ever throws. */
export interface Logger {
  readonly name: string;
  readonly trace: LogMethod;
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
  readonly fatal: LogMethod;
  /** The same logger, with `fields` in the MDC of each event. */
  child(fields: Readonly<Record<string, unknown>>): Logger;
  /** The same logger, with a marker on each event, which `%marker` prints and marker filters match. */
  marked(marker: string): Logger;
  isTraceEnabled(): boolean;
  isDebugEnabled(): boolean;
  isInfoEnabled(): boolean;
  isWarnEnabled(): boolean;
  isErrorEnabled(): boolean;
  isFatalEnabled(): boolean;
}
