/** How a signature is made, and the AlgorithmIdentifier that says so (RFC 3279, 4055, 5758 and 8410). */
import { NULL_PARAMETERS, type Algorithm } from '../../asn1/modules/common.ts';
import { OID, unsupportedOid } from '../../asn1/oids.ts';
import { TslError } from '../../base/errors.ts';
import { decodePssRestrictions, encodePssRestrictions } from '../../codecs/key-types/pss.ts';
import { digestNamed, type Digest } from '../../digests/table.ts';
import type { Key } from '../../keys/model.ts';
import { algorithmName, describeKey } from '../../keys/types.ts';
import { PURE_ALGORITHMS, requirePureAlgorithm, signsWithDigest } from './key-types.ts';

export interface SignatureScheme {
  /** The digest is absent for EdDSA. */
  readonly digest?: Digest;
  /** If the salt length is absent, a verifier accepts the length that the signature has. */
  readonly pss?: { readonly maskDigest: Digest; readonly saltLength?: number };
}

const pkcs1 = (n: number): string => `1.2.840.113549.1.1.${n}`;
const nist = (n: number): string => `${OID.nistSignatures}.${n}`;
const x962 = (n: string): string => `1.2.840.10045.4.${n}`;

/** Each row gives a digest's OIDs for RSA, DSA and ECDSA. If a digest has two rows, encoding uses the first. */
// prettier-ignore
const ALGORITHMS: readonly (readonly [digest: string, rsa: string, dsa?: string, ec?: string])[] = [
  ['sha1',       pkcs1(5),  '1.2.840.10040.4.3', x962('1')],
  ['sha224',     pkcs1(14), nist(1), x962('3.1')],
  ['sha256',     pkcs1(11), nist(2), x962('3.2')],
  ['sha384',     pkcs1(12), nist(3), x962('3.3')],
  ['sha512',     pkcs1(13), nist(4), x962('3.4')],
  ['sha3-224',   nist(13),  nist(5), nist(9)],
  ['sha3-256',   nist(14),  nist(6), nist(10)],
  ['sha3-384',   nist(15),  nist(7), nist(11)],
  ['sha3-512',   nist(16),  nist(8), nist(12)],
  ['sha512-224', pkcs1(15)],
  ['sha512-256', pkcs1(16)],
  ['md5',        pkcs1(4)],
  ['ripemd160',  '1.3.36.3.3.1.2'],
  ['sha1',       '1.3.14.3.2.29', '1.3.14.3.2.27'],
];
const KEY_TYPES = ['RSA', 'DSA', 'EC'];

/** A NamedScheme also lists the key algorithms that can make such a signature, as `algorithmName` names them. */
export type NamedScheme = SignatureScheme & { readonly keyTypes: readonly string[] };

export function decodeScheme({ oid, parameters }: Algorithm): NamedScheme {
  if (oid === OID.rsaPss) {
    const { digest, maskDigest, saltLength } = decodePssRestrictions(parameters);
    return {
      keyTypes: ['RSA', 'RSA-PSS'],
      digest: digestNamed(digest),
      pss: { maskDigest: digestNamed(maskDigest), saltLength },
    };
  }
  const pure = PURE_ALGORITHMS.find((algorithm) => algorithm.oid === oid);
  if (pure) return { keyTypes: [pure.name] };
  const [digest, ...oids] = ALGORITHMS.find((row) => row.includes(oid)) ?? [];
  if (digest === undefined) throw unsupportedOid('signature algorithm', oid);
  return { keyTypes: KEY_TYPES.filter((_, i) => oids[i] === oid), digest: digestNamed(digest) };
}

export function encodeScheme(key: Key, { digest, pss }: SignatureScheme): Algorithm {
  if (!signsWithDigest(key)) return { oid: requirePureAlgorithm(key).oid };
  if (digest && pss) {
    const parameters = {
      digest: digest.name,
      maskDigest: pss.maskDigest.name,
      saltLength: pss.saltLength ?? digest.length,
    };
    return { oid: OID.rsaPss, parameters: encodePssRestrictions(parameters) };
  }
  const oid = ALGORITHMS.find(([id]) => id === digest?.id)?.[1 + KEY_TYPES.indexOf(algorithmName(key))];
  if (!oid)
    throw new TslError(
      'unsupported',
      `${describeKey(key)} cannot sign this with ${digest?.name ?? 'no digest'}`,
      'sha256 is the usual choice',
    );
  return { oid, parameters: key.type === 'rsa' ? NULL_PARAMETERS : undefined };
}
