/** Loading certificates, requests and CRLs, and the flags that their commands share. */
import { upperHex } from '../../../base/display.ts';
import { orUndefined, usageError } from '../../../base/errors.ts';
import { parseChoice } from '../../../base/values.ts';
import { decodeSpki, encodeSpki } from '../../../codecs/der/spki.ts';
import { LABELS } from '../../../codecs/der/structures.ts';
import { armor } from '../../../codecs/pem/armor.ts';
import { DIGEST_NAMES, findDigest } from '../../../digests/table.ts';
import { isSameFile } from '../../../io/destination.ts';
import { descriptorOrPath, upToEndLine } from '../../../io/input.ts';
import { readItems, type Item } from '../../../reading/items.ts';
import { findPemBlocks, isIntact, type PemBlock } from '../../../reading/pem.ts';
import { isCommentedOut, isPlain } from '../../../reading/standing.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { certificateIn, crlIn, requestIn } from '../../../x509/items.ts';
import { forTerminal, parseNameStyle, type NameStyle } from '../../../x509/names/distinguished-text.ts';
import type { DateStyle } from '../../../x509/time.ts';
import type { Context, Flags } from '../../command.ts';
import { compatOf } from '../compat.ts';
import { KEY_INPUT, PEM_OR_DER_FILES, PRINTING } from '../flags.ts';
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

export const ITEM_FILES = { ...PEM_OR_DER_FILES, noout: PRINTING.noout } as const;

export const NAME_OPTIONS = {
  nameopt: {
    value: 'options',
    repeats: true,
    help: 'how names are printed: oneline (the default, unless TSL_COMPAT=3.5), RFC2253, multiline, utf8, -esc_msb, ...',
  },
} as const satisfies Flags;

export const DATE_STYLES = ['rfc_822', 'iso_8601'] as const;

export const DIGEST = {
  digest: {
    value: 'digest',
    family: { names: () => DIGEST_NAMES, includes: (name: string) => findDigest(name) !== undefined },
    help: 'the digest, named as a flag: -sha256, -sha512, ...',
  },
} as const satisfies Flags;

/** `x509` and `req` share these flags. They are not with the signing code, which printing must not load. */
export const SIGNING = {
  subj: { value: 'name', group: 'subject', help: 'the subject, as /C=US/O=Example/CN=example.org' },
  days: { value: 'count', help: 'the number of days that the certificate is valid (default: 30)' },
  not_before: {
    value: 'time',
    help: "the certificate's start date, as YYYYMMDDHHMMSSZ, YYMMDDHHMMSSZ or today (the default)",
  },
  not_after: { value: 'time', help: "the certificate's expiry date, in place of -days" },
  set_serial: { value: 'number', help: 'the serial number, in decimal or 0x hex (default: random)' },
  copy_extensions: {
    value: 'mode',
    choices: ['none', 'copy', 'copyall'],
    help: 'whether to copy extensions from the request to the certificate',
  },
  CA: { value: 'file', help: 'sign as the CA whose certificate is in this file' },
  CAkey: { value: 'file', help: "the CA's private key (default: read from the -CA file)" },
  keyform: { ...KEY_INPUT.inform, help: 'require this key format, which is otherwise detected' },
  ...DIGEST,
  sigopt: { value: 'name:value', repeats: true, help: 'a signature option, such as rsa_padding_mode:pss' },
} as const satisfies Flags;

/** Returns the style that -nameopt selects. On a terminal, control characters are escaped regardless of -nameopt. */
export function nameStyle({ nameopt }: { readonly nameopt?: readonly string[] }, context: Context): NameStyle {
  const style = parseNameStyle(nameopt ?? [compatOf(context).nameOptions]);
  return !style.has('esc_ctrl') && context.stdout.isTerminal() ? forTerminal(style) : style;
}

export function dateStyle({ dateopt }: { readonly dateopt?: string }): DateStyle {
  return parseChoice(dateopt?.toLowerCase() ?? 'rfc_822', DATE_STYLES, '-dateopt');
}

/** Returns the public key of a certificate or a request as a PEM block. */
export function publicKeyPem({ keyInfo }: Pick<Certificate, 'keyInfo'>): string {
  // A key whose algorithm tsl does not support is written unchanged.
  const key = orUndefined(() => decodeSpki(keyInfo));
  return armor({ label: 'PUBLIC KEY', bytes: key ? encodeSpki(key) : keyInfo }).toString('latin1');
}

/**
 * Returns the hex that -modulus prints, which is n for RSA and y for DSA, or undefined if the key's type is not in
 * `types`.
 */
export function modulusOf(
  { keyInfo }: Pick<Certificate, 'keyInfo'>,
  types: readonly ('rsa' | 'dsa')[],
): string | undefined {
  const key = decodeSpki(keyInfo);
  if ((key.type !== 'rsa' && key.type !== 'dsa') || !types.includes(key.type)) return undefined;
  return upperHex(key.type === 'rsa' ? key.n : key.y);
}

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
export const loadUndisputedCertificate = firstItemLoader('certificate', 'intact', PICKABLE, ([item], _, source) =>
  undisputedCertificateIn(item, source),
);

function undisputedCertificateIn(item: Item, source: string): Certificate {
  if (item.opensslLine === undefined) return certificateIn(item);
  const problem = `line ${item.line()} starts a damaged one, and OpenSSL would take the one at line ${item.opensslLine}`;
  throw usageError(
    `it is unclear which certificate in ${source} is meant: ${problem}`,
    'mend the first, or take it out',
  );
}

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
