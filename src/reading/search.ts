/** The search for items in one input: which candidates are tried in which round, and which failures end it. */
import { ignoreTslError, TslError } from '../base/errors.ts';
import { enforceBundleLimit, enforceInputLimit } from '../base/limits.ts';
import type { Kind } from '../codecs/codec.ts';
import { rowOf } from '../codecs/registry.ts';
import { kindByLabel, fragmentOf, ancestryOf, type Fragment, type Candidate } from './candidate.ts';
import { openCandidate, type OpenedItem, type ReadOptions } from './open.ts';
import { isOpensslLabel } from './pem.ts';
import type { Alternative } from './pick.ts';
import { standingOf } from './standing.ts';
import { readStrictly, type StrictReading } from './strict.ts';

/**
 * Throws if the input is too large. Bundles and CRLs may be far larger than a file that is searched for other kinds.
 */
export function enforceLimitFor(kinds: readonly Kind[], { length }: Buffer): void {
  const mayBeLarge = kinds.every((kind) => kind === 'certificate' || kind === 'crl' || kind === 'pkcs7');
  (mayBeLarge ? enforceBundleLimit : enforceInputLimit)(length);
}

/** Sorts the candidates of different rounds. Those within one part of the input are in order already. */
export function inFileOrder(candidates: readonly Candidate[]): Candidate[] {
  const offset = ({ fragment }: Candidate): number => ancestryOf(fragment)[1]?.offset ?? 0;
  return candidates.toSorted((a, b) => offset(a) - offset(b));
}

const isLive = (candidate: Candidate): boolean => standingOf(candidate) !== 'disabled';
const isWrongKind = ({ code }: TslError): boolean => code.startsWith('is-') || code === 'wrong-type';

export class Search {
  /** The error says why the first candidate that was skipped gave no item. */
  firstError: TslError | undefined;
  /** True if a live candidate without a label, which may have been of a wanted kind, was skipped as damaged. */
  hasSkippedDamage = false;
  readonly #input: Fragment;
  readonly #size: number;
  readonly #kinds: readonly Kind[];
  readonly #options: ReadOptions;
  readonly #strict: StrictReading;
  readonly #candidates: Partial<Record<keyof StrictReading, Candidate[]>> = {};
  #unwrap: ((fragment: Fragment) => Candidate[]) | undefined;

