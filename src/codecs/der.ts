/** The ASN.1 structures that hold keys: telling them apart, and choosing one to write. */
import { TAG } from '../asn1/framing.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { usageError } from '../base/errors.ts';
import { algorithmName, isPrivate, type Key, type Parameters, type Private } from '../keys/model.ts';
import { holdsNoKey, type Kind, type Protection, type Reading, type Recognised, type Writing } from './codec.ts';
import * as dsa from './dsa.ts';
import { recogniseIntegers } from './integers.ts';
import * as pkcs1 from './pkcs1.ts';
import { decodePkcs8, encodePkcs8, PKCS8_SHAPE } from './pkcs8.ts';
import * as sec1 from './sec1.ts';
import { decodeSpki, encodeSpki } from './spki.ts';

interface Structure {
  readonly kind: Kind;
  readonly description?: string;
  readonly labels: RegExp;
  /** `shape` is that of asn1/read.ts. */
  matches(shape: string, members: readonly read.Element[], element: read.Element): boolean;
  decode(element: read.Element, reading: Reading): ReturnType<Recognised['decode']>;
  protection?(element: read.Element): Promise<Protection>;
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
const shaped =
  (pattern: RegExp) =>
  (shape: string): boolean =>
    pattern.test(shape);
const signed =
  (pattern: RegExp): Structure['matches'] =>
  (shape, [body]) =>
    shape === 'ssb' && pattern.test(read.shape(body));

/** A public MSBLOB starts with what reads as an identifier of two bytes. No curve's is that short. */
const isCurveName = (element: read.Element): boolean =>
  read.tagOf(element) === TAG.oid && read.contents(element).length > 2;

const isContentInfo: Structure['matches'] = (shape, [type]) =>
  /^d\??$/.test(shape) && /^1\.2\.840\.113549\.1\.(?:7|9\.16\.1)\./.test(read.oid(type));

/** That of a certificate (RFC 5280 section 4.1) or a request (RFC 2986 section 4.1). x509/ reads the rest. */
export function subjectKey(element: read.Element): Key {
  return decodeSpki(read.present(read.fields(read.fields(element)[0]).find((member) => read.shape(member) === 'sb')));
}

/** The labels under which OpenSSL reads what is no key. */
export const LABELS = {
  certificate: /^(?:X509 |TRUSTED )?CERTIFICATE$/,
  request: /^(?:NEW )?CERTIFICATE REQUEST$/,
  crl: /^X509 CRL$/,
  pkcs7: /^(?:PKCS7|PKCS #7 SIGNED DATA|CMS|CERTIFICATE)$/,
} as const satisfies Partial<Record<Kind, RegExp>>;

const STRUCTURES: readonly Structure[] = [
  { kind: 'private', labels: RSA_KEY, matches: shaped(/^i{9}s?$/), decode: pkcs1.decodeRsaPrivateKey },
  {
    kind: 'private',
    labels: EC_KEY,
    matches: shaped(/^io\?{0,2}$/),
    decode: (element) => sec1.decodeEcPrivateKey(element),
  },
  { kind: 'private', labels: ANY_KEY, matches: shaped(PKCS8_SHAPE), decode: decodePkcs8 },
  {
    kind: 'private',
    labels: ANY_KEY,
    matches: shaped(/^so$/),
    decode: async (element, reading) => (await import('./encrypted-pkcs8.ts')).decryptPkcs8(element, reading),
    protection: async (element) => (await import('./encrypted-pkcs8.ts')).protectionOfPkcs8(element),
  },
  { kind: 'public', labels: ANY_KEY, matches: shaped(/^sb$/), decode: decodeSpki },
  {
    kind: 'parameters',
    description: 'EC parameters',
    labels: /^EC PARAMETERS$/,
    matches: (shape, _, element) => shape.startsWith('issoi') || isCurveName(element),
    decode: (element) => sec1.decodeEcParameters(element),
  },
  { kind: 'dh', labels: /^X9\.42 DH PARAMETERS$/, matches: shaped(/^iiii?s$/), decode: holdsNoKey },
  {
    kind: 'certificate',
    labels: LABELS.certificate,
    matches: signed(/^\??isssss/),
    decode: subjectKey,
  },
  {
    kind: 'request',
    labels: LABELS.request,
    matches: signed(/^iss\??$/),
    decode: subjectKey,
  },
  { kind: 'crl', labels: LABELS.crl, matches: signed(/^i?ss\?/), decode: holdsNoKey },
  {
    kind: 'pkcs7',
    labels: LABELS.pkcs7,
    matches: isContentInfo,
    decode: holdsNoKey,
  },
];

function integerStructure(
  members: readonly read.Element[],
  label: string | undefined,
): Omit<Structure, 'matches'> | undefined {
  const found = recogniseIntegers(members, label);
  if (!found) return undefined;
  const labels = found.label.endsWith('PARAMETERS')
    ? new RegExp(`^${found.label}$`)
    : found.label.startsWith('RSA')
      ? RSA_KEY
      : DSA_KEY;
  return { ...found, labels };
}

export function recogniseDer(element: read.Element, label?: string): Recognised | undefined {
  const shape = read.shape(element);
  const members = shape ? read.fields(element) : [];
  const structure = /^i{2,8}$/.test(shape)
    ? integerStructure(members, label)
    : STRUCTURES.find((candidate) => candidate.matches(shape, members, element));
  if (!structure) return undefined;
  const { kind, description, labels } = structure;
  return {
    format: 'DER',
    kind,
    description,
    labels,
    element,
    protection: () => structure.protection?.(element),
    decode: (reading) => structure.decode(element, reading),
  };
}

/** DER, with the label that it takes in PEM. */
export interface Labelled {
  readonly label: string;
  readonly bytes: Buffer;
}

const labelled = (label: string, element: read.Element): Labelled => ({ label, bytes: der.encode(element) });

/** An RSA-PSS key has no traditional structure, since that would drop its restrictions. */
function traditionalStructure(key: Private): read.Element | undefined {
  if (key.type === 'dsa') return dsa.encodeDsaPrivateKey(key);
  if (key.type === 'ec') return sec1.encodeEcPrivateKey(key);
  return key.type === 'rsa' && !key.pss ? pkcs1.encodeRsaPrivateKey(key) : undefined;
}

/** `inTheClear` marks a private key that was to be encrypted, in a structure that cannot do so by itself. */
export async function encodeStructure(key: Key, writing: Writing): Promise<Labelled & { inTheClear?: boolean }> {
  if (!isPrivate(key)) {
    if (!writing.rsaPublicKey || key.type !== 'rsa') return labelled('PUBLIC KEY', encodeSpki(key));
    return labelled(`${algorithmName(key)} PUBLIC KEY`, pkcs1.encodeRsaPublicKey(key));
  }
  const { structure, encryption, passphrase } = writing;
  const traditional = structure === 'traditional' && traditionalStructure(key);
  if (traditional) return { ...labelled(`${algorithmName(key)} PRIVATE KEY`, traditional), inTheClear: !!encryption };
  if (!encryption) return labelled('PRIVATE KEY', encodePkcs8(key));
  const { encryptPkcs8 } = await import('./encrypted-pkcs8.ts');
  return labelled('ENCRYPTED PRIVATE KEY', await encryptPkcs8(encodePkcs8(key), encryption, passphrase));
}

export function encodeParameters(parameters: Parameters): Labelled {
  const element = parameters.type === 'dsa' ? dsa.encodeDsaParameters(parameters) : sec1.encodeEcParameters(parameters);
  return labelled(`${algorithmName(parameters)} PARAMETERS`, element);
}

export async function encodeDer(key: Key, writing: Writing): Promise<Buffer> {
  const { bytes, inTheClear } = await encodeStructure(key, writing);
  if (inTheClear)
    throw usageError(
      'a traditional key can be encrypted only in PEM, not in DER',
      'write PEM, or PKCS#8, which DER can encrypt',
    );
  return bytes;
}
