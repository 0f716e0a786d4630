/** From the bytes of a file to the items in it: strictly first, then through the unwrappers. */
import { TslError } from '../base/errors.ts';
import { enforceBundleLimit, enforceInputLimit } from '../base/limits.ts';
import type { Kind } from '../codecs/codec.ts';
import { kindByLabel, fragmentOf, ancestryOf, type Fragment, type Candidate } from './candidate.ts';
import { openCandidate, type OpenedItem, type ReadOptions } from './open.ts';
import { isOpensslLabel } from './pem.ts';
import { readStrictly, type StrictReading } from './strict.ts';

export interface Item extends OpenedItem {
  /** What else the input holds. Nothing, if the items that were read were the whole file. */
  readonly others: readonly (Kind | 'text')[];
}

/** When nothing serves, what is most worth telling about. */
const NEAREST: readonly (Kind | undefined)[] = ['private', 'public', 'certificate', 'request', 'parameters', undefined];
/** A candidate whose label promises nothing costs a parse, so only so many are tried. */
const MOST_MISSES = 256;

/** Bundles and CRLs may be far larger than a file that is searched for anything else. */
export function enforceLimitFor(kinds: readonly Kind[], { length }: Buffer): void {
  const mayBeLarge = kinds.every((kind) => kind === 'certificate' || kind === 'crl' || kind === 'pkcs7');
  (mayBeLarge ? enforceBundleLimit : enforceInputLimit)(length);
}

/** The candidates of one input, in two rounds: where OpenSSL would look, and the rest. A clean file needs only the first. */
class Search {
  readonly #input: Fragment;
  readonly #size: number;
  readonly #strict: StrictReading;
  #candidates: Candidate[] = [];
  #unwrap: ((fragment: Fragment) => Candidate[]) | undefined;

  constructor(input: Buffer, kinds: readonly Kind[], { format }: ReadOptions) {
    enforceLimitFor(kinds, input);
    [this.#input, this.#size] = [fragmentOf(input), input.length];
    const { found, rest } = readStrictly(this.#input, input);
    // PEM within another format comes first, unless that format was demanded.
    const whole = found.filter((entry) => 'bytes' in entry && entry.label === undefined);
    this.#strict = { found: whole.length > 0 && (format ?? 'PEM') !== 'PEM' ? whole : found, rest };
  }

  async candidates(round: keyof StrictReading): Promise<Candidate[]> {
    const entries: readonly (Candidate | Fragment)[] = this.#strict[round];
    if (entries.some((entry) => 'text' in entry)) this.#unwrap ??= (await import('./unwrap.ts')).unwrapper(this.#size);
    const candidates = entries.flatMap((entry) => ('text' in entry ? (this.#unwrap?.(entry) ?? []) : entry));
    this.#candidates = this.#candidates.concat(candidates);
    return candidates;
  }

  othersThan(taken: ReadonlySet<Candidate>): Item['others'] {
    const { found, rest } = this.#strict;
    const hasText =
      (found.length > 0 && rest.length > 0) ||
      [...taken].some(({ fragment }) => ancestryOf(fragment).some(({ hasNeighbours }) => hasNeighbours));
    const others = this.#candidates
      .filter((candidate) => !taken.has(candidate))
      .map((candidate) => kindByLabel(candidate) ?? 'text');
    return hasText ? [...others, 'text'] : others;
  }

  async nothingFound(kinds: readonly Kind[]): Promise<TslError> {
    return (await import('./diagnoses.ts')).diagnoseText(this.#input.text, kinds);
  }
}

/** One item, of the earliest of `kinds` that the input has. The content decides, and labels only set the order. */
export async function readItem(input: Buffer, kinds: readonly Kind[], options: ReadOptions): Promise<Item> {
  const search = new Search(input, kinds, options);
  const order = [...kinds, ...NEAREST];
  // OpenSSL passes over a label that it does not know, such as OpenSSH's, and what has no name at all comes last.
  const rank = (candidate: Candidate): number =>
    [...order, kindByLabel(candidate)].indexOf(kindByLabel(candidate)) +
    (candidate.label && !isOpensslLabel(candidate.label) ? 0.5 : 0);
  let complaint: TslError | undefined;
  for (const round of ['found', 'rest'] as const) {
    let misses = 0;
    for (const candidate of (await search.candidates(round)).sort((a, b) => rank(a) - rank(b))) {
      const labelled = kindByLabel(candidate);
      if (!(labelled && kinds.includes(labelled)) && ++misses > MOST_MISSES) break;
      try {
        for await (const opened of openCandidate(candidate, kinds, options))
          return { ...opened, others: [...opened.beside, ...search.othersThan(new Set([candidate]))] };
      } catch (error) {
        if (!(error instanceof TslError) || isDecisive(error, labelled, kinds)) throw error;
        complaint ??= error;
      }
    }
  }
  throw complaint ?? (await search.nothingFound(kinds));
}

/** Every item of these kinds, in the order of the file. */
export async function readItems(
  input: Buffer,
  kinds: readonly Kind[],
  options: ReadOptions,
): Promise<[Item, ...Item[]]> {
  const search = new Search(input, kinds, options);
  const [found, taken]: [{ opened: OpenedItem; offset: number }[], Set<Candidate>] = [[], new Set()];
  let complaint: TslError | undefined;
  for (const round of ['found', 'rest'] as const) {
    for (const candidate of await search.candidates(round)) {
      const labelled = kindByLabel(candidate);
      if (labelled && !kinds.includes(labelled) && complaint) continue;
      try {
        for await (const opened of openCandidate(candidate, kinds, options))
          found.push({ opened, offset: ancestryOf(candidate.fragment)[1]?.offset ?? 0 });
        taken.add(candidate);
      } catch (error) {
        if (!(error instanceof TslError) || isDecisive(error, labelled, kinds)) throw error;
        complaint ??= error;
      }
    }
  }
  const others = search.othersThan(taken);
  const [first, ...rest] = found
    .sort((a, b) => a.offset - b.offset)
    .map(({ opened }) => ({ ...opened, others: opened.beside.length > 0 ? [...opened.beside, ...others] : others }));
  if (!first) throw complaint ?? (await search.nothingFound(kinds));
  return [first, ...rest];
}

/** A damaged item is never passed over in favour of a later one, unless it could only have stood in for a key. */
function isDecisive({ code }: TslError, labelled: Kind | undefined, kinds: readonly Kind[]): boolean {
  if (code === 'wrong-passphrase' || code === 'no-passphrase' || code === 'wrong-format') return true;
  if (code.startsWith('is-') || code === 'wrong-type' || !labelled || !kinds.includes(labelled)) return false;
  return !(labelled === 'certificate' || labelled === 'request') || !kinds.includes('private');
}
