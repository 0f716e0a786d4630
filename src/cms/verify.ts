/** Verifying SignedData (RFC 5652 section 5.6). Every signer must pass. The first words of a reason are OpenSSL's. */
import { hash } from 'node:crypto';
import { readHeader, TAG } from '../asn1/framing.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { orUndefined, TslError } from '../base/errors.ts';
import type { Digest } from '../ciphers/digests.ts';
import { decodeSpki } from '../codecs/spki.ts';
import type { Key } from '../keys/model.ts';
import { decodeExactList, type Exact } from '../reading/exact.ts';
import { isSignature } from '../signatures/sign.ts';
import type { Certificate } from '../x509/certificate.ts';
import { describeFailure, type Failure } from '../x509/path/failures.ts';
import { publicKeys } from '../x509/path/keys.ts';
import { verifyCertificate, type Demands } from '../x509/path/validate.ts';
import { decodeSignatureAlgorithm } from './algorithms.ts';
import { CONTENT_TYPE } from '../codecs/pkcs7.ts';
import { identifies } from './identifier.ts';
import { ATTRIBUTE } from './sign.ts';
import type { SignedData, SignerInfo } from './signed-data.ts';

export interface Verification {
  /** Among which the signers are sought, in order. */
  readonly candidates: readonly Exact<Certificate>[];
  /** What their paths must meet, with the CRLs of the message added. */
  readonly demands: Demands | 'unchecked';
}

/** A signer's certificate has no valid path. */
export class Untrusted extends TslError {
  readonly failure: Failure;

  constructor(failure: Failure) {
    const hint =
      failure.fault === 'purpose' ? '-purpose any accepts a certificate that is not made for S/MIME' : undefined;
    super('invalid-key', `certificate verify error: Verify error: ${describeFailure(failure)}`, hint);
    this.failure = failure;
  }
}

const rejected = (reason: string, hint?: string): TslError => new TslError('damaged', reason, hint);

/** The one content of a message. A second copy, which the signature might not cover, must be the same. */
export function soleContent(copies: readonly (Buffer | undefined)[]): Buffer {
  const [content, ...others] = copies.filter((copy) => copy !== undefined);
  if (!content) throw rejected('no content: the signature is detached', 'give the signed file with -content');
  if (others.some((other) => !other.equals(content)))
    throw rejected('content and data present: there are two copies of the content, and they differ');
  return content;
}

/** Returns the certificates of the signers, and throws unless all is in order. */
export async function verifySignedData(
  data: Exact<SignedData>,
  content: Buffer,
  { candidates, demands }: Verification,
): Promise<Certificate[]> {
  if (data.signers.length === 0) throw rejected('no signers: the message has no signature');
  const digests = new Map<Digest, Buffer>();
  const digestOfContent = (digest: Digest): Buffer => {
    const value = digests.get(digest) ?? hash(digest.id, content, 'buffer');
    digests.set(digest, value);
    return value;
  };
  const certificates: Certificate[] = [];
  for (const signer of data.signers) {
    const certificate = candidates.find((candidate) => identifies(signer.identifier, candidate));
    if (!certificate) throw rejected('signer certificate not found', 'give it with -certfile');
    const key =
      demands === 'unchecked' ? decodeSpki(certificate.keyInfo) : await trustedKey(certificate, data, demands);
    if (!data.digests.includes(signer.digest)) throw rejected("the message does not list its signer's digest");
    checkPlaces(signer);
    if (signer.signed) checkAttributes(signer, data.contentType, digestOfContent(signer.digest));
    else checkBareContent(content, data.contentType);
    if (!isSignatureOver(signer.signed?.bytes ?? content, signer, key))
      throw rejected('signature failure: the message was changed, or another key signed it');
    certificates.push(certificate);
  }
  return certificates;
}

async function trustedKey(certificate: Exact<Certificate>, data: Exact<SignedData>, demands: Demands): Promise<Key> {
  const crls = decodeExactList(data, (signed) => signed.crls);
  const { store } = demands;
  const { chain, failures } = await verifyCertificate(certificate, {
    ...demands,
    store: { ...store, crls: async (issuer) => [...(await store.crls(issuer)), ...crls] },
  });
  if (failures[0]) throw new Untrusted(failures[0]);
  return publicKeys(chain, demands.inheritsDsaParameters)[0] ?? decodeSpki(certificate.keyInfo);
}

/** Each of these is signed, and is there at most once, with one value: sections 11.1 to 11.3, RFC 2634 and RFC 5035. */
// prettier-ignore
const SINGLE_AND_SIGNED = [
  'contentType', 'messageDigest', 'signingTime', 'receiptRequest', 'signingCertificate', 'signingCertificateV2',
] as const;

function checkPlaces({ signed, unsigned }: SignerInfo): void {
  for (const name of SINGLE_AND_SIGNED) {
    const [values, another] = signed?.valuesOf(ATTRIBUTE[name]) ?? [];
    const isAlsoUnsigned = !!unsigned?.valuesOf(ATTRIBUTE[name]).length;
    if (values?.length === 0) throw rejected(`the signer has no ${name} value in its attribute`);
    if (values && (values.length > 1 || another || isAlsoUnsigned))
      throw rejected(`the signer has more than one ${name} attribute`);
    if (isAlsoUnsigned) throw rejected(`the signer has no ${name} attribute that is signed, but an unsigned one`);
  }
  // Section 11.4.
  if (signed?.valuesOf(ATTRIBUTE.countersignature).length)
    throw rejected('the signer has a countersignature among its signed attributes');
  if (unsigned?.valuesOf(ATTRIBUTE.countersignature).some((values) => values.length === 0))
    throw rejected('the signer has no countersignature value in its attribute');
}

function soleValue({ signed }: SignerInfo, name: 'contentType' | 'messageDigest'): read.Element {
  const value = signed?.valuesOf(ATTRIBUTE[name])[0]?.[0];
  if (!value) throw rejected(`the signer has no ${name} attribute`);
  return value;
}

function checkAttributes(signer: SignerInfo, contentType: string, digest: Buffer): void {
  if (read.oid(soleValue(signer, 'contentType')) !== contentType)
    throw rejected('the type of the content is not the one that was signed');
  if (!read.octetString(soleValue(signer, 'messageDigest')).equals(digest))
    throw rejected(
      'digest failure: the content is not what was signed',
      'if only its line ends can differ, try cms -verify with and without -binary',
    );
}

/** Without attributes, nothing vouches for the type (section 5.3), nor tells content from attributes that were stripped. */
function checkBareContent(content: Buffer, contentType: string): void {
  if (contentType !== CONTENT_TYPE.data) throw rejected('the signer has no contentType attribute');
  if (looksLikeAttributes(content)) throw rejected('the content is the signed attributes of another message');
}

function looksLikeAttributes(content: Buffer): boolean {
  const holds = (oid: string): boolean => content.includes(der.encode(der.oid(oid)));
  if (content[0] !== TAG.set || !holds(ATTRIBUTE.messageDigest) || !holds(ATTRIBUTE.contentType)) return false;
  const header = orUndefined(() => readHeader(content, 0));
  return header?.length !== undefined && header.start + header.length === content.length;
}

function isSignatureOver(signed: Buffer, { algorithm, digest, signature }: SignerInfo, key: Key): boolean {
  const scheme = decodeSignatureAlgorithm(algorithm, digest);
  if (scheme.digest !== digest)
    throw new TslError('unsupported', `the signer's signature algorithm does not go with its digest ${digest.name}`);
  return isSignature(key, scheme, signed, signature);
}
