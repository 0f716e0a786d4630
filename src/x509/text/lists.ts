/** The lists that `x509` prints outside -text: email addresses, OCSP responders and purposes. */
import { OID } from '../../asn1/oids.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { orUndefined } from '../../base/errors.ts';
import type { Certificate } from '../certificate.ts';
import { authorityInfoAccess, subjectAltNames } from '../extensions/values.ts';
import { NAME_PART, partsOf } from '../names/distinguished.ts';
import { PURPOSES, suitability, type Suitability } from '../path/purposes.ts';

const uniqueLines = (values: readonly string[]): ByteString =>
  asByteString(
    [...new Set(values)].flatMap((value) => (value === '' || value.includes('\0') ? [] : `${value}\n`)).join(''),
  );

/** Lists the email addresses in a certificate's subject and alternative names, one on each line. */
export function emailsText({ subject, extensions }: Certificate): ByteString {
  const parts = partsOf(subject, NAME_PART.email).filter(({ tag }) => tag === STRING_TAG.ia5);
  const names = orUndefined(() => subjectAltNames(extensions)) ?? [];
  return uniqueLines([
    ...parts.map(({ contents }) => contents.toString('latin1')),
    ...names.flatMap((name) => (name.kind === 'email' ? name.text : [])),
  ]);
}

/** Lists the URIs of a certificate's OCSP responders, one on each line. */
export function respondersText({ extensions }: Certificate): ByteString {
  const accessDescriptions = orUndefined(() => authorityInfoAccess(extensions)) ?? [];
  return uniqueLines(
    accessDescriptions.flatMap(({ method, location }) =>
      method === OID.ocsp && location.kind === 'uri' ? location.text : [],
    ),
  );
}

const SUITABILITY_TEXT: Readonly<Record<Suitability, string>> = {
  no: 'No',
  yes: 'Yes',
  'netscape-client-type': 'Yes (WARNING code=2)',
  'version-1-root': 'Yes (WARNING code=3)',
  'key-usage': 'Yes (WARNING code=4)',
  'netscape-type': 'Yes (WARNING code=5)',
};

/**
 * Lists which purposes a certificate suits, as a leaf and as a CA. The answer is No if an extension that it depends on
 * is malformed.
 */
export function purposesText(
  certificate: Certificate,
  { listsCodeSigning }: { readonly listsCodeSigning: boolean },
): ByteString {
  const purposes = PURPOSES.filter(({ name }) => listsCodeSigning || name !== 'codesign');
  const rows = purposes.flatMap((purpose) =>
    [false, true].map((asCa) => {
      const answer = orUndefined(() => suitability(certificate, purpose, asCa)) ?? 'no';
      return `${purpose.title}${asCa ? ' CA' : ''} : ${SUITABILITY_TEXT[answer]}`;
    }),
  );
  return uniqueLines(['Certificate purposes:', ...rows]);
}
