/**
 * PKCS#7 as a container. A bundle (.p7b) is SignedData that has no content and no signer.
 *
 *     ContentInfo ::= SEQUENCE { contentType OBJECT IDENTIFIER, content [0] EXPLICIT ANY OPTIONAL }
 *
 *     SignedData ::= SEQUENCE {                                      -- RFC 2315 section 9.1, RFC 5652 section 5.1
 *       version INTEGER, digestAlgorithms SET, contentInfo ContentInfo,
 *       certificates [0] IMPLICIT SET OPTIONAL, crls [1] IMPLICIT SET OPTIONAL, signerInfos SET }
 */
import { TAG } from '../asn1/framing.ts';
import * as read from '../asn1/read.ts';

export const CONTENT_TYPE = {
  data: '1.2.840.113549.1.7.1',
  signed: '1.2.840.113549.1.7.2',
  enveloped: '1.2.840.113549.1.7.3',
  signedAndEnveloped: '1.2.840.113549.1.7.4',
  authEnveloped: '1.2.840.113549.1.9.16.1.23',
} as const;

/** What a ContentInfo carries. Types of content that have no place for certificates carry none. */
export function itemsInPkcs7(contentInfo: read.Element): Record<'certificates' | 'crls', read.Element[]> {
  const outer = read.fields(contentInfo);
  const type = read.oid(outer[0]);
  const content = read.explicit(outer, 0);
  const isSigned = type === CONTENT_TYPE.signed || type === CONTENT_TYPE.signedAndEnveloped;
  const members = isSigned && content ? read.fields(content) : [];
  // CMS gives a tag to its other choices, such as attribute certificates and OCSP responses.
  const untagged = (list: read.Element | undefined): read.Element[] =>
    list ? read.fields(list).filter((member) => read.tagOf(member) === TAG.sequence) : [];
  return { certificates: untagged(read.tagged(members, 0)), crls: untagged(read.tagged(members, 1)) };
}
