/**
 *     GeneralName ::= CHOICE {                                       -- RFC 5280 section 4.2.1.6
 *       otherName [0] SEQUENCE { type-id OBJECT IDENTIFIER, value [0] EXPLICIT ANY },
 *       rfc822Name [1] IA5String, dNSName [2] IA5String, x400Address [3] ORAddress, directoryName [4] EXPLICIT Name,
 *       ediPartyName [5] SEQUENCE { nameAssigner [0] EXPLICIT DirectoryString OPTIONAL, partyName [1] EXPLICIT the same },
 *       uniformResourceIdentifier [6] IA5String, iPAddress [7] OCTET STRING, registeredID [8] OBJECT IDENTIFIER }
 *
 * Text has one byte to a character.
 */
import { isUtf8 } from 'node:buffer';
import { TAG } from '../asn1/framing.ts';
import { longName } from '../asn1/objects.ts';
import { characterWidth, codePoints, STRING_TAG } from '../asn1/strings.ts';
import { damaged } from '../base/errors.ts';
import * as asn from './extensions/schema.ts';
import { ipText } from './ip.ts';
import { nameText, slashedName } from './name-text.ts';
import type { Name, NamePart } from './name.ts';

/** `text` is as it stood, so it may hold a NUL or bytes beyond ASCII. `bytes` may have any length. */
export type GeneralName =
  | { readonly kind: 'other'; readonly oid: string; readonly value: asn.Value }
  | { readonly kind: 'email'; readonly text: string }
  | { readonly kind: 'dns'; readonly text: string }
  | { readonly kind: 'x400'; readonly encoding: Buffer }
  | { readonly kind: 'directory'; readonly name: Name }
  | { readonly kind: 'edi'; readonly encoding: Buffer }
  | { readonly kind: 'uri'; readonly text: string }
  | { readonly kind: 'ip'; readonly bytes: Buffer }
  | { readonly kind: 'registeredId'; readonly oid: string };

// prettier-ignore
export const NAME_TAG = {
  other: 0, email: 1, dns: 2, x400: 3, directory: 4, edi: 5, uri: 6, ip: 7, registeredId: 8,
} as const;

/** RFC 8398 section 3. */
export const SMTP_UTF8_MAILBOX = '1.3.6.1.5.5.7.8.9';

/** The address in an SmtpUTF8Mailbox, as its UTF-8. Undefined for any other name, and for one of another type. */
export function utf8Mailbox(name: GeneralName): string | undefined {
  const isMailbox = name.kind === 'other' && name.oid === SMTP_UTF8_MAILBOX && name.value.tag === STRING_TAG.utf8;
  return isMailbox ? name.value.contents.toString('latin1') : undefined;
}

/** The types that OpenSSL takes in a name: most strings, a BIT STRING, a SEQUENCE, and some that it does not know. */
const NAME_VALUE_TAGS = [3, 7, 8, 9, 11, 12, 13, 14, 15, 18, 19, 20, 22, 28, 29, 30, TAG.sequence];

function isUnicode({ tag, contents }: asn.Value): boolean {
  const width = characterWidth(tag) ?? 1;
  if (width < 2) return width === 1 || isUtf8(contents);
  return codePoints(contents, width).every((code) => code < 0xd800 || (code > 0xdfff && code <= 0x10ffff));
}

const NAME_PART = asn.map(asn.sequence({ oid: asn.oid, value: asn.any }), ({ oid, value }): NamePart => {
  if (!NAME_VALUE_TAGS.includes(value.tag)) throw damaged('a part of a name is no string');
  return { oid, ...value };
});

export const RDN = asn.sequenceOf(NAME_PART, TAG.set);

export const NAME = asn.map(asn.sequenceOf(RDN), (rdns, bytes): Name => {
  if (!rdns.flat().every(isUnicode)) throw damaged('a part of a name is not Unicode');
  return { rdns, bytes };
});

const OTHER_NAME = asn.sequence({ oid: asn.oid, value: asn.explicit(0, asn.any) });

const EDI_PARTY_NAME = asn.sequence({
  assigner: asn.optional(asn.explicit(0, asn.directoryString)),
  party: asn.explicit(1, asn.directoryString),
});

const OR_ADDRESS = asn.map(asn.any, ({ tag }) => {
  if (!(tag & TAG.constructed)) throw damaged('an X.400 address is malformed');
});

