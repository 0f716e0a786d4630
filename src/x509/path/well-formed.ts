/** Checking that the fields which validation needs are well formed, since an unreadable one could be a constraint. */
import { PSS_PARAMETERS } from '../../asn1/modules/keys.ts';
import type { NamePart } from '../../asn1/modules/x509.ts';
import { EXTENSION, OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { characterWidth } from '../../asn1/strings.ts';
import { memoized } from '../../base/collections.ts';
import { orUndefined } from '../../base/errors.ts';
import type { Certificate } from '../certificate.ts';
import { ADDRESS_BLOCKS, AS_IDENTIFIERS } from '../extensions/resources.ts';
import * as values from '../extensions/values.ts';
import { NAME_PART } from '../names/distinguished.ts';

// prettier-ignore
const READERS = [
  values.basicConstraints, values.extendedKeyUsage, values.nsCertType, values.subjectKeyId, values.authorityKeyId,
  values.subjectAltNames, values.nameConstraints,
  values.extensionReader(EXTENSION.ipAddressBlocks, ADDRESS_BLOCKS), values.extensionReader(EXTENSION.asIdentifiers, AS_IDENTIFIERS),
];

/**
 * Reports whether an attribute can be compared with name constraints. A host name or an email address that is not a
 * string would bypass them.
 */
function isComparable({ oid, tag }: NamePart): boolean {
  return (oid !== NAME_PART.commonName && oid !== NAME_PART.email) || characterWidth(tag) !== undefined;
}

/** Reports whether a certificate's fields are well formed, and throws if an extension cannot be decoded. */
function checkFields({ algorithm, innerAlgorithm, subject, extensions }: Certificate): boolean {
  for (const read of READERS) read(extensions);
  return (
    [algorithm, innerAlgorithm].every(
      ({ oid, parameters }) => oid !== OID.rsaPss || asn.fits(PSS_PARAMETERS, parameters),
    ) &&
    subject.rdns.flat().every(isComparable) &&
    // RFC 5280 forbids an empty key usage (section 4.2.1.3), and a distribution point with neither a name nor an issuer
    // (section 4.2.1.13).
    values.keyUsage(extensions)?.size !== 0 &&
    (values.crlDistributionPoints(extensions) ?? []).every((point) => point.name ?? point.crlIssuer?.length)
  );
}

/** Results are cached, since path building asks about the same certificate at every step. */
export const isWellFormed = memoized(
  (certificate: Certificate): boolean => orUndefined(() => checkFields(certificate)) ?? false,
  new WeakMap(),
);
