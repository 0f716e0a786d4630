/** Reads SignedData. */
import { TAG } from '../asn1/cursor.ts';
import { ATTRIBUTES, type SignerInfo } from '../asn1/modules/cms.ts';
import type { Attribute } from '../asn1/modules/common.ts';
import * as asn from '../asn1/schema.ts';
import { TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import type { Digest } from '../digests/table.ts';
import { decodeContentDigest } from './algorithms.ts';
import { decodeBundle, type Bundle } from './bundle.ts';
import type { Message } from './content.ts';
import { signedBodyOf } from './message.ts';

export interface SignedData extends Bundle {
  readonly digests: readonly Digest[];
  readonly contentType: string;
  readonly signers: readonly SignerInfo[];
}

export function decodeSignedData(message: Message): SignedData {
  const { digestAlgorithms, encapContentInfo, signerInfos } = signedBodyOf(message);
  if (encapContentInfo.eContent && !message.content)
    throw new TslError('unsupported', 'the signed content is no OCTET STRING');
  enforceLimit(Math.max(signerInfos.length, digestAlgorithms.length), LIMITS.signers, 'signers of one message');
  return {
    ...decodeBundle(message.frame),
    digests: digestAlgorithms.map(decodeContentDigest),
    contentType: encapContentInfo.eContentType,
    signers: signerInfos,
  };
}

/**
 * Returns the bytes that a signature over attributes covers: their DER, with the tag of a SET (RFC 5652 section 5.4).
 */
export function encodeForSigning(attributes: readonly Attribute[]): Buffer {
  // As in OpenSSL, a structure within a value is opaque, and keeps its bytes.
  const inDer = (value: Buffer): Buffer => {
    const decoded = asn.decode(asn.anyValue, value);
    return decoded.tag & TAG.constructed ? value : asn.encode(asn.anyValue, decoded);
  };
  return asn.encode(
    ATTRIBUTES,
    attributes.map(({ oid, values }) => ({ oid, values: values.map(inDer) })),
  );
}
