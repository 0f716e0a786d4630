/** The extension that lists a holder's professional admissions (AdmissionSyntax, Common PKI 2.0 part 1, table 29b). */
import { namesOf } from '../../asn1/objects.ts';
import * as asn from '../../asn1/schema.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { DIRECTORY_STRING, dotUnprintable, GENERAL_NAME, generalNameText, type GeneralName } from '../names/general.ts';
import { ifPresent, row, type ExtensionRows, type Fragments } from './row.ts';

const NAMING_AUTHORITY = asn.sequence({
  id: asn.optional(asn.oid),
  url: asn.optional(asn.ia5String),
  text: asn.optional(DIRECTORY_STRING),
});

const PROFESSION = asn.sequence({
  naming: asn.optionalExplicit(0, NAMING_AUTHORITY),
  items: asn.sequenceOf(DIRECTORY_STRING),
  oids: asn.optional(asn.sequenceOf(asn.oid)),
  number: asn.optional(asn.text(STRING_TAG.printable)),
  more: asn.optional(asn.octetString),
});

const ENTRY = asn.sequence({
  authority: asn.optionalExplicit(0, GENERAL_NAME),
  naming: asn.optionalExplicit(1, NAMING_AUTHORITY),
  professions: asn.sequenceOf(PROFESSION),
});

const ADMISSION = asn.sequence({ authority: asn.optional(GENERAL_NAME), entries: asn.sequenceOf(ENTRY) });

const indented = (lines: Fragments): Fragments => lines.map((line) => (line === undefined ? line : `  ${line}`));

function oidText(oid: string): string {
  const name = namesOf(oid)?.long;
  return name === undefined ? `undefined (${oid.slice(0, 127)})` : `${name} (${oid})`;
}

function authorityLines(name: GeneralName | undefined): Fragments {
  return name ? ['admissionAuthority:', `  ${generalNameText(name)}`] : [];
}

function namingLines(naming: asn.Decoded<typeof NAMING_AUTHORITY> | undefined): Fragments {
  if (!naming) return [];
  const lines = [
    ifPresent(naming.id, (id) => `namingAuthorityId: ${oidText(id)}`),
    ifPresent(naming.text, ({ text }) => `namingAuthorityText: ${dotUnprintable(text)}`),
    ifPresent(naming.url, (url) => `namingAuthorityUrl: ${dotUnprintable(url)}`),
  ].filter(Boolean);
  return lines.length > 0 ? ['namingAuthority:', ...indented(lines)] : [undefined];
}

function professionLines({ naming, items, oids, number }: asn.Decoded<typeof PROFESSION>, i: number): Fragments {
  return [
    `Profession Info Entry ${i + 1}:`,
    ...(number === undefined ? [] : [`  registrationNumber: ${dotUnprintable(number)}`]),
    ...indented(namingLines(naming)),
    ...indented(['Info Entries:', ...indented(items.map(({ text }) => dotUnprintable(text)))]),
    ...indented(oids ? ['Profession OIDs:', ...indented(oids.map(oidText))] : []),
  ];
}

function entryLines({ authority, naming, professions }: asn.Decoded<typeof ENTRY>, i: number): Fragments {
  return [
    `Entry ${i + 1}:`,
    ...indented([...authorityLines(authority), ...namingLines(naming)]),
    ...indented(professions.flatMap(professionLines)),
  ];
}

function admissionText({ authority, entries }: asn.Decoded<typeof ADMISSION>, margin: string): Fragments {
  const lines = [...authorityLines(authority), ...entries.flatMap(entryLines)];
  return lines.map((line) => line && `${margin}${line}\n`);
}

export const ADMISSION_ROWS: ExtensionRows = { '1.3.36.8.3.3': row(ADMISSION, admissionText) };
