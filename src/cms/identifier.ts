/** The identifiers by which a message names the certificate of a signer or a recipient. */
import type { Identifier } from '../asn1/modules/cms.ts';
import { orUndefined, TslError } from '../base/errors.ts';
import type { Key } from '../keys/model.ts';
import type { Certificate } from '../x509/certificate.ts';
import { subjectKeyId } from '../x509/extensions/values.ts';
import { isSameName } from '../x509/names/distinguished.ts';
import { isKeyOf } from '../x509/signature-check.ts';

/** Reports whether an identifier names the given certificate. */
export function identifies(identifier: Identifier, { issuer, serial, extensions }: Certificate): boolean {
  if ('keyId' in identifier) return orUndefined(() => subjectKeyId(extensions))?.equals(identifier.keyId) ?? false;
  return identifier.serial === serial && isSameName(identifier.issuer, issuer);
}

/** Returns the identifier of a certificate: its subject key identifier, or its issuer and serial number. */
export function identifierOf({ issuer, serial, extensions }: Certificate, byKeyId: boolean): Identifier {
  if (!byKeyId) return { kind: 'issuerAndSerialNumber', issuer, serial };
  const keyId = subjectKeyId(extensions);
  if (!keyId) throw new TslError('unsupported', 'the certificate has no subject key identifier', 'leave out -keyid');
  return { kind: 'subjectKeyIdentifier', keyId };
}

/** Throws unless the key belongs to the certificate by which a signer or a recipient is named. */
export function requireKeyOf(certificate: Certificate, key: Key): void {
  if (!isKeyOf(certificate, key)) throw new TslError('invalid-key', 'private key does not match certificate');
}
