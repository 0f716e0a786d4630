/**
 * The links by which OpenSSL finds a certificate or a CRL in a folder: HASH.0, HASH.1, ... and HASH.r0, ...
 * A search stops at the first number that is missing, so there may be no gap.
 */
import type { Name } from '../../asn1/modules/x509.ts';
import type { ByteString } from '../../base/byte-string.ts';
import { memoized } from '../../base/collections.ts';
import { nameHash } from '../names/distinguished.ts';

/** A Linkable is a file with one certificate, linked by its subject, or with one CRL, linked by its issuer. */
export interface Linkable {
  readonly file: ByteString;
  readonly kind: 'certificate' | 'crl';
  readonly name: Name;
}

/** An ExistingEntry is an entry of the folder that already has the name of a hash link. */
export interface ExistingEntry {
  /** The target is undefined if the entry is not a symbolic link. */
  readonly target: ByteString | undefined;
  /** A kept entry must not be changed or removed. */
  readonly isKept: boolean;
}

/** A LinkStep names a link and the target that it should have. Without a target, the link is to be removed. */
export interface LinkStep {
  readonly link: string;
  readonly target?: ByteString;
}

const LINK_NAME = /^([0-9a-f]{8}\.r?)(0|[1-9]\d{0,8})$/;
const OPENSSL_HASH_BUCKETS = 257;

export const isLinkName = (name: string): boolean => LINK_NAME.test(name);

/** A Series holds the files that share a hash and a kind, and the existing entries for that hash by number. */
interface Series {
  readonly files: Set<ByteString>;
  readonly numbers: Map<number, ExistingEntry>;
}

/** Returns a step for every link that the folder should have, even if it exists, and for every link to remove. */
export function planLinks(
  items: readonly Linkable[],
  forms: readonly ('new' | 'old')[],
  existing: ReadonlyMap<string, ExistingEntry>,
): LinkStep[] {
  const all = new Map<string, Series>();
  const seriesOf = memoized((): Series => ({ files: new Set(), numbers: new Map() }), all);
  for (const { file, kind, name } of items)
    for (const form of forms) seriesOf(`${nameHash(name, form)}.${kind === 'crl' ? 'r' : ''}`).files.add(file);
  for (const [link, entry] of existing) {
    const [, stem = '', number] = LINK_NAME.exec(link) ?? [];
    seriesOf(stem).numbers.set(Number(number), entry);
  }
  // This rank gives the order in which `openssl rehash -v` lists the links.
  const rank = (stem: string): number => (parseInt(stem, 16) + (stem.endsWith('r') ? 1 : 0)) % OPENSSL_HASH_BUCKETS;
  return [...all]
    .reverse()
    .sort(([a], [b]) => rank(a) - rank(b))
    .flatMap(([stem, series]) => planSeries(stem, series));
}

/** Plans the links for one hash. A correct link keeps its number, so that an up-to-date folder is not touched. */
function planSeries(stem: string, { files, numbers }: Series): LinkStep[] {
  const fixed = new Map([...numbers].filter(([, { isKept }]) => isKept));
  const numberByFile = new Map<string, number>();
  for (const [number, { target }] of fixed)
    if (target !== undefined && files.has(target)) numberByFile.set(target, number);

  const free = new Set<number>();
  for (let number = 0; free.size < files.size - numberByFile.size; number++) if (!fixed.has(number)) free.add(number);
  const assigned = new Set(free);
  for (const number of assigned) {
    const target = numbers.get(number)?.target;
    if (target === undefined || !files.has(target) || numberByFile.has(target)) continue;
    numberByFile.set(target, number);
    free.delete(number);
  }
  const spare = [...free].reverse();
  const links = [...files].map((target) => ({
    link: `${stem}${numberByFile.get(target) ?? spare.pop() ?? 0}`,
    target,
  }));
  const stale = [...numbers.keys()].filter((number) => !fixed.has(number) && !assigned.has(number));
  return [...links, ...stale.map((number) => ({ link: `${stem}${number}` }))];
}
