/** Whether what validation needs of a certificate is well formed. What cannot be read could be a constraint. */
import { PSS_PARAMETERS } from '../../asn1/modules/keys.ts';
import type { NamePart } from '../../asn1/modules/x509.ts';
import { EXTENSION, OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { characterWidth } from '../../asn1/strings.ts';
import { orUndefined } from '../../base/errors.ts';
import type { Certificate } from '../certificate.ts';
import { ADDRESS_BLOCKS, AS_IDENTIFIERS } from '../extensions/resources.ts';
import * as values from '../extensions/values.ts';
import { NAME_PART } from '../names/distinguished.ts';

// prettier-ignore
const READERS = [
  values.basicConstraints, values.extendedKeyUsage, values.nsCertType, values.subjectKeyId, values.authorityKeyId,
  values.subjectAltNames, values.nameConstraints,
  values.reader(EXTENSION.ipAddressBlocks, ADDRESS_BLOCKS), values.reader(EXTENSION.asIdentifiers, AS_IDENTIFIERS),
];

/** A host or a mailbox that is no string would slip past a name constraint. */
function isComparable({ oid, tag }: NamePart): boolean {
  return (oid !== NAME_PART.commonName && oid !== NAME_PART.email) || characterWidth(tag) !== undefined;
}

/** It throws for an extension that is malformed. */
function check({ algorithm, innerAlgorithm, subject, extensions }: Certificate): boolean {
  for (const read of READERS) read(extensions);
  return (
    [algorithm, innerAlgorithm].every(
      ({ oid, parameters }) => oid !== OID.rsaPss || asn.fits(PSS_PARAMETERS, parameters),
    ) &&
    subject.rdns.flat().every(isComparable) &&
    // RFC 5280 sections 4.2.1.3 and 4.2.1.13.
    values.keyUsage(extensions)?.size !== 0 &&
    (values.crlDistributionPoints(extensions) ?? []).every((point) => point.name ?? point.crlIssuer?.length)
  );
}

/** A search asks about the same certificate at every step. */
const answers = new WeakMap<Certificate, boolean>();

export function isWellFormed(certificate: Certificate): boolean {
  const answer = answers.get(certificate) ?? orUndefined(() => check(certificate)) ?? false;
  answers.set(certificate, answer);
  return answer;
}
