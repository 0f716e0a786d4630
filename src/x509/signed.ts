/**
 * What certificates, requests and CRLs have in common:
 *
 *     SEQUENCE { toBeSigned SEQUENCE, algorithm AlgorithmIdentifier, signature BIT STRING }
 *     Extension ::= SEQUENCE { extnID OBJECT IDENTIFIER, critical BOOLEAN DEFAULT FALSE, extnValue OCTET STRING }
 */
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';

export interface Signed {
  /** All of it, and the part that the signature covers, both as they stood in the input. */
  readonly bytes: Buffer;
  readonly signedBytes: Buffer;
  readonly algorithm: read.Element;
  readonly signature: Buffer;
  /** No signature has any. */
  readonly unusedBits: number;
}

export interface Extension {
  readonly oid: string;
  readonly isCritical: boolean;
  /** The DER within, which nothing here has looked at. */
  readonly value: Buffer;
}

/** With the members of the part that is signed. */
export function decodeSigned(element: read.Element): [Signed, read.Element[]] {
  const [body, algorithm, signature] = read.fields(element);
  const signed = {
    bytes: read.rawBytes(element),
    signedBytes: read.rawBytes(read.present(body)),
    algorithm: read.present(algorithm),
    signature: read.bitString(signature),
    unusedBits: read.contents(read.present(signature))[0] ?? 0,
  };
  return [signed, read.fields(body)];
}

export function encodeSigned({
  signedBytes,
  algorithm,
  signature,
}: Pick<Signed, 'signedBytes' | 'algorithm' | 'signature'>): Buffer {
  return der.encode(der.sequence(der.raw(signedBytes), algorithm, der.bitString(signature)));
}

/** For -badsig: the same with the last bit of its signature turned. */
export function withBadSignature(bytes: Buffer): Buffer {
  return Buffer.concat([bytes.subarray(0, -1), Buffer.of(bytes.readUInt8(bytes.length - 1) ^ 1)]);
}

export function decodeExtensions(field: read.Element | undefined): Extension[] {
  return (field ? read.fields(field) : []).map((extension) => {
    const members = read.fields(extension);
    return {
      oid: read.oid(members[0]),
      isCritical: members.length > 2 && read.boolean(members[1]),
      value: read.octetString(members.at(-1)),
    };
  });
}

/** Undefined for none, since the list may not be empty. */
export function encodeExtensions(extensions: readonly Extension[]): read.Element | undefined {
  if (extensions.length === 0) return undefined;
  return der.sequence(
    ...extensions.map(({ oid, isCritical, value }) =>
      der.sequence(der.oid(oid), isCritical ? der.boolean(true) : undefined, der.octetString(value)),
    ),
  );
}
