/** Which certificate may have issued which, by names and identifiers. No signature is checked here. */
import type { Extension } from '../../asn1/modules/x509.ts';
import { OID } from '../../asn1/oids.ts';
import { orUndefined } from '../../base/errors.ts';
import { keyAlgorithmOf } from '../../codecs/der/spki.ts';
import { codecOfAlgorithm } from '../../codecs/key-types/table.ts';
import { decodeScheme } from '../../operations/signatures/scheme.ts';
import type { Certificate } from '../certificate.ts';
import { authorityKeyId, subjectKeyId } from '../extensions/values.ts';
import { isSameName } from '../names/distinguished.ts';

/** Whether the authority key identifier among these extensions, if there is one, allows for this issuer. */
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

/** RSA with MD2 and MD4. tsl checks neither, but an old root may have signed itself so. */
const OLD_RSA = ['1.2.840.113549.1.1.2', '1.2.840.113549.1.1.3'];

/** The digests that OpenSSL 3.0 can sign with, but follows in no chain. */
const UNCHAINED: Partial<Record<string, RegExp>> = { RSA: /^sha512-/, DSA: /^sha(?:3|512)/, EC: /^sha3-/ };

function keyType({ keyInfo }: Certificate): string {
  const algorithm = keyAlgorithmOf(keyInfo);
  return codecOfAlgorithm(algorithm).recognise(algorithm) ?? '';
}

/** Whether the issuer's key is of the type that signs so. An unknown algorithm fits no key. */
export function fitsAlgorithm(issuer: Certificate, { innerAlgorithm }: Pick<Certificate, 'innerAlgorithm'>): boolean {
  const fits = orUndefined(() => {
    const [type, { oid }] = [keyType(issuer), innerAlgorithm];
    if (oid === OID.rsaPss) return type.startsWith('RSA');
    if (OLD_RSA.includes(oid)) return type === 'RSA';
    const { keyTypes, digest } = decodeScheme(innerAlgorithm);
    return keyTypes.includes(type) && !UNCHAINED[type]?.test(digest?.id ?? '');
  });
  return fits ?? false;
}

export function mayHaveIssued(issuer: Certificate, certificate: Certificate): boolean {
  return (
    isSameName(issuer.subject, certificate.issuer) &&
    fitsAuthorityKeyId(issuer, certificate.extensions) &&
    fitsAlgorithm(issuer, certificate)
  );
}

/** RFC 5280 section 3.2: a CA may have signed it with another key of its own. */
export function isSelfIssued({ subject, issuer }: Certificate): boolean {
  return isSameName(subject, issuer);
}

export function looksSelfSigned(certificate: Certificate): boolean {
  return mayHaveIssued(certificate, certificate);
}
