/** The structures of CMS (RFC 5652) and of PKCS#7 (RFC 2315), each of which is the content of a ContentInfo. */
import { TAG } from '../cursor.ts';
import * as asn from '../schema.ts';
import { ALGORITHM, ATTRIBUTE, ENCRYPTED_CONTENT_INFO } from './common.ts';
import { NAME } from './x509.ts';

/** SignerIdentifier and RecipientIdentifier: sections 5.3 and 6.2.1. */
const IDENTIFIER = asn.choice({
  issuerAndSerialNumber: asn.sequence({ issuer: NAME, serial: asn.integer }),
  subjectKeyIdentifier: asn.named('keyId', asn.implicit(0, asn.octetString)),
});
export type Identifier = asn.Decoded<typeof IDENTIFIER>;

/** Some signers do not sort their attributes, and sign them as they stand, so the order is kept. */
export const ATTRIBUTES = asn.sequenceOf(ATTRIBUTE, TAG.set);

/** Section 5.3. */
const SIGNER_INFO = asn.sequence({
  version: asn.integer,
  sid: IDENTIFIER,
  digestAlgorithm: ALGORITHM,
  signedAttrs: asn.tagged(0, ATTRIBUTES),
  signatureAlgorithm: ALGORITHM,
  signature: asn.octetString,
  unsignedAttrs: asn.tagged(1, ATTRIBUTES),
});
export type SignerInfo = asn.Decoded<typeof SIGNER_INFO>;

/** Programs take the order of certificates for that of the chain, so it is kept. */
const CERTIFICATES_AND_CRLS = {
  certificates: asn.orEmpty(asn.implicit(0, asn.longListOf(asn.any, TAG.set))),
  crls: asn.orEmpty(asn.implicit(1, asn.longListOf(asn.any, TAG.set))),
};

/** Section 5.2. CMS has an OCTET STRING for the content, and PKCS#7 any type. */
export const ENCAPSULATED_CONTENT_INFO = asn.sequence({ eContentType: asn.oid, eContent: asn.wrapped(0, asn.any) });

/** Section 5.1. A bundle (.p7b) is one that has no content and no signer. */
export const SIGNED_DATA = asn.sequence({
  version: asn.integer,
  digestAlgorithms: asn.setOf(ALGORITHM),
  encapContentInfo: ENCAPSULATED_CONTENT_INFO,
  ...CERTIFICATES_AND_CRLS,
  signerInfos: asn.setOf(SIGNER_INFO),
});

/** Section 6.2.1. */
export const KEY_TRANS_RECIPIENT_INFO = asn.sequence({
  version: asn.integer,
  rid: IDENTIFIER,
  keyEncryptionAlgorithm: ALGORITHM,
  encryptedKey: asn.octetString,
});

/** Section 6.1. The other kinds of recipient have tags of their own. */
export const ENVELOPED_DATA = asn.sequence({
  version: asn.integer,
  originatorInfo: asn.tagged(0, asn.sequence(CERTIFICATES_AND_CRLS)),
  recipientInfos: asn.setOf(asn.any),
  encryptedContentInfo: ENCRYPTED_CONTENT_INFO,
  unprotectedAttrs: asn.tagged(1, ATTRIBUTES),
});

/** RFC 2315 section 11.1. tsl reads only its certificates and CRLs. */
export const SIGNED_AND_ENVELOPED_DATA = asn.sequence({
  version: asn.integer,
  recipientInfos: asn.setOf(asn.any),
  digestAlgorithms: asn.setOf(ALGORITHM),
  encryptedContentInfo: ENCRYPTED_CONTENT_INFO,
  ...CERTIFICATES_AND_CRLS,
  signerInfos: asn.setOf(SIGNER_INFO),
});
