import { fingerprint } from "../bundles/source-folder.ts";

const POLL_MS = 200;
/** How long an archive or folder must stay as it is before it counts as copied. */
const SETTLE_MS = 500;

/**
 * Calls `onChange` with the paths that have come, changed or gone, once each has settled. Returns a way to stop.
 * While nothing happens it skips the insides of `node_modules`, which keeps the polling cheap.
 */
export function watchSources(
  list: () => readonly string[],
  onChange: (sources: readonly string[]) => Promise<unknown>,
): () => void {
  const known = new Map(list().map((source) => [source, look(source, false)]));
  const unsettled = new Map<string, { signature: string; since: number }>();
  let timer: NodeJS.Timeout | undefined = setTimeout(poll, POLL_MS).unref();

  async function poll(): Promise<void> {
    const settled: string[] = [];
    const present = new Set(list());
    for (const source of new Set([...present, ...known.keys(), ...unsettled.keys()])) {
      const glance = present.has(source) ? look(source, false) : undefined;
      const pending = unsettled.get(source);
      if (!pending && glance === known.get(source)) continue;
      const signature = look(source, true);
      if (pending?.signature !== signature) unsettled.set(source, { signature, since: performance.now() });
      else if (performance.now() - pending.since >= SETTLE_MS) {
        unsettled.delete(source);
        if (glance === undefined) known.delete(source);
        else known.set(source, glance);
        settled.push(source);
      }
    }
    if (settled.length > 0) await onChange(settled);
    if (timer) timer = setTimeout(poll, POLL_MS).unref();
  }

  return () => {
    clearTimeout(timer);
    timer = undefined;
  };
}

function look(source: string, isThorough: boolean): string {
  try {
    return fingerprint(source, isThorough);
  } catch {
    return "unreadable";
  }
}
