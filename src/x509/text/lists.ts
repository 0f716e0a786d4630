/** The lists that `x509` prints by themselves. */
import { OID } from '../../asn1/oids.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { orUndefined } from '../../base/errors.ts';
import type { Certificate } from '../certificate.ts';
import { authorityInfoAccess, subjectAltNames } from '../extensions/values.ts';
import { NAME_PART } from '../names/distinguished.ts';
import { PURPOSES, suitability, type Suitability } from '../path/purposes.ts';

const lines = (values: readonly string[]): ByteString =>
  asByteString(
    [...new Set(values)].flatMap((value) => (value === '' || value.includes('\0') ? [] : `${value}\n`)).join(''),
  );

export function emailsText({ subject, extensions }: Certificate): ByteString {
  const parts = subject.rdns.flat().filter(({ oid, tag }) => oid === NAME_PART.email && tag === STRING_TAG.ia5);
  const names = orUndefined(() => subjectAltNames(extensions)) ?? [];
  return lines([
    ...parts.map(({ contents }) => contents.toString('latin1')),
    ...names.flatMap((name) => (name.kind === 'email' ? name.text : [])),
  ]);
}

export function respondersText({ extensions }: Certificate): ByteString {
  const places = orUndefined(() => authorityInfoAccess(extensions)) ?? [];
  return lines(
    places.flatMap(({ method, location }) => (method === OID.ocsp && location.kind === 'uri' ? location.text : [])),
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

/** A certificate with a malformed extension is fit for nothing. */
export function purposesText(certificate: Certificate): ByteString {
  const rows = PURPOSES.flatMap((purpose) =>
    [false, true].map((asCa) => {
      const answer = orUndefined(() => suitability(certificate, purpose, asCa)) ?? 'no';
      return `${purpose.title}${asCa ? ' CA' : ''} : ${SUITABILITY_TEXT[answer]}`;
    }),
  );
  return lines(['Certificate purposes:', ...rows]);
}
