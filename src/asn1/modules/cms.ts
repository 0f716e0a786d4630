/** The structures of CMS (RFC 5652) and of PKCS#7 (RFC 2315), each of which is the content of a ContentInfo. */
import { TAG } from '../cursor.ts';
import * as asn from '../schema.ts';
import { ALGORITHM, ATTRIBUTE, ENCRYPTED_CONTENT_INFO } from './common.ts';
import { NAME } from './x509.ts';

const ISSUER_AND_SERIAL = asn.sequence({ issuer: NAME, serial: asn.integer });

/** An identifier is a SignerIdentifier or a RecipientIdentifier (RFC 5652 sections 5.3 and 6.2.1). */
const IDENTIFIER = asn.choice({
  issuerAndSerialNumber: ISSUER_AND_SERIAL,
  subjectKeyIdentifier: asn.named('keyId', asn.implicit(0, asn.octetString)),
});
export type Identifier = asn.Decoded<typeof IDENTIFIER>;

/** Attributes keep their order, since some signers do not sort them and sign them unsorted. */
export const ATTRIBUTES = asn.sequenceOf(ATTRIBUTE, TAG.set);

/** RFC 5652 section 5.3. */
const SIGNER_INFO = asn.sequence({
  version: asn.integer,
  sid: IDENTIFIER,
  digestAlgorithm: ALGORITHM,
  signedAttrs: asn.optionalImplicit(0, ATTRIBUTES),
  signatureAlgorithm: ALGORITHM,
  signature: asn.octetString,
  unsignedAttrs: asn.optionalImplicit(1, ATTRIBUTES),
});
export type SignerInfo = asn.Decoded<typeof SIGNER_INFO>;

/** Certificates keep their order, since programs treat it as the order of the chain. */
const CERTIFICATES_AND_CRLS = {
  certificates: asn.orEmpty(asn.implicit(0, asn.longListOf(asn.any, TAG.set))),
  crls: asn.orEmpty(asn.implicit(1, asn.longListOf(asn.any, TAG.set))),
};

/** The content is an OCTET STRING in CMS (RFC 5652 section 5.2), but may be of any type in PKCS#7. */
export const ENCAPSULATED_CONTENT_INFO = asn.sequence({
  eContentType: asn.oid,
  eContent: asn.optionalExplicit(0, asn.any),
});

/** A SignedData (RFC 5652 section 5.1) with no content and no signer is a certificate bundle (.p7b). */
export const SIGNED_DATA = asn.sequence({
  version: asn.integer,
  digestAlgorithms: asn.setOf(ALGORITHM),
  encapContentInfo: ENCAPSULATED_CONTENT_INFO,
  ...CERTIFICATES_AND_CRLS,
  signerInfos: asn.setOf(SIGNER_INFO),
});

/** RFC 5652 section 6.2.1. */
export const KEY_TRANS_RECIPIENT_INFO = asn.sequence({
  version: asn.integer,
  rid: IDENTIFIER,
  keyEncryptionAlgorithm: ALGORITHM,
  encryptedKey: asn.octetString,
});

/** In RFC 5652 section 6.2.2, the originator may also be named by a certificate, which tsl does not support. */
export const KEY_AGREE_RECIPIENT_INFO = asn.implicit(
  1,
  asn.sequence({
    version: asn.integer,
    originator: asn.explicit(0, asn.any),
    ukm: asn.optionalExplicit(1, asn.octetString),
    keyEncryptionAlgorithm: ALGORITHM,
    recipientEncryptedKeys: asn.sequenceOf(
      asn.sequence({
        rid: asn.choice({
          issuerAndSerialNumber: ISSUER_AND_SERIAL,
          subjectKeyIdentifier: asn.implicit(0, asn.extensibleSequence({ keyId: asn.octetString })),
        }),
        encryptedKey: asn.octetString,
      }),
    ),
  }),
);
export const ORIGINATOR_KEY = asn.implicit(1, asn.sequence({ algorithm: ALGORITHM, publicKey: asn.bitBytes }));

const ENVELOPE_FIELDS = {
  version: asn.integer,
  originatorInfo: asn.optionalImplicit(0, asn.sequence(CERTIFICATES_AND_CRLS)),
  recipientInfos: asn.setOf(asn.any),
  encryptedContentInfo: ENCRYPTED_CONTENT_INFO,
};

/** In an EnvelopedData (RFC 5652 section 6.1), recipients other than KeyTransRecipientInfo have their own tags. */
export const ENVELOPED_DATA = asn.sequence({
  ...ENVELOPE_FIELDS,
  unprotectedAttrs: asn.optionalImplicit(1, ATTRIBUTES),
});

/** RFC 5083 section 2.1. */
export const AUTH_ENVELOPED_DATA = asn.sequence({
  ...ENVELOPE_FIELDS,
  authAttrs: asn.optionalImplicit(1, ATTRIBUTES),
  mac: asn.octetString,
  unauthAttrs: asn.optionalImplicit(2, ATTRIBUTES),
});

/** tsl reads only the certificates and CRLs of a SignedAndEnvelopedData (RFC 2315 section 11.1). */
export const SIGNED_AND_ENVELOPED_DATA = asn.sequence({
  version: asn.integer,
  recipientInfos: asn.setOf(asn.any),
  digestAlgorithms: asn.setOf(ALGORITHM),
  encryptedContentInfo: ENCRYPTED_CONTENT_INFO,
  ...CERTIFICATES_AND_CRLS,
  signerInfos: asn.setOf(SIGNER_INFO),
});
