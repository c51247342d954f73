import path from "node:path";

/** Whether `target` is `folder` or lies below it, going by the names alone. */
export function isInside(folder: string, target: string): boolean {
  const relative = path.relative(folder, target);
  return relative !== ".." && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

/** Enough to tell apart the things that one home holds. Not for secrets. */
export function uniqueSuffix(): string {
  return Math.random().toString(36).slice(2, 10).padEnd(8, "0");
}
