/** The requests and responses of the Online Certificate Status Protocol (RFC 6960), as plain data. */
import { ALGORITHM } from '../asn1/modules/common.ts';
import { CERTIFICATE, EXTENSIONS, NAME, type Extension } from '../asn1/modules/x509.ts';
import { EXTENSION, OID } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { STRING_TAG } from '../asn1/strings.ts';
import { TslError } from '../base/errors.ts';
import { enforceOcspLimit } from '../base/limits.ts';
import { decodeCertificate, type Certificate } from '../x509/certificate.ts';
import { GENERAL_NAME } from '../x509/names/general.ts';
import type { Signed } from '../x509/signed.ts';

const BASIC_RESPONSE_TYPE = `${OID.ocsp}.1`;

const TIME = asn.oneStringOf(STRING_TAG.generalizedTime);
/** As in a certificate, 0 means version 1. */
const VERSION = asn.withDefault(asn.explicit(0, asn.integer), 0n);
const extensionsAt = (tag: number): typeof EXTENSIONS => asn.orEmpty(asn.explicit(tag, EXTENSIONS));

/** A request and a response are signed alike, and both may carry the signer's certificates. */
const SIGNATURE = {
  algorithm: ALGORITHM,
  signature: asn.bitString,
  certificates: asn.orEmpty(
    asn.explicit(0, asn.sequenceOf(asn.map(asn.encoded(CERTIFICATE), decodeCertificate, ({ bytes }) => bytes))),
  ),
};

/** A CertID names a certificate by its serial number, and by hashes of its issuer's name and key (section 4.1.1). */
const CERT_ID = asn.sequence({
  hashAlgorithm: ALGORITHM,
  issuerNameHash: asn.octetString,
  issuerKeyHash: asn.octetString,
  serial: asn.integer,
});
export type CertId = asn.Decoded<typeof CERT_ID>;

/** Section 4.1.1. */
const REQUEST = asn.sequence({
  body: asn.sequence({
    version: VERSION,
    requestorName: asn.optionalExplicit(1, GENERAL_NAME),
    questions: asn.sequenceOf(asn.sequence({ id: CERT_ID, extensions: extensionsAt(0) })),
    extensions: extensionsAt(2),
  }),
  signature: asn.optionalExplicit(0, asn.sequence(SIGNATURE)),
});
export type OcspRequest = asn.Decoded<typeof REQUEST> & { readonly bytes: Buffer };

/** Section 4.2.1. */
const RESPONSE = asn.sequence({
  status: asn.enumerated,
  content: asn.optionalExplicit(0, asn.sequence({ type: asn.oid, bytes: asn.octetString })),
});
export type OcspResponse = asn.Decoded<typeof RESPONSE> & { readonly bytes: Buffer };

/** A SingleResponse is the answer about one certificate. */
const SINGLE_RESPONSE = asn.sequence({
  id: CERT_ID,
  status: asn.choice({
    good: asn.named('nothing', asn.implicit(0, asn.nullValue)),
    revoked: asn.implicit(1, asn.sequence({ time: TIME, reason: asn.optionalExplicit(0, asn.enumerated) })),
    unknown: asn.named('nothing', asn.implicit(2, asn.nullValue)),
  }),
  thisUpdate: TIME,
  nextUpdate: asn.optionalExplicit(0, TIME),
  extensions: extensionsAt(1),
});
export type SingleResponse = asn.Decoded<typeof SINGLE_RESPONSE>;

const RESPONSE_DATA = asn.sequence({
  version: VERSION,
  responder: asn.choice({
    byName: asn.named('name', asn.explicit(1, NAME)),
    byKey: asn.named('keyHash', asn.explicit(2, asn.octetString)),
  }),
  producedAt: TIME,
  answers: asn.sequenceOf(SINGLE_RESPONSE),
  extensions: extensionsAt(1),
});
const BASIC_RESPONSE = asn.sequence({ data: asn.keepingBytes(RESPONSE_DATA), ...SIGNATURE });

/** A BasicResponse is the signed content of a successful response. */
export interface BasicResponse extends asn.Decoded<typeof RESPONSE_DATA>, Signed {
  readonly certificates: readonly Certificate[];
}

/** The status of a response says whether the responder could answer at all. It is not signed. */
export const SUCCESSFUL = 0n;
export const MALFORMED_REQUEST = 1n;
export const INTERNAL_ERROR = 2n;

/** Only the nonce may be critical, since tsl acts on no other extension (section 4.4). */
export const isUnhandledCritical = ({ oid, isCritical }: Extension): boolean =>
  isCritical && oid !== EXTENSION.ocspNonce;

export const decodeOcspRequest = (bytes: Buffer): OcspRequest => decodeMessage(REQUEST, bytes, 'request');
export const decodeOcspResponse = (bytes: Buffer): OcspResponse => decodeMessage(RESPONSE, bytes, 'response');

function decodeMessage<T extends object>(
  type: asn.Type<T>,
  bytes: Buffer,
  what: string,
): T & { readonly bytes: Buffer } {
  if (bytes.length === 0) throw new TslError('empty', 'it is empty');
  if (!asn.fits(type, bytes, 1)) throw new TslError('wrong-format', `it is not a whole OCSP ${what} in DER`);
  return asn.decode(asn.keepingBytes(type), bytes);
}

/** Makes an unsigned request. */
export function makeOcspRequest(body: OcspRequest['body']): OcspRequest {
  return { body, bytes: asn.encode(REQUEST, { body }) };
}

export const encodeResponseData = (data: asn.Decoded<typeof RESPONSE_DATA>): Buffer => asn.encode(RESPONSE_DATA, data);

/** Makes a successful response from its signed data. The result is decoded like any input, so that tsl can read it back. */
export function makeOcspResponse(
  basic: Pick<BasicResponse, 'signedBytes' | 'algorithm' | 'signature' | 'certificates'>,
): OcspResponse {
  const data = asn.decode(asn.keepingBytes(RESPONSE_DATA), basic.signedBytes);
  const bytes = asn.encode(BASIC_RESPONSE, { ...basic, data, signature: { bits: basic.signature, unused: 0 } });
  const response = asn.encode(RESPONSE, { status: SUCCESSFUL, content: { type: BASIC_RESPONSE_TYPE, bytes } });
  enforceOcspLimit(response.length);
  return decodeOcspResponse(response);
}

export const makeErrorResponse = (status: bigint): OcspResponse => ({
  status,
  bytes: asn.encode(RESPONSE, { status }),
});

export const isBasic = ({ content }: OcspResponse): boolean => content?.type === BASIC_RESPONSE_TYPE;

export function decodeBasicResponse(response: OcspResponse): BasicResponse {
  const bytes = response.content?.bytes;
  if (!bytes || !isBasic(response)) throw new TslError('unsupported', 'the response is not of the basic type');
  const { data, algorithm, signature, certificates } = asn.decode(BASIC_RESPONSE, bytes);
  const { bits, unused } = signature;
  return { ...data, bytes, signedBytes: data.bytes, algorithm, signature: bits, unusedBits: unused, certificates };
}
