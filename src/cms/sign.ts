/** Creates SignedData. */
import { SIGNED_DATA, type SignerInfo } from '../asn1/modules/cms.ts';
import { ALGORITHM, ATTRIBUTE, type Attribute } from '../asn1/modules/common.ts';
import { TIME } from '../asn1/modules/x509.ts';
import { CONTENT_TYPE } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { TslError } from '../base/errors.ts';
import { enforceBlockLimit, enforceLimit, LIMITS } from '../base/limits.ts';
import { cipherNamed } from '../ciphers/table.ts';
import { digestNamed, type Digest } from '../digests/table.ts';
import { algorithmName, describeKey } from '../keys/types.ts';
import { accumulate, signer } from '../operations/signatures/message.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Signer } from '../x509/issuing/sign.ts';
import { timeAt } from '../x509/time.ts';
import {
  cmsDigest,
  encodeDigest,
  encodeSignatureAlgorithm,
  hashContent,
  SHAKE256,
  SHAKE256_WITH_LENGTH,
} from './algorithms.ts';
import { frameOf, type Message } from './content.ts';
import { identifierOf, requireKeyOf } from './identifier.ts';
import { encodeForSigning } from './signed-data.ts';

export const CMS_ATTRIBUTE = {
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
  /** A key that signs without a digest still needs one for the content, which its signed attributes hold. */
  readonly contentDigest?: Digest;
}

/** A SignOptions holds the settings with which a message is signed. */
export interface SignOptions {
  readonly signers: readonly MessageSigner[];
  /** These certificates are included in the message. */
  readonly certificates: readonly Certificate[];
  readonly contentType: string;
  readonly isDetached: boolean;
  readonly byKeyId: boolean;
  /** Without signed attributes, the signature covers the content itself. */
  readonly attributes?: { readonly now: number | undefined; readonly hasCapabilities: boolean };
  /** If set, the message follows PKCS#7: digests have NULL parameters, and certificates keep their order. */
  readonly isPkcs7: boolean;
}

/** OpenSSL advertises these ciphers as a signer's capabilities, best first (RFC 8551 section 2.5.2). */
const CAPABILITIES = ['aes256', 'aes192', 'aes128', 'des3', 'rc2', 'rc2-64', 'des', 'rc2-40'];

function capabilities(): Buffer {
  const ciphers = CAPABILITIES.map(cipherNamed).map(({ oid = '', implementation, keyLength }) => ({
    oid,
    parameters: implementation === 'rc2' ? asn.encode(asn.count, 8 * keyLength) : undefined,
  }));
  return asn.encode(asn.sequenceOf(ALGORITHM), ciphers);
}

/** Returns a signer's digest. A key that signs without one defaults to SHA-512, except for Ed448 (RFC 8419 section 3). */
function digestOf({ key, scheme, contentDigest }: MessageSigner, { attributes }: SignOptions): Digest {
  const chosen = scheme.digest ?? contentDigest;
  if (chosen) return cmsDigest(chosen);
  if (algorithmName(key) !== 'Ed448') return digestNamed('sha512');
  return attributes ? SHAKE256_WITH_LENGTH : SHAKE256;
}

/** Returns the signed attributes in DER order, or undefined if the message is to have none. */
function signedAttributes(
  content: Buffer,
  digest: Digest,
  { attributes, contentType }: SignOptions,
): Attribute[] | undefined {
  if (!attributes) return undefined;
  const { now } = attributes;
  const all = [
    { oid: CMS_ATTRIBUTE.contentType, values: [asn.encode(asn.oid, contentType)] },
    ...(now === undefined ? [] : [{ oid: CMS_ATTRIBUTE.signingTime, values: [asn.encode(TIME, timeAt(now))] }]),
    { oid: CMS_ATTRIBUTE.messageDigest, values: [asn.encode(asn.octetString, hashContent(digest, content))] },
    ...(attributes.hasCapabilities ? [{ oid: CMS_ATTRIBUTE.capabilities, values: [capabilities()] }] : []),
  ];
  return all.sort((a, b) => asn.encode(ATTRIBUTE, a).compare(asn.encode(ATTRIBUTE, b)));
}

async function signerInfo(content: Buffer, messageSigner: MessageSigner, signing: SignOptions): Promise<SignerInfo> {
  const { certificate, key, scheme } = messageSigner;
  requireKeyOf(certificate, key);
  if (signing.isPkcs7 && !scheme.digest)
    throw new TslError('unsupported', `${describeKey(key)} cannot sign a message in PKCS#7`, 'cms -sign can');
  const digest = digestOf(messageSigner, signing);
  const signedAttrs = signedAttributes(content, digest, signing);
  return {
    version: signing.byKeyId ? 3n : 1n,
    sid: identifierOf(certificate, signing.byKeyId),
    digestAlgorithm: encodeDigest(digest, signing.isPkcs7),
    signedAttrs,
    signatureAlgorithm: encodeSignatureAlgorithm(messageSigner),
    signature: await accumulate(signedAttrs ? encodeForSigning(signedAttrs) : content, signer(key, scheme)),
  };
}

function certificateSet({ certificates, isPkcs7 }: SignOptions): Buffer[] {
  const all = certificates.map(({ bytes }) => bytes);
  enforceBlockLimit(all.length);
  return isPkcs7 ? all : all.sort((a, b) => a.compare(b)).filter((bytes, i) => !all[i - 1]?.equals(bytes));
}

/** Returns the signed message, and the digests that its signers use. */
export async function signMessage(
  content: Buffer,
  signing: SignOptions,
): Promise<Message & { readonly digests: readonly Digest[] }> {
  const { signers, contentType, isDetached, byKeyId, isPkcs7 } = signing;
  enforceLimit(signers.length, LIMITS.signers, 'signers of one message');
  const isData = contentType === CONTENT_TYPE.data;
  if (!isData && !signing.attributes)
    throw new TslError('unsupported', 'without signed attributes, the type of the content would go unsigned');
  const digests = [...new Set(signers.map((each) => digestOf(each, signing)))];
  const frame = frameOf(CONTENT_TYPE.signed, SIGNED_DATA, {
    version: isData && !byKeyId ? 1n : 3n,
    digestAlgorithms: digests.map((digest) => encodeDigest(digest, isPkcs7)),
    encapContentInfo: {
      eContentType: contentType,
      eContent: isDetached ? undefined : asn.encode(asn.octetString, Buffer.alloc(0)),
    },
    certificates: certificateSet(signing),
    crls: [],
    signerInfos: await Promise.all(signers.map((messageSigner) => signerInfo(content, messageSigner, signing))),
  });
  return { frame, content: isDetached ? undefined : content, digests };
}
