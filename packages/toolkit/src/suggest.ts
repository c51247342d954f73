/** The candidate that `typed` is most likely a misspelling of, if any is near enough. */
export function closest(typed: string, candidates: Iterable<string>): string | undefined {
  const wanted = typed.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.max(1, Math.floor(wanted.length / 3))) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) >= bestDistance) continue;
    const distance = editDistance(wanted, candidate.toLowerCase(), bestDistance);
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** Suggests a fix for an unknown word: the likely spelling, or else `otherwise`, or else a list of the choices. */
export function didYouMean(typed: string, candidates: Iterable<string>, otherwise?: string): string {
  const choices = [...candidates];
  const guess = closest(typed, choices);
  if (guess !== undefined) return `Did you mean "${guess}"?`;
  return otherwise ?? (choices.length > 0 ? `Use one of: ${choices.join(", ")}` : "Remove it");
}

/** Counts insertions, deletions, replacements and swaps of neighbours. It gives up once they must come to `limit`. */
function editDistance(a: string, b: string, limit: number): number {
  const width = b.length + 1;
  const table = new Uint32Array((a.length + 1) * width);
  const at = (i: number, j: number) => table[i * width + j] ?? 0;
  for (let i = 0; i <= a.length; i++) {
    let least = limit;
    for (let j = 0; j <= b.length; j++) {
      let distance = i + j;
      if (i > 0 && j > 0) {
        distance = Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1));
      }
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        distance = Math.min(distance, at(i - 2, j - 2) + 1);
      }
      table[i * width + j] = distance;
      least = Math.min(least, distance);
    }
    if (least === limit) return limit;
  }
  return at(a.length, b.length);
}
