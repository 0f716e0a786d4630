/** Asking about certificates: how a request names them, and the nonce that ties a response to its request. */
import { hash, randomBytes } from 'node:crypto';
import { NULL_PARAMETERS } from '../asn1/modules/common.ts';
import type { Extension, Name } from '../asn1/modules/x509.ts';
import { EXTENSION } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { keyBitsOf } from '../codecs/der/spki.ts';
import { digestWithOid, oidOfDigest, requireNonLegacyDigest, type Digest } from '../digests/table.ts';
import type { Certificate } from '../x509/certificate.ts';
import { makeOcspRequest, type BasicResponse, type CertId, type OcspRequest } from './messages.ts';

/** OpenSSL's nonces have this length, which every responder must accept (RFC 9654 section 2.1). */
const NONCE_BYTES = 16;

/**
 * Returns the ID of a certificate. `issuerName` is the name as the certificate itself encodes it, which may differ in
 * its bytes from the issuer's subject.
 */
export function certIdOf(
  serial: bigint,
  issuer: Certificate,
  digest: Digest,
  issuerName: Name = issuer.subject,
): CertId {
  requireNonLegacyDigest(digest);
  return {
    hashAlgorithm: { oid: oidOfDigest(digest), parameters: NULL_PARAMETERS },
    issuerNameHash: hash(digest.id, issuerName.bytes, 'buffer'),
    issuerKeyHash: hash(digest.id, keyBitsOf(issuer.keyInfo), 'buffer'),
    serial,
  };
}

export function isSameCertId(a: CertId, b: CertId): boolean {
  return (
    a.serial === b.serial &&
    a.hashAlgorithm.oid === b.hashAlgorithm.oid &&
    a.issuerNameHash.equals(b.issuerNameHash) &&
    a.issuerKeyHash.equals(b.issuerKeyHash)
  );
}

/** Reports whether an ID names a certificate of this issuer. */
export function namesIssuer(id: CertId, issuer: Certificate): boolean {
  return isSameCertId(id, certIdOf(id.serial, issuer, digestWithOid(id.hashAlgorithm.oid)));
}

export const isNonce = ({ oid }: Extension): boolean => oid === EXTENSION.ocspNonce;

export function requestAbout(ids: readonly CertId[]): OcspRequest {
  return makeOcspRequest({ version: 0n, questions: ids.map((id) => ({ id, extensions: [] })), extensions: [] });
}

/** Returns a request with a fresh nonce in place of any that it had. A signature would no longer hold, and is dropped. */
export function withNonce({ body }: OcspRequest): OcspRequest {
  const value = asn.encode(asn.octetString, randomBytes(NONCE_BYTES));
  const others = body.extensions.filter((extension) => !isNonce(extension));
  return makeOcspRequest({ ...body, extensions: [...others, { oid: EXTENSION.ocspNonce, isCritical: false, value }] });
}

/** Compares the nonces of a request and its response. Many responders sign their answers ahead, and so omit the nonce. */
export function compareNonces(
  request: OcspRequest | undefined,
  response: BasicResponse,
): 'none sent' | 'none returned' | 'same' | 'different' {
  const nonce = request?.body.extensions.find(isNonce);
  const echoes = response.extensions.filter(isNonce);
  if (!nonce) return 'none sent';
  if (echoes.length === 0) return 'none returned';
  return echoes.every(({ value }) => value.equals(nonce.value)) ? 'same' : 'different';
}
