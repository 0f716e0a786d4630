/**
 * The links by which OpenSSL finds a certificate or a CRL in a folder: HASH.0, HASH.1, ... and HASH.r0, ...
 * A search stops at the first number that is missing, so there may be no gap.
 */
import type { Name } from '../../asn1/modules/x509.ts';
import type { ByteString } from '../../base/byte-string.ts';
import { nameHash } from '../names/distinguished.ts';

/** A file with one certificate, under its subject, or with one CRL, under its issuer. */
export interface Linkable {
  readonly file: ByteString;
  readonly kind: 'certificate' | 'crl';
  readonly name: Name;
}

/** What has the name of such a link already. */
export interface Existing {
  /** Undefined for what is no symbolic link. */
  readonly target: ByteString | undefined;
  /** Whether it must stay as it is. */
  readonly isKept: boolean;
}

/** Without a target, the link is to go. */
export interface LinkStep {
  readonly link: string;
  readonly target?: ByteString;
}

const LINK_NAME = /^([0-9a-f]{8}\.r?)(0|[1-9]\d{0,8})$/;
const BUCKETS = 257;

export const isLinkName = (name: string): boolean => LINK_NAME.test(name);

interface Series {
  readonly files: Set<ByteString>;
  readonly numbers: Map<number, Existing>;
}

/** Every link that the folder is to have, be it there or not, and every one that it is to lose. */
export function planLinks(
  items: readonly Linkable[],
  forms: readonly ('new' | 'old')[],
  existing: ReadonlyMap<string, Existing>,
): LinkStep[] {
  const all = new Map<string, Series>();
  const seriesOf = (stem: string): Series => {
    const series = all.get(stem) ?? { files: new Set(), numbers: new Map() };
    all.set(stem, series);
    return series;
  };
  for (const { file, kind, name } of items)
    for (const form of forms) seriesOf(`${nameHash(name, form)}.${kind === 'crl' ? 'r' : ''}`).files.add(file);
  for (const [link, entry] of existing) {
    const [, stem = '', number] = LINK_NAME.exec(link) ?? [];
    seriesOf(stem).numbers.set(Number(number), entry);
  }
  // The order in which `openssl rehash -v` lists them.
  const rank = (stem: string): number => (parseInt(stem, 16) + (stem.endsWith('r') ? 1 : 0)) % BUCKETS;
  return [...all]
    .reverse()
    .sort(([a], [b]) => rank(a) - rank(b))
    .flatMap(([stem, series]) => planSeries(stem, series));
}

/** A link that is right keeps its number, so that a folder which is in order is not touched. */
function planSeries(stem: string, { files, numbers }: Series): LinkStep[] {
  const fixed = new Map([...numbers].filter(([, { isKept }]) => isKept));
  const placed = new Map<string, number>();
  for (const [number, { target }] of fixed) if (target !== undefined && files.has(target)) placed.set(target, number);

  const free = new Set<number>();
  for (let number = 0; free.size < files.size - placed.size; number++) if (!fixed.has(number)) free.add(number);
  const assigned = new Set(free);
  for (const number of assigned) {
    const target = numbers.get(number)?.target;
    if (target === undefined || !files.has(target) || placed.has(target)) continue;
    placed.set(target, number);
    free.delete(number);
  }
  const spare = [...free].reverse();
  const links = [...files].map((target) => ({ link: `${stem}${placed.get(target) ?? spare.pop() ?? 0}`, target }));
  const stale = [...numbers.keys()].filter((number) => !fixed.has(number) && !assigned.has(number));
  return [...links, ...stale.map((number) => ({ link: `${stem}${number}` }))];
}
