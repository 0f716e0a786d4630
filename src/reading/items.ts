/** Reads the items in a file, first strictly and then through the unwrappers. */
import { TslError } from '../base/errors.ts';
import { enforceBundleLimit, enforceInputLimit } from '../base/limits.ts';
import type { Kind } from '../codecs/codec.ts';
import { kindByLabel, fragmentOf, ancestryOf, type Fragment, type Candidate } from './candidate.ts';
import { openCandidate, type OpenedItem, type ReadOptions } from './open.ts';
import { isOpensslLabel } from './pem.ts';
import { readStrictly, type StrictReading } from './strict.ts';

/** An Item is something that was read from a file, such as a key or a certificate. */
export interface Item extends OpenedItem {
  /** The list names what else the input holds. It is empty if the items that were read make up the whole file. */
  readonly others: readonly (Kind | 'text')[];
}

/** If the input has no item of a wanted kind, the error describes the first of these kinds that it does have. */
const FALLBACK_KINDS: readonly (Kind | undefined)[] = [
  'private',
  'public',
  'certificate',
  'request',
  'parameters',
  undefined,
];
/** Each candidate without a wanted label costs a parse, so at most this many are tried. */
const MAX_MISSES = 256;

/**
 * Throws if the input is too large. Bundles and CRLs may be far larger than a file that is searched for other kinds.
 */
export function enforceLimitFor(kinds: readonly Kind[], { length }: Buffer): void {
  const mayBeLarge = kinds.every((kind) => kind === 'certificate' || kind === 'crl' || kind === 'pkcs7');
  (mayBeLarge ? enforceBundleLimit : enforceInputLimit)(length);
}

/**
 * A Search yields the candidates of one input in two rounds: first where OpenSSL would look, and then in the remaining
 * text. A clean file needs only the first round.
 */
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
    // PEM embedded in another format takes precedence, unless the caller required a format other than PEM.
    const whole = found.filter((entry) => 'bytes' in entry && entry.label === undefined);
    this.#strict = { found: whole.length > 0 && (format ?? 'PEM') !== 'PEM' ? whole : found, rest };
  }

  async candidates(round: keyof StrictReading): Promise<Candidate[]> {
    const entries: readonly (Candidate | Fragment)[] = this.#strict[round];
    if (entries.some((entry) => 'text' in entry))
      this.#unwrap ??= (await import('./unwrap.ts')).createUnwrapper(this.#size);
    const candidates = entries.flatMap((entry) => ('text' in entry ? (this.#unwrap?.(entry) ?? []) : entry));
    this.#candidates = this.#candidates.concat(candidates);
    return candidates;
  }

  othersThan(taken: ReadonlySet<Candidate>): Item['others'] {
    const { found, rest } = this.#strict;
    const hasText =
      (found.length > 0 && rest.length > 0) ||
      [...taken].some(({ fragment }) => ancestryOf(fragment).some(({ hasSurroundingText }) => hasSurroundingText));
    const others = this.#candidates
      .filter((candidate) => !taken.has(candidate))
      .map((candidate) => kindByLabel(candidate) ?? 'text');
    return hasText ? [...others, 'text'] : others;
  }

  async nothingFoundError(kinds: readonly Kind[]): Promise<TslError> {
    return (await import('./diagnoses.ts')).diagnoseText(this.#input.text, kinds);
  }
}

/**
 * Reads one item, preferring the kinds that come earlier in `kinds`. The content decides an item's kind, and labels
 * only set the order in which candidates are tried.
 */
export async function readItem(input: Buffer, kinds: readonly Kind[], options: ReadOptions): Promise<Item> {
  const search = new Search(input, kinds, options);
  const order = [...kinds, ...FALLBACK_KINDS];
  // OpenSSL skips labels that it does not know, such as OpenSSH's, so those rank lower. Unlabelled candidates come
  // last.
  const rank = (candidate: Candidate): number =>
    [...order, kindByLabel(candidate)].indexOf(kindByLabel(candidate)) +
    (candidate.label && !isOpensslLabel(candidate.label) ? 0.5 : 0);
  let firstError: TslError | undefined;
  for (const round of ['found', 'rest'] as const) {
    let misses = 0;
    for (const candidate of (await search.candidates(round)).sort((a, b) => rank(a) - rank(b))) {
      const labelled = kindByLabel(candidate);
      if (!(labelled && kinds.includes(labelled)) && ++misses > MAX_MISSES) break;
      try {
        for await (const opened of openCandidate(candidate, kinds, options))
          return { ...opened, others: [...opened.beside, ...search.othersThan(new Set([candidate]))] };
      } catch (error) {
        if (!(error instanceof TslError) || endsSearch(error, labelled, kinds)) throw error;
        firstError ??= error;
      }
    }
  }
  throw firstError ?? (await search.nothingFoundError(kinds));
}

/** Reads every item of the given kinds, in file order. */
export async function readItems(
  input: Buffer,
  kinds: readonly Kind[],
  options: ReadOptions,
): Promise<[Item, ...Item[]]> {
  const search = new Search(input, kinds, options);
  const found: { opened: OpenedItem; offset: number }[] = [];
  const taken = new Set<Candidate>();
  let firstError: TslError | undefined;
  for (const round of ['found', 'rest'] as const) {
    for (const candidate of await search.candidates(round)) {
      const labelled = kindByLabel(candidate);
      if (labelled && !kinds.includes(labelled) && firstError) continue;
      try {
        for await (const opened of openCandidate(candidate, kinds, options))
          found.push({ opened, offset: ancestryOf(candidate.fragment)[1]?.offset ?? 0 });
        taken.add(candidate);
      } catch (error) {
        if (!(error instanceof TslError) || endsSearch(error, labelled, kinds)) throw error;
        firstError ??= error;
      }
    }
  }
  const others = search.othersThan(taken);
  const [first, ...rest] = found
    .sort((a, b) => a.offset - b.offset)
    .map(({ opened }) => ({ ...opened, others: opened.beside.length > 0 ? [...opened.beside, ...others] : others }));
  if (!first) throw firstError ?? (await search.nothingFoundError(kinds));
  return [first, ...rest];
}

/**
 * Reports whether an error ends the search. A damaged item is never skipped in favour of a later one, unless it is a
 * certificate or request that was only a fallback source for a key.
 */
function endsSearch({ code }: TslError, labelled: Kind | undefined, kinds: readonly Kind[]): boolean {
  if (code === 'wrong-passphrase' || code === 'no-passphrase' || code === 'wrong-format') return true;
  if (code.startsWith('is-') || code === 'wrong-type' || !labelled || !kinds.includes(labelled)) return false;
  return !(labelled === 'certificate' || labelled === 'request') || !kinds.includes('private');
}
