/** The ASN.1 structures that hold keys: telling them apart, and choosing one to write. */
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
import { usageError } from '../../base/errors.ts';
import { isPrivate, type Key, type Parameters } from '../../keys/model.ts';
import { algorithmName } from '../../keys/types.ts';
import {
  holdsNoKey,
  type Kind,
  type Protection,
  type DecodeOptions,
  type Recognised,
  type EncodeOptions,
} from '../codec.ts';
import { encodeDsaParameters } from '../key-types/dsa.ts';
import { decodeEcParameters, decodeEcPrivateKey, encodeEcParameters } from '../key-types/ec.ts';
import { decodeRsaPrivateKey, encodeRsaPublicKey } from '../key-types/rsa.ts';
import { codecOfKey } from '../key-types/table.ts';
import { INTEGERS, recogniseIntegers } from './integers.ts';
import { decodePkcs8, encodePkcs8 } from './pkcs8.ts';
import { decodeSpki, encodeSpki } from './spki.ts';

interface Structure {
  readonly kind: Kind;
  readonly description?: string;
  readonly labels: RegExp;
  /** The standard that a key's structure is known by. */
  readonly standard?: Recognised['standard'];
  matches(der: Buffer): boolean;
  decode(der: Buffer, reading: DecodeOptions): ReturnType<Recognised['decode']>;
  protection?(der: Buffer): Promise<Protection>;
}

/** OpenSSL minds little about a key's label, as long as it names no other algorithm. */
const keyLabels = (algorithm: string): RegExp =>
  new RegExp(`^(?:(?:${algorithm}) )?(?:PRIVATE|PUBLIC) KEY$|^ENCRYPTED PRIVATE KEY$`);
const [RSA_KEY, DSA_KEY, EC_KEY, ANY_KEY] = [
  keyLabels('RSA'),
  keyLabels('DSA'),
  keyLabels('EC'),
  keyLabels('RSA|DSA|EC'),
];

/** Only the outer tags are compared, so that what is wrong further in is reported as damage to this structure. */
const outlines =
  (type: asn.Type<unknown>, depth = 1): Structure['matches'] =>
  (der) =>
    asn.fits(type, der, depth);

/** One that ends early is known only by its arithmetic. */
const isWholeRsaKey = (der: Buffer): boolean =>
  asn.fits(RSA_PRIVATE_KEY, der, 1) && RSA_PRIVATE_KEY.locate(Cursor.at(der), 'qInv') !== undefined;

/** A public MSBLOB starts with what reads as an identifier of two bytes. No curve's is that short. */
const isEcParameters = (der: Buffer): boolean => asn.fits(EC_PARAMETERS, der, 1) && der.length > 4;

const isContentInfo = (der: Buffer): boolean =>
  asn.fits(CONTENT_INFO, der) &&
  /^1\.2\.840\.113549\.1\.(?:7|9\.16\.1)\./.test(asn.decode(CONTENT_INFO, der).contentType);

export const keyOfCertificate = (der: Buffer): Key => decodeSpki(asn.decode(CERTIFICATE, der).toBeSigned.keyInfo);
const keyOfRequest = (der: Buffer): Key => decodeSpki(asn.decode(CERTIFICATION_REQUEST, der).toBeSigned.keyInfo);

