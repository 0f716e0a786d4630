/** The signed envelope that certificates, requests and CRLs have in common. */
import { Cursor } from '../asn1/cursor.ts';
import type { Algorithm } from '../asn1/modules/common.ts';
import { SIGNED } from '../asn1/modules/x509.ts';
import * as asn from '../asn1/schema.ts';

export interface Signed {
  /** `bytes` is the whole encoding, exactly as it was in the input. */
  readonly bytes: Buffer;
  /** `signedBytes` is the part that the signature covers, exactly as it was in the input. */
  readonly signedBytes: Buffer;
  readonly algorithm: Algorithm;
  readonly signature: Buffer;
  /** The signature's BIT STRING may declare unused bits, but a valid signature has none. */
  readonly unusedBits: number;
}

/** Decodes a signed structure into one object, with the fields of its signed part and those of Signed. */
export function decodeSigned<T extends { readonly bytes: Buffer }>(
  type: asn.Type<Omit<asn.Decoded<typeof SIGNED>, 'toBeSigned'> & { readonly toBeSigned: T }>,
  der: Buffer,
): T & Signed {
  const { toBeSigned, signatureAlgorithm: algorithm, signatureValue } = asn.decode(type, der);
  const { bits: signature, unused: unusedBits } = signatureValue;
  const bytes = Cursor.at(der).encoding;
  return { ...toBeSigned, bytes, signedBytes: toBeSigned.bytes, algorithm, signature, unusedBits };
}

export function encodeSigned({
  signedBytes,
  algorithm,
  signature,
}: Pick<Signed, 'signedBytes' | 'algorithm' | 'signature'>): Buffer {
  const signatureValue = { bits: signature, unused: 0 };
  return asn.encode(SIGNED, { toBeSigned: signedBytes, signatureAlgorithm: algorithm, signatureValue });
}

/** Returns a copy of an encoded structure with the last bit of its signature flipped, for -badsig. */
export function withBadSignature(bytes: Buffer): Buffer {
  return Buffer.concat([bytes.subarray(0, -1), Buffer.of(bytes.readUInt8(bytes.length - 1) ^ 1)]);
}
