export interface Position {
  readonly file: string;
  readonly line?: number;
}

/** A mistake in something a user wrote, with the way out. Neither sentence has its final full stop. */
export interface Problem {
  readonly severity: "error" | "warning";
  readonly at?: Position;
  readonly cause: string;
  readonly fix: string;
}

export type Report = (problem: Problem) => void;

export function mistake(at: Position | undefined, cause: string, fix: string): Problem {
  return { severity: "error", at, cause, fix };
}

export function warning(at: Position | undefined, cause: string, fix: string): Problem {
  return { severity: "warning", at, cause, fix };
}

export function describePosition({ file, line }: Position): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** `file:line: problem. Fix.` */
export function describeProblem({ at, cause, fix }: Problem): string {
  return `${at ? `${describePosition(at)}: ` : ""}${sentence(cause)} ${sentence(fix)}`;
}

function sentence(text: string): string {
  return /[.?!]$/.test(text) ? text : `${text}.`;
}

/** A problem that ends the work at hand. Its message says it all, so it is shown without a stack trace. */
export class ProblemError extends Error {
  override readonly name = "ProblemError";
  readonly problem: Problem;

  constructor(at: Position | undefined, cause: string, fix: string, options?: ErrorOptions) {
    const problem = mistake(at, cause, fix);
    super(describeProblem(problem), options);
    this.problem = problem;
  }
}

// By name, because each bundle carries its own copy of this class.
export function isProblemError(error: unknown): error is ProblemError {
  return error instanceof Error && error.name === "ProblemError";
}

/** The problem that an error carries, placed at `at` if it has no place of its own. Other errors are thrown on. */
export function problemOf(error: unknown, at?: Position): Problem {
  if (!isProblemError(error)) throw error;
  return { ...error.problem, at: error.problem.at ?? at };
}

/** Runs `work`, and gives a ProblemError that has no place of its own the place `at`. */
export function rethrowAt<Result>(at: Position, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const problem = problemOf(error, at);
    throw new ProblemError(problem.at, problem.cause, problem.fix);
  }
}
