/** Recognising the ASN.1 structures that a file may hold. */
import { Cursor } from '../../asn1/cursor.ts';
import { CONTENT_INFO } from '../../asn1/modules/common.ts';
import {
  EC_PARAMETERS,
  EC_PRIVATE_KEY,
  ENCRYPTED_PRIVATE_KEY_INFO,
  PRIVATE_KEY_INFO,
  RSA_PRIVATE_KEY,
  SUBJECT_PUBLIC_KEY_INFO,
  X942_PARAMETERS,
} from '../../asn1/modules/keys.ts';
import { CERTIFICATE, CERTIFICATE_LIST, CERTIFICATION_REQUEST } from '../../asn1/modules/x509.ts';
import * as asn from '../../asn1/schema.ts';
import type { Key } from '../../keys/model.ts';
import { holdsNoKey, type DecodeOptions, type Kind, type Protection, type RecognisedItem } from '../codec.ts';
import { decodeEcParameters, decodeEcPrivateKey } from '../key-types/ec.ts';
import { decodeRsaPrivateKey } from '../key-types/rsa.ts';
import { INTEGERS, recogniseIntegers } from './integers.ts';
import { decodePkcs8 } from './pkcs8.ts';
import { decodeSpki } from './spki.ts';

interface Structure extends Pick<RecognisedItem, 'kind' | 'description' | 'structure'> {
  readonly labels: RegExp;
  matches(der: Buffer): boolean;
  decode(der: Buffer, options: DecodeOptions): ReturnType<RecognisedItem['decode']>;
  protection?(der: Buffer): Promise<Protection>;
}

/** Returns a pattern for the PEM labels of a key. OpenSSL accepts any key label that names no other algorithm. */
const keyLabels = (algorithm: string): RegExp =>
  new RegExp(`^(?:(?:${algorithm}) )?(?:PRIVATE|PUBLIC) KEY$|^ENCRYPTED PRIVATE KEY$`);
const KEY_LABELS = keyLabels('RSA|DSA|EC');

/**
 * Returns a test that compares only the outer tags with `type`, so that an error further in is reported as damage to
 * this structure.
 */
const matchesOuterTags =
  (type: asn.Type<unknown>, depth = 1): Structure['matches'] =>
  (der) =>
    asn.fits(type, der, depth);

/**
 * Reports whether `der` is an RSAPrivateKey with all its numbers. A key that ends early is identified by its arithmetic
 * instead, in integers.ts.
 */
const isWholeRsaKey = (der: Buffer): boolean =>
  asn.fits(RSA_PRIVATE_KEY, der, 1) && RSA_PRIVATE_KEY.locate(Cursor.at(der), 'qInv') !== undefined;

/**
 * Reports whether `der` holds EC parameters. The length is checked because a public MSBLOB starts with what looks like
 * an OID of two bytes. No curve has such a short OID.
 */
const isEcParameters = (der: Buffer): boolean => asn.fits(EC_PARAMETERS, der, 1) && der.length > 4;

const isContentInfo = (der: Buffer): boolean =>
  asn.fits(CONTENT_INFO, der) &&
  /^1\.2\.840\.113549\.1\.(?:7|9\.16\.1)\./.test(asn.decode(CONTENT_INFO, der).contentType);

const keyOfCertificate = (der: Buffer): Key => decodeSpki(asn.decode(CERTIFICATE, der).toBeSigned.keyInfo);
const keyOfRequest = (der: Buffer): Key => decodeSpki(asn.decode(CERTIFICATION_REQUEST, der).toBeSigned.keyInfo);

/** Returns the item for a certificate within a container of the given format. */
export function containedCertificate(format: string, der: Buffer, name?: string): RecognisedItem {
  return { format, kind: 'certificate', name, der, decode: () => keyOfCertificate(der) };
}

