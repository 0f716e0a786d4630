/** Verifies SignedData (RFC 5652 section 5.6). Every signer must pass. Error messages start with OpenSSL's words. */
import { Cursor } from '../asn1/cursor.ts';
import { ATTRIBUTES, type SignerInfo } from '../asn1/modules/cms.ts';
import type { Attribute } from '../asn1/modules/common.ts';
import { CONTENT_TYPE } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { memoized } from '../base/collections.ts';
import { TslError } from '../base/errors.ts';
import { decodeSpki } from '../codecs/der/spki.ts';
import type { Digest } from '../digests/table.ts';
import type { Key } from '../keys/model.ts';
import { verifySignature } from '../operations/signatures/message.ts';
import { decodeExact, decodeExactList, type Exact } from '../reading/exact.ts';
import type { Certificate } from '../x509/certificate.ts';
import { describeFailure, type Failure } from '../x509/path/failures.ts';
import { publicKeys } from '../x509/path/keys.ts';
import { verifyCertificate, type VerifyOptions } from '../x509/path/validate.ts';
import { decodeContentDigest, decodeSignerScheme, hashContent } from './algorithms.ts';
import { identifies } from './identifier.ts';
import type { ReceivedMessage } from './message.ts';
import { canonicalText, withoutTextHeaders } from './mime.ts';
import { CMS_ATTRIBUTE } from './sign.ts';
import { decodeSignedData, encodeForSigning, type SignedData } from './signed-data.ts';
import { signedPart, type MimeStyle } from './smime.ts';

/** A VerifyRequest holds the settings with which a message is verified. */
export interface VerifyRequest extends MimeStyle {
  /** The file holds the content of a detached signature. */
  readonly file: Buffer | undefined;
  readonly isBinary: boolean;
  /** If set, the content must have a text/plain header, which is removed. */
  readonly isText: boolean;
  /** The signers' certificates are looked up among these first. */
  readonly certificates: readonly Exact<Certificate>[];
  /** The certificates in the message may serve as those of signers, and as links in their chains. */
  readonly usesIncluded: { readonly asSigners: boolean; readonly inChains: boolean };
  /** Each signer's certificate path is validated with these options, to which the message's CRLs are added. */
  readonly verifyOptions: VerifyOptions | 'unchecked';
}

/** An UntrustedSignerError reports that a signer's certificate has no valid path. */
export class UntrustedSignerError extends TslError {
  readonly failure: Failure;

  constructor(failure: Failure) {
    const hint =
      failure.fault === 'purpose' ? '-purpose any accepts a certificate that is not made for S/MIME' : undefined;
    super('invalid-key', `certificate verify error: Verify error: ${describeFailure(failure)}`, hint);
    this.failure = failure;
  }
}

const rejected = (reason: string, hint?: string): TslError => new TslError('damaged', reason, hint);

/**
 * Returns the content to verify. As in OpenSSL, smime treats a MIME part as text and a -content file as binary,
 * regardless of the flags, while cms treats both as text unless -binary is given. Attached content is never converted,
 * and neither is a file that equals it.
 */
function contentOf({ content: attached, part }: ReceivedMessage, request: VerifyRequest): Buffer {
  const { file, isPkcs7, isBinary, lineEnd } = request;
  const converted = (bytes: Buffer | undefined): Buffer | undefined =>
    bytes && !isPkcs7 && !isBinary && !attached?.equals(bytes) ? canonicalText(bytes) : bytes;
  const first = part && signedPart(part, !isPkcs7 && isBinary ? lineEnd : undefined);
  const [content, ...others] = [attached, converted(first), converted(file)].filter((copy) => copy !== undefined);
  if (!content) throw rejected('no content: the signature is detached', 'give the signed file with -content');
  // Any second copy must be identical, since the signature might not cover it.
  if (others.some((other) => !other.equals(content)))
    throw rejected('content and data present: there are two copies of the content, and they differ');
  return content;
}

/** Verifies every signer, and returns the content and the signers' certificates. Throws if any check fails. */
export async function verifyMessage(
  message: Exact<ReceivedMessage>,
  request: VerifyRequest,
): Promise<{ readonly body: Buffer; readonly certificates: readonly Certificate[] }> {
  const data = decodeExact(message, decodeSignedData);
  const included = decodeExactList(data, ({ certificates }) => certificates);
  const content = contentOf(message, request);
  const { usesIncluded, verifyOptions } = request;
  const candidates = [...request.certificates, ...(usesIncluded.asSigners ? included : [])];
  const links = usesIncluded.inChains ? included : [];
  if (data.signers.length === 0) throw rejected('no signers: the message has no signature');
  const digestOfContent = memoized((digest: Digest) => hashContent(digest, content));
  const certificates: Certificate[] = [];
  for (const signer of data.signers) {
    const certificate = candidates.find((candidate) => identifies(signer.sid, candidate));
    if (!certificate) throw rejected('signer certificate not found', 'give it with -certfile');
    const key =
      verifyOptions === 'unchecked'
        ? decodeSpki(certificate.keyInfo)
        : await trustedKey(certificate, data, { ...verifyOptions, untrusted: [...verifyOptions.untrusted, ...links] });
    const { signedAttrs } = signer;
    const digest = decodeContentDigest(signer.digestAlgorithm);
    if (!data.digests.includes(digest)) throw rejected("the message does not list its signer's digest");
    checkAttributePlacement(signer);
    if (signedAttrs) checkAttributes(signedAttrs, data.contentType, digestOfContent(digest));
    else checkBareContent(content, data.contentType);
    const signed = signedAttrs ? encodeForSigning(signedAttrs) : content;
    if (!(await verifySignature(key, decodeSignerScheme(signer, digest), signed, signer.signature)))
      throw rejected('signature failure: the message was changed, or another key signed it');
    certificates.push(certificate);
  }
  const body = request.isText ? withoutTextHeaders(content) : content;
  if (!body) throw new TslError('wrong-type', 'the content has no header that says text/plain', 'leave out -text');
  return { body, certificates };
}

