/** PKCS#7 as a container of certificates and CRLs. */
import { TAG } from '../../asn1/cursor.ts';
import { SIGNED_AND_ENVELOPED_DATA, SIGNED_DATA } from '../../asn1/modules/cms.ts';
import { CONTENT_INFO } from '../../asn1/modules/common.ts';
import { CONTENT_TYPE } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { enforceBlockLimit } from '../../base/limits.ts';

const CONTAINERS: Readonly<Record<string, asn.Type<Record<'certificates' | 'crls', asn.List<Buffer>>>>> = {
  [CONTENT_TYPE.signed]: SIGNED_DATA,
  [CONTENT_TYPE.signedAndEnveloped]: SIGNED_AND_ENVELOPED_DATA,
};

/** Returns the certificates and CRLs in a ContentInfo. The lists are empty for a content type that cannot hold any. */
export function itemsInPkcs7(contentInfo: Buffer): Record<'certificates' | 'crls', Buffer[]> {
  const { contentType, content } = asn.decode(CONTENT_INFO, contentInfo);
  const type = CONTAINERS[contentType];
  const { certificates = [], crls = [] } = type && content ? asn.decode(type, content) : {};
  enforceBlockLimit(certificates.length + crls.length);
  // CMS marks its other choices, such as attribute certificates and OCSP responses, with a tag. They are skipped.
  const untagged = (list: Iterable<Buffer>): Buffer[] => [...list].filter(([tag]) => tag === TAG.sequence);
  return { certificates: untagged(certificates), crls: untagged(crls) };
}
