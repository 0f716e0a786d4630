/** Loading certificates, requests and CRLs. */
import { usageError } from '../../../base/errors.ts';
import { LABELS } from '../../../codecs/der/structures.ts';
import { isSameFile } from '../../../io/destination.ts';
import { descriptorOrPath, upToEndLine } from '../../../io/input.ts';
import { readItems, type Item } from '../../../reading/items.ts';
import { findPemBlocks, isIntact, type PemBlock } from '../../../reading/pem.ts';
import { isCommentedOut, isPlain } from '../../../reading/standing.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { certificateIn, crlIn, requestIn } from '../../../x509/items.ts';
import {
  DETECT_FORMAT,
  firstOfKinds,
  loader,
  type Decoder,
  type ItemQuery,
  type KeyFlags,
  type Loader,
  type Run,
} from '../load.ts';
import { Passphrases } from '../passphrases.ts';

/**
 * Returns a loader that reads standard input only to the end of the first PEM block of a kind, or of the first intact
 * one. Shell loops such as `while openssl x509 ...; do :; done < bundle` depend on that.
 */
export function firstItemLoader<I extends Item, T>(
  kind: keyof typeof QUERIES,
  stopsAt: 'any' | 'intact',
  query: ItemQuery<I>,
  decode: Decoder<I, T>,
): Loader<T> {
  const load = loader(query, decode);
  const isFirst = (block: PemBlock): boolean =>
    LABELS[kind].test(block.label) && (stopsAt === 'any' || isIntact(block));
  return async (options, context, passphrases = new Passphrases({}, context)) => {
    if (query.takesPick && typeof options.pick === 'string') return load(options, context, passphrases);
    // If the output replaces the input, all of the input is read, to find out what would be lost.
    const isReplaced = options.out !== undefined && isSameFile(options.out, descriptorOrPath(options.in, context));
    let last: PemBlock | undefined;
    const isComplete = (seen: Buffer): boolean => {
      const insideOf = ({ start, end }: PemBlock): string =>
        seen.toString('latin1', start, end).split('-----')[2] ?? '';
      last = findPemBlocks(seen).find((block) => isFirst(block) && !isCommentedOut(insideOf(block)));
      return last !== undefined;
    };
    const stdin = isReplaced ? context.stdin : upToEndLine(context.stdin, isComplete);
    const loaded = await load(options, { ...context, stdin }, passphrases);
    // Looking for a later block would take it from the next program.
    if (last && !isIntact(last))
      context.notify('note: OpenSSL would skip that block, and take a later one if there is any');
    return loaded;
  };
}

export interface StoredCertificate extends Certificate {
  /** The entry is the alias or the kid under which a keystore or a JWK set keeps the certificate's chain. */
  readonly entry?: string;
}

const CERTIFICATE_HINTS = {
  'wrong-type': 'req reads a request, and x509 -req signs one; crl, pkcs7 -print_certs and pkey read the others',
  'wrong-format': DETECT_FORMAT,
};

/** Each query reads one item of its kind. */
export const QUERIES = {
  certificate: { what: 'certificate', read: firstOfKinds('certificate'), mayBeLarge: true, hints: CERTIFICATE_HINTS },
  crl: { what: 'CRL', read: firstOfKinds('crl'), mayBeLarge: true },
  request: { what: 'certificate request', read: firstOfKinds('request') },
} satisfies Record<string, ItemQuery>;

const PICKABLE = { ...QUERIES.certificate, takesPick: true };

/** The loaders below repair what they can. Use steps/certificates/exact.ts for what is verified, trusted or signed. */
export const loadCertificate = firstItemLoader('certificate', 'any', PICKABLE, ([item]) => certificateIn(item));
export const loadCrl = firstItemLoader('crl', 'any', QUERIES.crl, ([item]) => crlIn(item));
export const loadRequest = firstItemLoader('request', 'any', QUERIES.request, ([item]) => requestIn(item));

/** This loader is for a certificate that a verdict or a secret depends on. It refuses where OpenSSL would take another. */
export const loadUndisputedCertificate = firstItemLoader('certificate', 'intact', PICKABLE, ([item], _, source) => {
  if (item.opensslLine === undefined) return certificateIn(item);
  const problem = `line ${item.line()} starts a damaged one, and OpenSSL would take the one at line ${item.opensslLine}`;
  throw usageError(
    `it is unclear which certificate in ${source} is meant: ${problem}`,
    'mend the first, or take it out',
  );
});

/** Loads the certificate of the key at `keyPath`. If that is another file, -pick is meant for that one. */
export function loadCertificateAt(
  path: string,
  run: Run<KeyFlags>,
  keyPath = path,
  inform?: string,
): Promise<Certificate> {
  const pick = path === keyPath && run.options.pick;
  return loadUndisputedCertificate({ in: path, inform, pick }, run.context, run.passphrases);
}

export const loadCertificates: Loader<StoredCertificate[]> = loader(
  { what: 'certificates', mayBeLarge: true, read: (bytes, options) => readItems(bytes, ['certificate'], options) },
  (items) =>
    withoutSuperseded(items).map((item) => ({
      ...certificateIn(item),
      entry: item.format === 'P12' ? undefined : item.name,
    })),
);

/** Leaves out each certificate that is damaged or set aside, if the file has a sound one for the same key. */
function withoutSuperseded(items: readonly Item[]): readonly Item[] {
  if (items.every(isPlain)) return items;
  const keyOf = (item: Item): string => certificateIn(item).keyInfo.toString('latin1');
  const certified = new Set(items.filter(isPlain).map(keyOf));
  return items.filter((item) => isPlain(item) || !certified.has(keyOf(item)));
}