async function trustedKey(
  certificate: Exact<Certificate>,
  data: Exact<SignedData>,
  verifyOptions: VerifyOptions,
): Promise<Key> {
  const crls = decodeExactList(data, (signed) => signed.crls);
  const { store } = verifyOptions;
  const { chain, failures } = await verifyCertificate(certificate, {
    ...verifyOptions,
    store: { ...store, crls: async (issuer) => [...(await store.crls(issuer)), ...crls] },
  });
  if (failures[0]) throw new UntrustedSignerError(failures[0]);
  return publicKeys(chain, verifyOptions.inheritsDsaParameters)[0] ?? decodeSpki(certificate.keyInfo);
}

/**
 * Each of these attributes must be signed, and may appear at most once, with one value (RFC 5652 sections 11.1 to 11.3,
 * RFC 2634 and RFC 5035).
 */
// prettier-ignore
const SINGLE_AND_SIGNED = [
  'contentType', 'messageDigest', 'signingTime', 'receiptRequest', 'signingCertificate', 'signingCertificateV2',
] as const;

function attributesNamed(attributes: readonly Attribute[] | undefined, name: keyof typeof CMS_ATTRIBUTE): Attribute[] {
  return attributes?.filter(({ oid }) => oid === CMS_ATTRIBUTE[name]) ?? [];
}

function checkAttributePlacement({ signedAttrs, unsignedAttrs }: SignerInfo): void {
  for (const name of SINGLE_AND_SIGNED) {
    const [signed, another] = attributesNamed(signedAttrs, name);
    const isAlsoUnsigned = attributesNamed(unsignedAttrs, name).length > 0;
    if (signed?.values.length === 0) throw rejected(`the signer has no ${name} value in its attribute`);
    if (signed && (signed.values.length > 1 || another || isAlsoUnsigned))
      throw rejected(`the signer has more than one ${name} attribute`);
    if (isAlsoUnsigned) throw rejected(`the signer has no ${name} attribute that is signed, but an unsigned one`);
  }
  // A countersignature must be an unsigned attribute (RFC 5652 section 11.4).
  if (attributesNamed(signedAttrs, 'countersignature').length > 0)
    throw rejected('the signer has a countersignature among its signed attributes');
  if (attributesNamed(unsignedAttrs, 'countersignature').some(({ values }) => values.length === 0))
    throw rejected('the signer has no countersignature value in its attribute');
}

function soleValue(attributes: readonly Attribute[], name: 'contentType' | 'messageDigest'): Buffer {
  const value = attributesNamed(attributes, name)[0]?.values[0];
  if (!value) throw rejected(`the signer has no ${name} attribute`);
  return value;
}

function checkAttributes(attributes: readonly Attribute[], contentType: string, digest: Buffer): void {
  if (asn.decode(asn.oid, soleValue(attributes, 'contentType')) !== contentType)
    throw rejected('the type of the content is not the one that was signed');
  if (!asn.decode(asn.octetString, soleValue(attributes, 'messageDigest')).equals(digest))
    throw rejected(
      'digest failure: the content is not what was signed',
      'if only its line ends can differ, try cms -verify with and without -binary',
    );
}

/**
 * Checks content that was signed without attributes. Nothing then authenticates its type (RFC 5652 section 5.3), or
 * distinguishes it from signed attributes that were stripped from another message.
 */
function checkBareContent(content: Buffer, contentType: string): void {
  if (contentType !== CONTENT_TYPE.data) throw rejected('the signer has no contentType attribute');
  if (looksLikeAttributes(content)) throw rejected('the content is the signed attributes of another message');
}

function looksLikeAttributes(content: Buffer): boolean {
  if (!asn.fits(ATTRIBUTES, content) || Cursor.at(content).end !== content.length) return false;
  const types = asn.decode(ATTRIBUTES, content).map(({ oid }) => oid);
  return types.includes(CMS_ATTRIBUTE.messageDigest) && types.includes(CMS_ATTRIBUTE.contentType);
}