  constructor(input: Buffer, kinds: readonly Kind[], options: ReadOptions) {
    enforceLimitFor(kinds, input);
    this.#input = fragmentOf(input);
    this.#size = input.length;
    this.#kinds = kinds;
    this.#options = options;
    const { format } = options;
    const isAssumed = format !== undefined && 'assume' in rowOf(format);
    const { found, rest }: StrictReading = isAssumed
      ? { found: [{ fragment: this.#input, bytes: () => input }], rest: [] }
      : readStrictly(this.#input, input);
    // PEM embedded in another format takes precedence, unless the caller required a format other than PEM.
    const whole = found.filter((entry) => 'bytes' in entry && entry.label === undefined);
    this.#strict = { found: whole.length > 0 && (format ?? 'PEM') !== 'PEM' ? whole : found, rest };
  }

  /**
   * Yields the candidates in three rounds: those where OpenSSL would look, those in the remaining text, and those that
   * are disabled. A clean file needs only the first round. The last is left out if a live item was taken, or if one
   * may exist and is damaged.
   */
  async *rounds(hasTaken = (): boolean => false): AsyncGenerator<Candidate[]> {
    yield (await this.#candidatesIn('found')).filter(isLive);
    yield (await this.#candidatesIn('rest')).filter(isLive);
    if (!hasTaken() && !this.hasSkippedDamage) yield this.#searched().filter((candidate) => !isLive(candidate));
  }

  /** Returns the items in a candidate, or undefined if it is skipped. */
  open(candidate: Candidate, wanted: 'first' | 'all'): Promise<OpenedItem[] | undefined> {
    return openCandidate(candidate, this.#kinds, this.#options, wanted).catch((error: unknown) => {
      this.#skip(candidate, error);
      return undefined;
    });
  }

  /** Lists the live items without asking for a pass phrase, so a container counts as one unless it was read whole. */
  async alternativesTo(chosen: Candidate, taken: readonly OpenedItem[]): Promise<Alternative[]> {
    const kinds = [...this.#kinds, 'pkcs12', 'keystore'] as const;
    const parts = await Promise.all([this.#candidatesIn('found'), this.#candidatesIn('rest')]).catch(ignoreTslError);
    const alternatives: Alternative[] = [];
    for (const candidate of inFileOrder(parts?.flat().filter(isLive) ?? [])) {
      const isTaken = candidate === chosen;
      const isWhole = isTaken && taken[0]?.format !== 'P12';
      const items = isWhole ? taken : await openCandidate(candidate, kinds, this.#options).catch(ignoreTslError);
      for (const item of items ?? []) alternatives.push({ ...item, isTaken });
    }
    return alternatives;
  }

  async #candidatesIn(part: keyof StrictReading): Promise<Candidate[]> {
    const entries: readonly (Candidate | Fragment)[] = this.#strict[part];
    if (entries.some((entry) => 'text' in entry))
      this.#unwrap ??= (await import('./unwrap.ts')).createUnwrapper(this.#size);
    return (this.#candidates[part] ??= entries.flatMap((entry) =>
      'text' in entry ? (this.#unwrap?.(entry) ?? []) : entry,
    ));
  }

  /** Returns the names of the fields that hold sound blocks. A file of nothing but blocks has none. */
  async fields(): Promise<ReadonlyMap<Candidate | Fragment, string | undefined>> {
    return this.#strict.rest.length > 0 ? (await import('./unwrap.ts')).fieldsOfBlocks(this.#strict) : new Map();
  }

  #searched(): Candidate[] {
    return Object.values(this.#candidates).flat();
  }

  /** Returns the first block of this kind that OpenSSL can read as it is. */
  soundBlockOf(kind: Kind): Candidate | undefined {
    return this.#strict.found.find(
      (entry): entry is Candidate =>
        'bytes' in entry && isOpensslLabel(entry.label ?? '') && kindByLabel(entry) === kind,
    );
  }

  /**
   * Records why a candidate gave no item, or throws the error if it ends the search. A damaged block of a wanted kind
   * is never skipped in favour of a later one, unless it is a certificate or request that was only a source for a key.
   */
  #skip(candidate: Candidate, error: unknown): void {
    if (!(error instanceof TslError)) throw error;
    const { code } = error;
    if (code === 'wrong-passphrase' || code === 'no-passphrase' || code === 'wrong-format' || code === 'usage')
      throw error;
    const labelled = kindByLabel(candidate);
    const isFallback = (labelled === 'certificate' || labelled === 'request') && this.#kinds.includes('private');
    if (labelled && this.#kinds.includes(labelled) && !isFallback && !isWrongKind(error)) throw error;

    const mayBeWanted = !labelled && (code === 'damaged' || code === 'truncated');
    if (mayBeWanted && isLive(candidate)) this.hasSkippedDamage = true;
    this.firstError ??= error;
  }

  /** Returns the error for an input in which no item was found. */
  async failure(): Promise<TslError> {
    return this.firstError ?? (await import('./diagnoses.ts')).diagnoseText(this.#input.text, this.#kinds);
  }

  /** Lists what the input holds besides the candidates that were taken. */
  othersThan(taken: ReadonlySet<Candidate>): (Kind | 'text')[] {
    const { found, rest } = this.#strict;
    const hasText =
      (found.length > 0 && rest.length > 0) ||
      [...taken].some(({ fragment }) => ancestryOf(fragment).some(({ hasSurroundingText }) => hasSurroundingText));
    const others = this.#searched()
      .filter((candidate) => !taken.has(candidate))
      .map((candidate) => kindByLabel(candidate) ?? 'text');
    return hasText ? [...others, 'text'] : others;
  }
}