export const GENERAL_NAME = asn.choice<GeneralName>(
  asn.map(asn.implicit(NAME_TAG.other, OTHER_NAME), (other) => ({ kind: 'other', ...other })),
  ...(['email', 'dns', 'uri'] as const).map((kind) =>
    asn.map(asn.implicit(NAME_TAG[kind], asn.ia5String), (text) => ({ kind, text })),
  ),
  asn.map(asn.implicit(NAME_TAG.x400, OR_ADDRESS), (_, encoding) => ({ kind: 'x400', encoding })),
  asn.map(asn.explicit(NAME_TAG.directory, NAME), (name) => ({ kind: 'directory', name })),
  asn.map(asn.implicit(NAME_TAG.edi, EDI_PARTY_NAME), (_, encoding) => ({ kind: 'edi', encoding })),
  asn.map(asn.implicit(NAME_TAG.ip, asn.octetString), (bytes) => ({ kind: 'ip', bytes })),
  asn.map(asn.implicit(NAME_TAG.registeredId, asn.oid), (oid) => ({ kind: 'registeredId', oid })),
);

export const GENERAL_NAMES = asn.sequenceOf(GENERAL_NAME);

/** The other names that OpenSSL knows, with the type of string that each must be. */
const OTHER_NAMES = new Map<string, readonly [label: string, tag: number]>([
  [SMTP_UTF8_MAILBOX, ['SmtpUTF8Mailbox', STRING_TAG.utf8]],
  ['1.3.6.1.5.5.7.8.5', ['XmppAddr', STRING_TAG.utf8]],
  ['1.3.6.1.5.5.7.8.7', ['SRVName', STRING_TAG.ia5]],
  ['1.3.6.1.5.5.7.8.8', ['NAIRealm', STRING_TAG.utf8]],
  ['1.3.6.1.4.1.311.20.2.3', ['UPN', STRING_TAG.utf8]],
]);

const TEXT_LABELS = { email: 'email', dns: 'DNS', uri: 'URI' } as const;
const UNSUPPORTED = '<unsupported>';
/** OpenSSL's room for a name or an identifier in a list. */
const LONGEST_LISTED = 255;

/** With a dot for each byte that is neither printable ASCII nor a line break. */
export const dotted = (text: string): string => text.replace(/[^ -~\r\n]+/g, ({ length }) => '.'.repeat(length));

/** As far as C would print it. */
export const beforeNul = (text: string): string => text.split('\0', 1).join('');

/** As OpenSSL prints a name that has a line to itself, as in a distribution point: "DNS:example.org". */
export function generalNameText(name: GeneralName): string {
  switch (name.kind) {
    case 'other': {
      const [label, tag] = OTHER_NAMES.get(name.oid) ?? [''];
      const text = beforeNul(name.value.contents.toString('latin1'));
      return `othername:${tag === name.value.tag ? `${label}:${text}` : UNSUPPORTED}`;
    }
    case 'email':
    case 'dns':
    case 'uri':
      return `${TEXT_LABELS[name.kind]}:${dotted(name.text)}`;
    case 'x400':
      return `X400Name:${UNSUPPORTED}`;
    case 'directory':
      return `DirName:${nameText(name.name)}`;
    case 'edi':
      return `EdiPartyName:${UNSUPPORTED}`;
    case 'ip':
      return `IP Address:${ipText(name.bytes)}`;
    case 'registeredId':
      return `Registered ID:${longName(name.oid)}`;
  }
}

/** As OpenSSL prints a name in a list, such as subjectAltName. Undefined where it gives up on the whole list. */
export function listedNameText(name: GeneralName): string | undefined {
  if (name.kind === 'other') return listedOtherName(name.oid, name.value);
  if (name.kind === 'directory') return `DirName:${shortenedName(name.name)}`;
  return 'text' in name ? labelled(TEXT_LABELS[name.kind], name.text) : generalNameText(name);
}

/** A NUL could hide the rest of a name. */
function labelled(label: string, text: string): string | undefined {
  return text.includes('\0') ? undefined : `${label}:${text}`;
}

function listedOtherName(oid: string, { tag, contents }: asn.Value): string | undefined {
  const [known, wanted] = OTHER_NAMES.get(oid) ?? [];
  const label = `othername: ${known ?? longName(oid)}:`;
  const tags = wanted === undefined ? [STRING_TAG.ia5, STRING_TAG.utf8] : [wanted];
  const text = tags.includes(tag) ? labelled(label, contents.toString('latin1')) : undefined;
  return known ? text : (text ?? `${label}:${UNSUPPORTED}`);
}

/** As many whole parts as there is room for. */
function shortenedName({ bytes, rdns }: Name): string {
  let text = '';
  for (const parts of rdns) {
    for (const [i, part] of parts.entries()) {
      const next = (i === 0 ? '/' : '+') + slashedName({ bytes, rdns: [[part]] }).slice(1);
      if (text.length + next.length > LONGEST_LISTED) return text;
      text += next;
    }
  }
  return text;
}
