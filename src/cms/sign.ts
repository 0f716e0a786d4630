/**
 * Making SignedData, whose definition stands in bundle.ts.
 *
 *     SignerInfo ::= SEQUENCE {                                      -- RFC 5652 section 5.3
 *       version INTEGER, sid SignerIdentifier, digestAlgorithm AlgorithmIdentifier,
 *       signedAttrs [0] IMPLICIT SET OF Attribute OPTIONAL, signatureAlgorithm AlgorithmIdentifier,
 *       signature OCTET STRING, unsignedAttrs [1] IMPLICIT SET OF Attribute OPTIONAL }
 *     Attribute ::= SEQUENCE { attrType OBJECT IDENTIFIER, attrValues SET OF ANY }
 */
import { hash } from 'node:crypto';
import type { Element } from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import type { Digest } from '../ciphers/digests.ts';
import { cipherNamed } from '../ciphers/table.ts';
import { describeKey } from '../keys/model.ts';
import { over, signer } from '../signatures/sign.ts';
import type { Certificate } from '../x509/certificate.ts';
import { isKeyOf, type Signer } from '../x509/signing.ts';
import { encodeTime, timeAt } from '../x509/time.ts';
import { encodeDigest, encodeSignatureAlgorithm, requireUsable } from './algorithms.ts';
import { CONTENT_TYPE } from '../codecs/pkcs7.ts';
import { encodeContentInfo } from './bundle.ts';
import type { Message } from './content.ts';
import { encodeIdentifier } from './identifier.ts';

export const ATTRIBUTE = {
  contentType: '1.2.840.113549.1.9.3',
  messageDigest: '1.2.840.113549.1.9.4',
  signingTime: '1.2.840.113549.1.9.5',
  countersignature: '1.2.840.113549.1.9.6',
  capabilities: '1.2.840.113549.1.9.15',
  receiptRequest: '1.2.840.113549.1.9.16.2.1',
  signingCertificate: '1.2.840.113549.1.9.16.2.12',
  signingCertificateV2: '1.2.840.113549.1.9.16.2.47',
} as const;

export interface MessageSigner extends Signer {
  readonly certificate: Certificate;
}

export interface Signing {
  readonly signers: readonly MessageSigner[];
  /** Those that go into the message. */
  readonly certificates: readonly Certificate[];
  readonly contentType: string;
  readonly isDetached: boolean;
  readonly byKeyId: boolean;
  /** Without them, the signature is over the content itself. */
  readonly attributes?: { readonly now: number; readonly hasCapabilities: boolean };
  /** As PKCS#7 is written: digests have NULL parameters, and certificates keep their order. */
  readonly isPkcs7: boolean;
}

/** The ciphers that OpenSSL says a signer can read, best first (RFC 8551 section 2.5.2). */
const CAPABILITIES = ['aes256', 'aes192', 'aes128', 'des3', 'rc2', 'rc2-64', 'des', 'rc2-40'];

function capabilities(): Element {
  return der.sequence(
    ...CAPABILITIES.map(cipherNamed).map(({ oid = '', implementation, keyLength }) =>
      der.algorithm(oid, implementation === 'rc2' ? der.integer(8 * keyLength) : undefined),
    ),
  );
}

export function digestOf({ key, scheme }: Signer): Digest {
  if (scheme.digest) return requireUsable(scheme.digest);
  throw new TslError('unsupported', `${describeKey(key)} cannot sign a message`, 'signers are RSA, DSA and EC');
}

function signedAttributes(
  content: Buffer,
  digest: Digest,
  { attributes, contentType }: Signing,
): Element[] | undefined {
  if (!attributes) return undefined;
  return der.sorted([
    der.attribute(ATTRIBUTE.contentType, [der.oid(contentType)]),
    der.attribute(ATTRIBUTE.signingTime, [encodeTime(timeAt(attributes.now))]),
    der.attribute(ATTRIBUTE.messageDigest, [der.octetString(hash(digest.id, content, 'buffer'))]),
    ...(attributes.hasCapabilities ? [der.attribute(ATTRIBUTE.capabilities, [capabilities()])] : []),
  ]);
}

function signerInfo(content: Buffer, by: MessageSigner, signing: Signing): Element {
  const { certificate, key, scheme } = by;
  if (!isKeyOf(certificate, key)) throw new TslError('invalid-key', 'private key does not match certificate');
  const attributes = signedAttributes(content, digestOf(by), signing);
  // Section 5.4: the attributes are signed under the tag of a SET.
  const signed = attributes ? der.encode(der.setOf(attributes)) : content;
  return der.sequence(
    der.integer(signing.byKeyId ? 3 : 1),
    encodeIdentifier(certificate, signing.byKeyId),
    encodeDigest(digestOf(by), signing.isPkcs7),
    attributes && der.implicitSetOf(0, attributes),
    encodeSignatureAlgorithm(by),
    der.octetString(over(signed, signer(key, scheme))),
  );
}

function certificateSet({ certificates, isPkcs7 }: Signing): Element | undefined {
  const all = certificates.map(({ bytes }) => bytes);
  const set = isPkcs7 ? all : all.sort((a, b) => a.compare(b)).filter((bytes, i) => !all[i - 1]?.equals(bytes));
  return set.length > 0 ? der.implicitSetOf(0, set.map(der.raw)) : undefined;
}

export function signMessage(content: Buffer, signing: Signing): Message {
  const { signers, contentType, isDetached, byKeyId, isPkcs7 } = signing;
  enforceLimit(signers.length, LIMITS.signers, 'signers of one message');
  const isData = contentType === CONTENT_TYPE.data;
  if (!isData && !signing.attributes)
    throw new TslError('unsupported', 'without signed attributes, the type of the content would go unsigned');
  const frame = encodeContentInfo(CONTENT_TYPE.signed, [
    der.integer(isData && !byKeyId ? 1 : 3),
    der.setOf([...new Set(signers.map(digestOf))].map((digest) => encodeDigest(digest, isPkcs7))),
    der.sequence(der.oid(contentType), isDetached ? undefined : der.explicit(0, der.octetString(Buffer.alloc(0)))),
    certificateSet(signing),
    der.setOf(signers.map((by) => signerInfo(content, by, signing))),
  ]);
  return { frame, content: isDetached ? undefined : content };
}
