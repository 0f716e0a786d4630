const MAX_WORD_LENGTH = 40;

/** Returns the candidate of which `word` is most likely a misspelling, or undefined if none is close. */
export function closest(word: string, candidates: readonly string[]): string | undefined {
  let best: string | undefined;
  // A word that differs in every letter does not count as a misspelling.
  let bestDistance = word.length > MAX_WORD_LENGTH ? 0 : Math.min(3, word.length, 1 + Math.ceil(word.length / 4));
  for (const candidate of bestDistance > 0 ? candidates : []) {
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** Counts the insertions, deletions, substitutions and swaps of adjacent characters that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const table: number[][] = [];
  const at = (i: number, j: number): number => (i < 0 || j < 0 ? Math.max(i, j) + 1 : (table[i]?.[j] ?? 0));
  for (let i = 0; i < a.length; i++) {
    const row: number[] = [];
    table.push(row);
    for (let j = 0; j < b.length; j++) {
      const swap = i > 0 && j > 0 && a[i] === b[j - 1] && a[i - 1] === b[j] ? at(i - 2, j - 2) + 1 : Infinity;
      row.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + (a[i] === b[j] ? 0 : 1), swap));
    }
  }
  return at(a.length - 1, b.length - 1);
}
