/** From the bytes of a file to the items in it: strictly first, then through the unwrappers. */
import type { Kind } from '../codecs/codec.ts';
import { TslError } from '../base/errors.ts';
import { enforceBundleLimit, enforceInputLimit } from '../base/limits.ts';
import { openPlace, type Opened, type ReadOptions } from './open.ts';
import { isOpensslLabel } from './pem.ts';
import { claimOf, pieceOf, trailOf, type Piece, type Place } from './place.ts';
import { readStrictly, type StrictReading } from './strict.ts';

export interface Item extends Opened {
  /** What else the input holds. Nothing, if the items that were read were the whole file. */
  readonly others: readonly (Kind | 'text')[];
}

/** When nothing serves, what is most worth telling about. */
const NEAREST: readonly (Kind | undefined)[] = ['private', 'public', 'certificate', 'request', 'parameters', undefined];
/** A place whose label promises nothing costs a parse, so only so many are tried. */
const MOST_MISSES = 256;

/** Bundles and CRLs may be far larger than a file that is searched for anything else. */
export function enforceLimitFor(kinds: readonly Kind[], { length }: Buffer): void {
  const mayBeLarge = kinds.every((kind) => kind === 'certificate' || kind === 'crl' || kind === 'pkcs7');
  (mayBeLarge ? enforceBundleLimit : enforceInputLimit)(length);
}

/** The places of one input, in two rounds: where OpenSSL would look, and the rest. A clean file needs only the first. */
class Search {
  readonly #input: Piece;
  readonly #size: number;
  readonly #strict: StrictReading;
  #places: Place[] = [];
  #unwrap: ((piece: Piece) => Place[]) | undefined;

  constructor(input: Buffer, kinds: readonly Kind[], { format }: ReadOptions) {
    enforceLimitFor(kinds, input);
    [this.#input, this.#size] = [pieceOf(input), input.length];
    const { found, rest } = readStrictly(this.#input, input);
    // PEM within another format comes first, unless that format was demanded.
    const whole = found.filter((entry) => 'bytes' in entry && entry.label === undefined);
    this.#strict = { found: whole.length > 0 && (format ?? 'PEM') !== 'PEM' ? whole : found, rest };
  }

  async places(round: keyof StrictReading): Promise<Place[]> {
    const entries: readonly (Place | Piece)[] = this.#strict[round];
    if (entries.some((entry) => 'text' in entry)) this.#unwrap ??= (await import('./unwrap.ts')).unwrapper(this.#size);
    const places = entries.flatMap((entry) => ('text' in entry ? (this.#unwrap?.(entry) ?? []) : entry));
    this.#places = this.#places.concat(places);
    return places;
  }

  othersThan(taken: ReadonlySet<Place>): Item['others'] {
    const { found, rest } = this.#strict;
    const hasText =
      (found.length > 0 && rest.length > 0) ||
      [...taken].some(({ piece }) => trailOf(piece).some(({ hasNeighbours }) => hasNeighbours));
    const others = this.#places.filter((place) => !taken.has(place)).map((place) => claimOf(place) ?? 'text');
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
  const rank = (place: Place): number =>
    [...order, claimOf(place)].indexOf(claimOf(place)) + (place.label && !isOpensslLabel(place.label) ? 0.5 : 0);
  let complaint: TslError | undefined;
  for (const round of ['found', 'rest'] as const) {
    let misses = 0;
    for (const place of (await search.places(round)).sort((a, b) => rank(a) - rank(b))) {
      const claim = claimOf(place);
      if (!(claim && kinds.includes(claim)) && ++misses > MOST_MISSES) break;
      try {
        for await (const opened of openPlace(place, kinds, options))
          return { ...opened, others: [...opened.beside, ...search.othersThan(new Set([place]))] };
      } catch (error) {
        if (!(error instanceof TslError) || isDecisive(error, claim, kinds)) throw error;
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
  const [found, taken]: [{ opened: Opened; offset: number }[], Set<Place>] = [[], new Set()];
  let complaint: TslError | undefined;
  for (const round of ['found', 'rest'] as const) {
    for (const place of await search.places(round)) {
      const claim = claimOf(place);
      if (claim && !kinds.includes(claim) && complaint) continue;
      try {
        for await (const opened of openPlace(place, kinds, options))
          found.push({ opened, offset: trailOf(place.piece)[1]?.offset ?? 0 });
        taken.add(place);
      } catch (error) {
        if (!(error instanceof TslError) || isDecisive(error, claim, kinds)) throw error;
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
function isDecisive({ code }: TslError, claim: Kind | undefined, kinds: readonly Kind[]): boolean {
  if (code === 'wrong-passphrase' || code === 'no-passphrase' || code === 'wrong-format') return true;
  if (code.startsWith('is-') || code === 'wrong-type' || !claim || !kinds.includes(claim)) return false;
  return !(claim === 'certificate' || claim === 'request') || !kinds.includes('private');
}