/** OpenSSL reads the items that are not keys under these PEM labels. */
export const LABELS = {
  certificate: /^(?:X509 |TRUSTED )?CERTIFICATE$/,
  request: /^(?:NEW )?CERTIFICATE REQUEST$/,
  crl: /^X509 CRL$/,
  pkcs7: /^(?:PKCS7|PKCS #7 SIGNED DATA|CMS|CERTIFICATE)$/,
} as const satisfies Partial<Record<Kind, RegExp>>;

/** The structures are tried in order, and the first match is used. */
const STRUCTURES: readonly Structure[] = [
  {
    kind: 'certificate',
    labels: LABELS.certificate,
    matches: matchesOuterTags(CERTIFICATE, 2),
    decode: keyOfCertificate,
  },
  {
    kind: 'request',
    labels: LABELS.request,
    matches: matchesOuterTags(CERTIFICATION_REQUEST, 2),
    decode: keyOfRequest,
  },
  { kind: 'crl', labels: LABELS.crl, matches: matchesOuterTags(CERTIFICATE_LIST, 2), decode: holdsNoKey },
  { kind: 'private', labels: keyLabels('RSA'), matches: isWholeRsaKey, decode: decodeRsaPrivateKey },
  {
    kind: 'private',
    labels: keyLabels('EC'),
    matches: matchesOuterTags(EC_PRIVATE_KEY),
    decode: (der) => decodeEcPrivateKey(der),
  },
  {
    kind: 'private',
    structure: 'PKCS#8',
    labels: KEY_LABELS,
    matches: matchesOuterTags(PRIVATE_KEY_INFO),
    decode: decodePkcs8,
  },
  {
    kind: 'private',
    structure: 'PKCS#8',
    labels: KEY_LABELS,
    matches: matchesOuterTags(ENCRYPTED_PRIVATE_KEY_INFO),
    decode: async (der, options) => (await import('./encrypted-pkcs8.ts')).decryptPkcs8(der, options),
    protection: async (der) => (await import('./encrypted-pkcs8.ts')).protectionOfPkcs8(der),
  },
  {
    kind: 'public',
    structure: 'SPKI',
    labels: KEY_LABELS,
    matches: matchesOuterTags(SUBJECT_PUBLIC_KEY_INFO),
    decode: decodeSpki,
  },
  {
    kind: 'parameters',
    description: 'EC parameters',
    labels: /^EC PARAMETERS$/,
    matches: isEcParameters,
    decode: decodeEcParameters,
  },
  // X9.42 parameters without a seed are only a list of integers, which integers.ts identifies.
  {
    kind: 'dh',
    labels: /^X9\.42 DH PARAMETERS$/,
    matches: (der) => asn.fits(X942_PARAMETERS, der, 1) && !asn.fits(INTEGERS, der),
    decode: holdsNoKey,
  },
  { kind: 'pkcs7', labels: LABELS.pkcs7, matches: isContentInfo, decode: holdsNoKey },
];

function integerStructure(der: Buffer, label: string | undefined): Omit<Structure, 'matches'> | undefined {
  const found = recogniseIntegers(der, label);
  if (!found) return undefined;
  const [algorithm = ''] = found.label.split(' ');
  const labels = found.label.endsWith('KEY') ? keyLabels(algorithm) : new RegExp(`^${found.label}$`);
  return { ...found, labels };
}

/** Recognises one DER element, which has nothing after it. */
export function recogniseDer(der: Buffer, label?: string): RecognisedItem | undefined {
  const found = STRUCTURES.find((candidate) => candidate.matches(der)) ?? integerStructure(der, label);
  if (!found) return undefined;
  const { kind, description, structure, labels } = found;
  return {
    format: 'DER',
    kind,
    description,
    structure,
    labels,
    der,
    protection: () => found.protection?.(der),
    // A key keeps parts of its encoding, and must not change when the caller reuses its buffer.
    decode: (options) => found.decode(Buffer.from(der), options),
  };
}
