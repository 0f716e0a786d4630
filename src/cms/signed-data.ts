/**
 * Reading SignedData, whose definitions stand in bundle.ts and sign.ts.
 *
 * pkijs reads all but the certificates and CRLs, of which it would not keep the bytes.
 */
import * as pkijs from 'pkijs';
import { TAG } from '../asn1/framing.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import type { Digest } from '../ciphers/digests.ts';
import { structure } from '../codecs/pkijs.ts';
import { listOf } from '../x509/encode.ts';
import * as asn from '../x509/extensions/schema.ts';
import { decodeDigest } from './algorithms.ts';
import { CONTENT_TYPE } from '../codecs/pkcs7.ts';
import { decodeBundle, type Bundle } from './bundle.ts';
import type { Message } from './content.ts';
import { decodeIssuerAndSerial, type Identifier } from './identifier.ts';
import { bodyOf, exactFields } from './message.ts';

export interface Attributes {
  /** What a signature over them covers. */
  readonly bytes: Buffer;
  /** For each attribute of this type, its values. */
  readonly valuesOf: (oid: string) => (readonly read.Element[])[];
}

export interface SignerInfo {
  readonly identifier: Identifier;
  readonly digest: Digest;
  readonly algorithm: read.Element;
  readonly signature: Buffer;
  readonly signed?: Attributes;
  readonly unsigned?: Omit<Attributes, 'bytes'>;
}

export interface SignedData extends Bundle {
  readonly digests: readonly Digest[];
  readonly contentType: string;
  readonly signers: readonly SignerInfo[];
}

/** A structure within a value is opaque, and keeps its bytes. */
const VALUE = asn.map(asn.any, ({ tag, contents }, bytes) =>
  tag & TAG.constructed ? der.raw(bytes) : der.tlv(tag, contents),
);

/** RFC 5652 section 5.4: DER, under the tag of a SET. As in OpenSSL, the attributes keep their order, since some signers do not sort them. */
const AS_SIGNED = asn.map(
  asn.sequenceOf(asn.sequence({ oid: asn.oid, values: asn.sequenceOf(VALUE, TAG.set) }), TAG.set),
  (attributes) =>
    der.encode(
      listOf(
        attributes.map(({ oid, values }) => der.attribute(oid, values)),
        TAG.set,
      ),
    ),
);

function attributesIn({ attributes }: pkijs.SignedAndUnsignedAttributes): Omit<Attributes, 'bytes'> {
  return {
    // For an empty set, pkijs has no list.
    valuesOf: (oid) =>
      attributes.filter(({ type }) => type === oid).map(({ values }) => (values as read.Element[] | undefined) ?? []),
  };
}

function signerIn(info: pkijs.SignerInfo): SignerInfo {
  const sid = info.sid as pkijs.IssuerAndSerialNumber | read.Element;
  return {
    identifier:
      sid instanceof pkijs.IssuerAndSerialNumber
        ? decodeIssuerAndSerial(sid)
        : { keyId: read.implicitOctetString(sid) },
    digest: decodeDigest(info.digestAlgorithm.toSchema()),
    algorithm: info.signatureAlgorithm.toSchema(),
    signature: read.octetString(info.signature),
    signed: info.signedAttrs && {
      ...attributesIn(info.signedAttrs),
      bytes: asn.decode(AS_SIGNED, Buffer.from(info.signedAttrs.encodedValue)),
    },
    unsigned: info.unsignedAttrs && attributesIn(info.unsignedAttrs),
  };
}

export function decodeSignedData({ frame, content }: Message): SignedData {
  const contentInfo = read.parse(frame);
  const body = bodyOf(contentInfo, CONTENT_TYPE.signed, 'signed data');
  const members = exactFields(body, /^023130(?:a0)?(?:a1)?31$/, 'SignedData');
  const [, eContent] = exactFields(members[2], /^06(?:a0)?$/, 'content');
  if (eContent && !content) throw new TslError('unsupported', 'the signed content is no OCTET STRING');
  if (eContent) exactFields(eContent, /^04$/, 'content');
  const signerInfos = read.fields(members.at(-1));
  enforceLimit(Math.max(signerInfos.length, read.fields(members[1]).length), LIMITS.signers, 'signers of one message');
  for (const info of signerInfos) exactFields(info, /^02(?:30|80|a0)30(?:a0)?30[02]4(?:a1)?$/, 'SignerInfo');

  const untagged = members.filter((member) => (read.tagOf(member) ?? 0) <= TAG.set);
  const data = structure(pkijs.SignedData, der.sequence(...untagged), 'SignedData');
  return {
    ...decodeBundle(contentInfo),
    digests: data.digestAlgorithms.map((identifier) => decodeDigest(identifier.toSchema())),
    contentType: data.encapContentInfo.eContentType,
    signers: data.signerInfos.map(signerIn),
  };
}
