/** General names: their structure, and how OpenSSL prints them. */
import { TAG } from '../../asn1/cursor.ts';
import { NAME, type Name } from '../../asn1/modules/x509.ts';
import { longName } from '../../asn1/objects.ts';
import * as asn from '../../asn1/schema.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { nameText, slashedName } from './distinguished-text.ts';
import { ipText } from './ip.ts';

/** RFC 5280 section 4.1.2.4. */
export const DIRECTORY_STRING = asn.oneStringOf(
  STRING_TAG.t61,
  STRING_TAG.printable,
  STRING_TAG.universal,
  STRING_TAG.utf8,
  STRING_TAG.bmp,
);

/** An X.400 address is not examined, except that it must be constructed. */
const OR_ADDRESS = asn.constrained(asn.any, ([tag = 0]) => (tag & TAG.constructed) !== 0);

const EDI_PARTY_NAME = asn.sequence({
  nameAssigner: asn.optionalExplicit(0, DIRECTORY_STRING),
  partyName: asn.explicit(1, DIRECTORY_STRING),
});

/**
 * GeneralName is defined in RFC 5280 section 4.2.1.6. Its values are not validated: `text` may hold a NUL or non-ASCII
 * bytes, and `bytes` may have any length.
 */
export const GENERAL_NAME = asn.choice({
  other: asn.implicit(0, asn.sequence({ oid: asn.oid, value: asn.explicit(0, asn.any) })),
  email: asn.named('text', asn.implicit(1, asn.ia5String)),
  dns: asn.named('text', asn.implicit(2, asn.ia5String)),
  x400: asn.named('encoding', asn.encoded(asn.implicit(3, OR_ADDRESS))),
  directory: asn.named('name', asn.explicit(4, NAME)),
  edi: asn.named('encoding', asn.encoded(asn.implicit(5, EDI_PARTY_NAME))),
  uri: asn.named('text', asn.implicit(6, asn.ia5String)),
  ip: asn.named('bytes', asn.implicit(7, asn.octetString)),
  registeredId: asn.named('oid', asn.implicit(8, asn.oid)),
});
export type GeneralName = asn.Decoded<typeof GENERAL_NAME>;

export const GENERAL_NAMES = asn.sequenceOf(GENERAL_NAME);

/** An otherName of this type holds an internationalized email address (RFC 8398 section 3). */
export const SMTP_UTF8_MAILBOX = '1.3.6.1.5.5.7.8.9';

/**
 * Returns the address in an SmtpUTF8Mailbox as UTF-8 bytes, one in each character. It returns undefined for any other
 * name, and if the value is not a UTF8String.
 */
export function utf8Mailbox(name: GeneralName): string | undefined {
  const isMailbox = name.kind === 'other' && name.oid === SMTP_UTF8_MAILBOX && asn.fits(asn.utf8String, name.value);
  return isMailbox ? asn.decode(asn.utf8String, name.value) : undefined;
}

/** OpenSSL knows these types of otherName, and requires a particular string type for each. */
const OTHER_NAMES = new Map<string, readonly [label: string, tag: number]>([
  [SMTP_UTF8_MAILBOX, ['SmtpUTF8Mailbox', STRING_TAG.utf8]],
  ['1.3.6.1.5.5.7.8.5', ['XmppAddr', STRING_TAG.utf8]],
  ['1.3.6.1.5.5.7.8.7', ['SRVName', STRING_TAG.ia5]],
  ['1.3.6.1.5.5.7.8.8', ['NAIRealm', STRING_TAG.utf8]],
  ['1.3.6.1.4.1.311.20.2.3', ['UPN', STRING_TAG.utf8]],
]);

/** OpenSSL 3.5 lays out a few names otherwise than 3.0 does. The default is 3.0's way. */
export type TextLayout = '3.0' | '3.5';

const TEXT_LABELS = { email: 'email', dns: 'DNS', uri: 'URI' } as const;
const UNSUPPORTED = '<unsupported>';
/** OpenSSL has room for this many characters of a directory name in a list. */
const MAX_LISTED_NAME_LENGTH = 255;

/** Replaces each byte that is neither printable ASCII nor a line break with a dot. */
export const dotUnprintable = (text: string): string =>
  text.replace(/[^ -~\r\n]+/g, ({ length }) => '.'.repeat(length));

/** Returns the text up to its first NUL, as C would print it. */
export const beforeNul = (text: string): string => text.split('\0', 1).join('');

/** Formats a name as OpenSSL does on a line of its own, as in a distribution point: "DNS:example.org". */
export function generalNameText(name: GeneralName): string {
  switch (name.kind) {
    case 'other': {
      const [label, tag] = OTHER_NAMES.get(name.oid) ?? [''];
      const value = asn.decode(asn.anyValue, name.value);
      return `othername:${tag === value.tag ? `${label}:${beforeNul(value.contents.toString('latin1'))}` : UNSUPPORTED}`;
    }
    case 'email':
    case 'dns':
    case 'uri':
      return `${TEXT_LABELS[name.kind]}:${dotUnprintable(name.text)}`;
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

/**
 * Formats a name as OpenSSL does in a list such as subjectAltName. It returns undefined if the name makes OpenSSL give
 * up on the whole list.
 */
export function listedNameText(name: GeneralName, layout?: TextLayout): string | undefined {
  if (name.kind === 'other') return listedOtherName(name.oid, asn.decode(asn.anyValue, name.value), layout);
  if (name.kind === 'directory') return `DirName:${shortenedName(name.name)}`;
  return 'text' in name ? labelled(TEXT_LABELS[name.kind], name.text) : generalNameText(name);
}

/** Returns "label:text", or undefined if the text contains a NUL, which could hide the rest of a name. */
function labelled(label: string, text: string): string | undefined {
  return text.includes('\0') ? undefined : `${label}:${text}`;
}

function listedOtherName(oid: string, { tag, contents }: asn.Value, layout?: TextLayout): string | undefined {
  const [known, wanted] = OTHER_NAMES.get(oid) ?? [];
  const label = `othername: ${known ?? longName(oid)}${layout === '3.5' ? '' : ':'}`;
  const tags = wanted === undefined ? [STRING_TAG.ia5, STRING_TAG.utf8] : [wanted];
  const text = tags.includes(tag) ? labelled(label, contents.toString('latin1')) : undefined;
  return known ? text : (text ?? `${label}:${UNSUPPORTED}`);
}

/** Formats a name with slashes, and stops before the first attribute that would exceed OpenSSL's length limit. */
function shortenedName({ bytes, rdns }: Name): string {
  let text = '';
  for (const parts of rdns) {
    for (const [i, part] of parts.entries()) {
      const next = (i === 0 ? '/' : '+') + slashedName({ bytes, rdns: [[part]] }).slice(1);
      if (text.length + next.length > MAX_LISTED_NAME_LENGTH) return text;
      text += next;
    }
  }
  return text;
}
