/** The AlgorithmIdentifier that names a signature's scheme (RFC 3279, 4055, 5758 and 8410). */
import { NULL_PARAMETERS, type Algorithm } from '../../asn1/modules/common.ts';
import { OID, unsupportedOid } from '../../asn1/oids.ts';
import { TslError } from '../../base/errors.ts';
import { decodePssRestrictions, encodePssRestrictions } from '../../codecs/key-types/pss.ts';
import { digestNamed } from '../../digests/table.ts';
import type { Key } from '../../keys/model.ts';
import { algorithmName, describeKey } from '../../keys/types.ts';
import { PURE_ALGORITHMS, requirePureAlgorithm, signsWithDigest } from './key-types.ts';
import type { SignatureScheme } from './model.ts';

const pkcs1 = (n: number): string => `1.2.840.113549.1.1.${n}`;
const nist = (n: number): string => `${OID.nistSignatures}.${n}`;
const x962 = (n: string): string => `1.2.840.10045.4.${n}`;

/** Each row gives a digest's OIDs for RSA, DSA and ECDSA. If a digest has two rows, encoding uses the first. */
// prettier-ignore
const ALGORITHMS: readonly (readonly [digest: string, oids: Readonly<Partial<Record<string, string>>>])[] = [
  ['sha1',       { RSA: pkcs1(5), DSA: '1.2.840.10040.4.3', EC: x962('1') }],
  ['sha224',     { RSA: pkcs1(14), DSA: nist(1), EC: x962('3.1') }],
  ['sha256',     { RSA: pkcs1(11), DSA: nist(2), EC: x962('3.2') }],
  ['sha384',     { RSA: pkcs1(12), DSA: nist(3), EC: x962('3.3') }],
  ['sha512',     { RSA: pkcs1(13), DSA: nist(4), EC: x962('3.4') }],
  ['sha3-224',   { RSA: nist(13), DSA: nist(5), EC: nist(9) }],
  ['sha3-256',   { RSA: nist(14), DSA: nist(6), EC: nist(10) }],
  ['sha3-384',   { RSA: nist(15), DSA: nist(7), EC: nist(11) }],
  ['sha3-512',   { RSA: nist(16), DSA: nist(8), EC: nist(12) }],
  ['sha512-224', { RSA: pkcs1(15) }],
  ['sha512-256', { RSA: pkcs1(16) }],
  ['md5',        { RSA: pkcs1(4) }],
  ['ripemd160',  { RSA: '1.3.36.3.3.1.2' }],
  ['sha1',       { RSA: '1.3.14.3.2.29', DSA: '1.3.14.3.2.27' }],
];

/** A NamedScheme also lists the key algorithms that can make such a signature, as `algorithmName` names them. */
export type NamedScheme = SignatureScheme & { readonly keyAlgorithms: readonly string[] };

export function decodeScheme({ oid, parameters }: Algorithm): NamedScheme {
  if (oid === OID.rsaPss) {
    const { digest, maskDigest, saltLength } = decodePssRestrictions(parameters);
    return {
      keyAlgorithms: ['RSA', 'RSA-PSS'],
      digest: digestNamed(digest),
      pss: { maskDigest: digestNamed(maskDigest), saltLength },
    };
  }
  const pure = PURE_ALGORITHMS.find((algorithm) => algorithm.oid === oid);
  if (pure) return { keyAlgorithms: [pure.name] };
  for (const [digest, oids] of ALGORITHMS) {
    const name = Object.keys(oids).find((candidate) => oids[candidate] === oid);
    if (name) return { keyAlgorithms: [name], digest: digestNamed(digest) };
  }
  throw unsupportedOid('signature algorithm', oid);
}

export function encodeScheme(key: Key, { digest, pss }: SignatureScheme): Algorithm {
  if (!signsWithDigest(key)) return { oid: requirePureAlgorithm(key).oid };
  if (digest && pss) {
    const { maskDigest, saltLength = digest.length } = pss;
    const parameters = { digest: digest.name, maskDigest: maskDigest.name, saltLength };
    return { oid: OID.rsaPss, parameters: encodePssRestrictions(parameters) };
  }
  const oid = ALGORITHMS.find(([id]) => id === digest?.id)?.[1][algorithmName(key)];
  if (!oid)
    throw new TslError(
      'unsupported',
      `${describeKey(key)} cannot sign this with ${digest?.name ?? 'no digest'}`,
      'sha256 is the usual choice',
    );
  return { oid, parameters: key.type === 'rsa' ? NULL_PARAMETERS : undefined };
}
