/** The AlgorithmIdentifiers of digests, signatures and key transport in CMS (RFC 3370, 3560, 4056, 5754, 8419 and 8702). */
import { createHash } from 'node:crypto';
import type { SignerInfo } from '../asn1/modules/cms.ts';
import { ALGORITHM, NULL_PARAMETERS, algorithmParameters, type Algorithm } from '../asn1/modules/common.ts';
import { OID, unsupportedOid } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { orUndefined, TslError } from '../base/errors.ts';
import { decodeMask, encodeMask } from '../codecs/key-types/pss.ts';
import { digestNamed, digestWithOid, oidOfDigest, requireNonLegacyDigest, type Digest } from '../digests/table.ts';
import type { RsaPadding } from '../operations/rsa-encryption.ts';
import { decodeScheme, encodeScheme, type NamedScheme } from '../operations/signatures/scheme.ts';
import type { Signer } from '../x509/issuing/sign.ts';

const P_SPECIFIED_OID = '1.2.840.113549.1.1.9';
const RSA = { oid: OID.rsa, parameters: NULL_PARAMETERS };

/**
 * RSAES-OAEP-params is defined in RFC 4055 section 4.1. The defaults are SHA-1, MGF1 with SHA-1, and an empty label.
 */
const OAEP_PARAMETERS = asn.sequence({
  hashFunc: asn.optionalExplicit(0, ALGORITHM),
  maskGenFunc: asn.optionalExplicit(1, ALGORITHM),
  pSourceFunc: asn.optionalExplicit(2, ALGORITHM),
});

/** A signer may name just the algorithm of its key, since the digest has a field of its own. */
const KEY_ALGORITHMS = new Map<string, string>([
  [OID.rsa, 'RSA'],
  [OID.dsa, 'DSA'],
  [OID.dsaOiw, 'DSA'],
  [OID.ec, 'EC'],
]);

/** In CMS, SHAKE has an OID and a fixed length, which is twice that of `dgst` (RFC 8702 section 3.1). */
const shake = (id: string, length: number, arc: number): Digest => ({
  ...digestNamed(id),
  length,
  oid: `${OID.nistDigests}.${arc}`,
});
const SHAKE128 = shake('shake128', 32, 11);
export const SHAKE256 = shake('shake256', 64, 12);
/** Ed448 names the same digest by another OID, whose parameter is the length in bits (RFC 8419 section 3.1). */
export const SHAKE256_WITH_LENGTH = shake('shake256', 64, 18);

/** Returns a digest as CMS uses it. */
export function cmsDigest(digest: Digest): Digest {
  return [SHAKE128, SHAKE256].find(({ id }) => id === digest.id) ?? requireNonLegacyDigest(digest);
}

export function hashContent({ id, length }: Digest, content: Buffer): Buffer {
  return createHash(id, { outputLength: length }).update(content).digest();
}

/** Returns the digest of a message's content that an identifier names. */
export function decodeContentDigest(identifier: Algorithm): Digest {
  const digest = [SHAKE128, SHAKE256, SHAKE256_WITH_LENGTH].find(({ oid }) => oid === identifier.oid);
  if (digest === SHAKE256_WITH_LENGTH && asn.decode(asn.count, identifier.parameters) !== 8 * digest.length)
    throw new TslError('unsupported', 'unsupported length of SHAKE-256, which is not 512 bits');
  return digest ?? decodeDigest(identifier);
}

/**
 * Returns the digest that an identifier names. Some writers name a signature algorithm instead, and OpenSSL uses its
 * digest.
 */
function decodeDigest(identifier: Algorithm): Digest {
  return requireNonLegacyDigest(orUndefined(() => decodeScheme(identifier).digest) ?? digestWithOid(identifier.oid));
}

/**
 * Returns the identifier of a digest. PKCS#7 gives every digest NULL parameters, and CMS omits them for the SHA family.
 */
export function encodeDigest(digest: Digest, isPkcs7 = false): Algorithm {
  const oid = oidOfDigest(digest);
  if (digest === SHAKE256_WITH_LENGTH) return { oid, parameters: asn.encode(asn.count, 8 * digest.length) };
  return { oid, parameters: isPkcs7 || !digest.name.startsWith('SHA') ? NULL_PARAMETERS : undefined };
}

/** Returns the scheme of a signer's signature, and throws if it names another digest than the signer's own. */
export function decodeSignerScheme({ signatureAlgorithm }: SignerInfo, digest: Digest): NamedScheme {
  const keyAlgorithm = KEY_ALGORITHMS.get(signatureAlgorithm.oid);
  const scheme = keyAlgorithm ? { keyAlgorithms: [keyAlgorithm], digest } : decodeScheme(signatureAlgorithm);
  if (!scheme.digest || scheme.digest === digest) return scheme;
  throw new TslError('unsupported', `the signer's signature algorithm does not go with its digest ${digest.name}`);
}

export function encodeSignatureAlgorithm({ key, scheme }: Signer): Algorithm {
  return key.type === 'rsa' && !scheme.pss ? RSA : encodeScheme(key, scheme);
}

export function decodeKeyTransport(identifier: Algorithm): RsaPadding {
  const { oid } = identifier;
  const parameters = algorithmParameters(identifier);
  if (oid === OID.rsa) return { mode: 'pkcs1' };
  if (oid !== OID.rsaOaep) throw unsupportedOid('key transport', oid);
  const { hashFunc, maskGenFunc, pSourceFunc } = parameters ? asn.decode(OAEP_PARAMETERS, parameters) : {};
  if (pSourceFunc && pSourceFunc.oid !== P_SPECIFIED_OID)
    throw unsupportedOid('source of an OAEP label', pSourceFunc.oid);
  const digest = (field: Algorithm | undefined): Digest => (field ? decodeDigest(field) : digestNamed('sha1'));
  return {
    mode: 'oaep',
    digest: digest(hashFunc),
    maskDigest: digest(maskGenFunc && decodeMask(maskGenFunc)),
    label: pSourceFunc && asn.decode(asn.octetString, pSourceFunc.parameters),
  };
}

export function encodeKeyTransport(padding: RsaPadding): Algorithm {
  if (padding.mode === 'none') throw new TslError('unsupported', 'CMS has no key transport without padding');
  if (padding.mode === 'pkcs1') return RSA;
  const { digest, maskDigest, label } = padding;
  const parameters = asn.encode(OAEP_PARAMETERS, {
    hashFunc: digest.id === 'sha1' ? undefined : encodeDigest(digest),
    maskGenFunc: maskDigest.id === 'sha1' ? undefined : encodeMask(encodeDigest(maskDigest)),
    pSourceFunc: label?.length ? { oid: P_SPECIFIED_OID, parameters: asn.encode(asn.octetString, label) } : undefined,
  });
  return { oid: OID.rsaOaep, parameters };
}