/** The labels under which OpenSSL reads what is no key. */
export const LABELS = {
  certificate: /^(?:X509 |TRUSTED )?CERTIFICATE$/,
  request: /^(?:NEW )?CERTIFICATE REQUEST$/,
  crl: /^X509 CRL$/,
  pkcs7: /^(?:PKCS7|PKCS #7 SIGNED DATA|CMS|CERTIFICATE)$/,
} as const satisfies Partial<Record<Kind, RegExp>>;

/** The first that matches counts. */
const STRUCTURES: readonly Structure[] = [
  { kind: 'certificate', labels: LABELS.certificate, matches: outlines(CERTIFICATE, 2), decode: keyOfCertificate },
  { kind: 'request', labels: LABELS.request, matches: outlines(CERTIFICATION_REQUEST, 2), decode: keyOfRequest },
  { kind: 'crl', labels: LABELS.crl, matches: outlines(CERTIFICATE_LIST, 2), decode: holdsNoKey },
  { kind: 'private', labels: RSA_KEY, matches: isWholeRsaKey, decode: decodeRsaPrivateKey },
  { kind: 'private', labels: EC_KEY, matches: outlines(EC_PRIVATE_KEY), decode: (der) => decodeEcPrivateKey(der) },
  { kind: 'private', standard: 'PKCS#8', labels: ANY_KEY, matches: outlines(PRIVATE_KEY_INFO), decode: decodePkcs8 },
  {
    kind: 'private',
    standard: 'PKCS#8',
    labels: ANY_KEY,
    matches: outlines(ENCRYPTED_PRIVATE_KEY_INFO),
    decode: async (der, reading) => (await import('./encrypted-pkcs8.ts')).decryptPkcs8(der, reading),
    protection: async (der) => (await import('./encrypted-pkcs8.ts')).protectionOfPkcs8(der),
  },
  { kind: 'public', standard: 'SPKI', labels: ANY_KEY, matches: outlines(SUBJECT_PUBLIC_KEY_INFO), decode: decodeSpki },
  {
    kind: 'parameters',
    description: 'EC parameters',
    labels: /^EC PARAMETERS$/,
    matches: isEcParameters,
    decode: decodeEcParameters,
  },
  // Without its seed, it is a list of integers.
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
  const labels = found.label.endsWith('PARAMETERS')
    ? new RegExp(`^${found.label}$`)
    : found.label.startsWith('RSA')
      ? RSA_KEY
      : DSA_KEY;
  return { ...found, labels };
}

/** Recognises one DER element, which has nothing after it. */
export function recogniseDer(der: Buffer, label?: string): Recognised | undefined {
  const structure = STRUCTURES.find((candidate) => candidate.matches(der)) ?? integerStructure(der, label);
  if (!structure) return undefined;
  const { kind, description, standard, labels } = structure;
  return {
    format: 'DER',
    kind,
    description,
    standard,
    labels,
    der,
    protection: () => structure.protection?.(der),
    // A key keeps parts of its encoding, and must not change when the caller reuses its buffer.
    decode: (reading) => structure.decode(Buffer.from(der), reading),
  };
}

/** DER, with the label that it takes in PEM. */
export interface Labelled {
  readonly label: string;
  readonly bytes: Buffer;
}

const labelled = (label: string, bytes: Buffer): Labelled => ({ label, bytes });

/** `inTheClear` marks a private key that was to be encrypted, in a structure that cannot do so by itself. */
export async function encodeStructure(key: Key, writing: EncodeOptions): Promise<Labelled & { inTheClear?: boolean }> {
  if (!isPrivate(key)) {
    if (!writing.rsaPublicKey || key.type !== 'rsa') return labelled('PUBLIC KEY', encodeSpki(key));
    return labelled(`${algorithmName(key)} PUBLIC KEY`, encodeRsaPublicKey(key));
  }
  const { structure, encryption, passphrase } = writing;
  const traditional = structure === 'traditional' && codecOfKey(key).encodeTraditional?.(key);
  if (traditional) return { ...labelled(`${algorithmName(key)} PRIVATE KEY`, traditional), inTheClear: !!encryption };
  if (!encryption) return labelled('PRIVATE KEY', encodePkcs8(key));
  const { encryptPkcs8 } = await import('./encrypted-pkcs8.ts');
  return labelled('ENCRYPTED PRIVATE KEY', await encryptPkcs8(encodePkcs8(key), encryption, passphrase));
}

export function encodeParameters(parameters: Parameters): Labelled {
  const bytes = parameters.type === 'dsa' ? encodeDsaParameters(parameters) : encodeEcParameters(parameters);
  return labelled(`${algorithmName(parameters)} PARAMETERS`, bytes);
}

export async function encodeDer(key: Key, writing: EncodeOptions): Promise<Buffer> {
  const { bytes, inTheClear } = await encodeStructure(key, writing);
  if (inTheClear)
    throw usageError(
      'a traditional key can be encrypted only in PEM, not in DER',
      'write PEM, or PKCS#8, which DER can encrypt',
    );
  return bytes;
}
