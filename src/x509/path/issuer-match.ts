/** Matching certificates to possible issuers, by names and identifiers. No signature is checked here. */
import type { Extension } from '../../asn1/modules/x509.ts';
import { OID } from '../../asn1/oids.ts';
import { orUndefined } from '../../base/errors.ts';
import { keyAlgorithmOf } from '../../codecs/der/spki.ts';
import { recogniseAlgorithm } from '../../codecs/key-types/table.ts';
import { decodeScheme } from '../../operations/signatures/scheme.ts';
import type { Certificate } from '../certificate.ts';
import { authorityKeyId, subjectKeyId } from '../extensions/values.ts';
import { isSameName } from '../names/distinguished.ts';

/** Reports whether the authority key identifier among the extensions, if any, is consistent with this issuer. */
export function fitsAuthorityKeyId(issuer: Certificate, extensions: readonly Extension[]): boolean {
  const { keyId, serial, issuer: names = [] } = authorityKeyId(extensions) ?? {};
  const ownId = subjectKeyId(issuer.extensions);
  const directory = names.find((name) => name.kind === 'directory');
  return (
    (!keyId || !ownId || keyId.equals(ownId)) &&
    (serial === undefined || serial === issuer.serial) &&
    (!directory || isSameName(directory.name, issuer.issuer))
  );
}

/** tsl cannot verify RSA with MD2 or MD4, but an old root may be self-signed with either. */
const RSA_WITH_MD2_OR_MD4 = ['1.2.840.113549.1.1.2', '1.2.840.113549.1.1.3'];

/** OpenSSL 3.0 can sign with these pairs of key type and digest, but does not accept them in a chain. */
const DIGESTS_REJECTED_IN_CHAINS: Partial<Record<string, RegExp>> = {
  RSA: /^sha512-/,
  DSA: /^sha(?:3|512)/,
  EC: /^sha3-/,
};

/** Reports whether the type of the issuer's key suits the signature algorithm. An unknown algorithm suits no key. */
export function fitsAlgorithm(issuer: Certificate, { innerAlgorithm }: Pick<Certificate, 'innerAlgorithm'>): boolean {
  const fits = orUndefined(() => {
    const type = recogniseAlgorithm(keyAlgorithmOf(issuer.keyInfo)).name;
    const { oid } = innerAlgorithm;
    if (oid === OID.rsaPss) return type.startsWith('RSA');
    if (RSA_WITH_MD2_OR_MD4.includes(oid)) return type === 'RSA';
    const { keyAlgorithms, digest } = decodeScheme(innerAlgorithm);
    return keyAlgorithms.includes(type) && !DIGESTS_REJECTED_IN_CHAINS[type]?.test(digest?.id ?? '');
  });
  return fits ?? false;
}

/** Reports whether the issuer's name, key identifier and key type all match a certificate. */
export function mayHaveIssued(issuer: Certificate, certificate: Certificate): boolean {
  return (
    isSameName(issuer.subject, certificate.issuer) &&
    fitsAuthorityKeyId(issuer, certificate.extensions) &&
    fitsAlgorithm(issuer, certificate)
  );
}

/**
 * Reports whether the subject and the issuer are the same name (RFC 5280 section 3.2). Such a certificate need not be
 * self-signed, since a CA may have signed it with another of its keys.
 */
export function isSelfIssued({ subject, issuer }: Certificate): boolean {
  return isSameName(subject, issuer);
}

/** Reports whether a certificate could be its own issuer, without checking the signature. */
export function looksSelfSigned(certificate: Certificate): boolean {
  return mayHaveIssued(certificate, certificate);
}
