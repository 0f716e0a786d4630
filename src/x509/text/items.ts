/** The -text of certificates, requests and CRLs in OpenSSL's layout, byte for byte. */
import type { Attribute } from '../../asn1/modules/common.ts';
import type { Name, Revocation, Trust } from '../../asn1/modules/x509.ts';
import { longName } from '../../asn1/objects.ts';
import * as asn from '../../asn1/schema.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { toBytes } from '../../base/bigint.ts';
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { colonHex, hexPairs } from '../../base/display.ts';
import { orUndefined } from '../../base/errors.ts';
import { hexBlock } from '../../keys/text/layout.ts';
import type { Certificate } from '../certificate.ts';
import type { Crl } from '../crl.ts';
import { extensionsText } from '../extensions/text.ts';
import { isMultiline, nameText, type NameStyle } from '../names/distinguished-text.ts';
import { beforeNul, type TextLayout } from '../names/general.ts';
import { EXTENSION_REQUESTS, requestedExtensions, type CertificateRequest } from '../request.ts';
import { timeText } from '../time.ts';
import { serialText } from './layout.ts';
import type { Section, TextOptions } from './options.ts';
import { keyInfoText } from './public-key.ts';
import { algorithmText, signatureText } from './signature.ts';

export { serialText } from './layout.ts';
export { parseTextOptions, type TextOptions } from './options.ts';

const CHUNK_LENGTH = 65_536;

/** Sections are the parts of a printout, in order. A section without a name cannot be omitted. */
type Sections = readonly (readonly [name: Section | undefined, text: () => string])[];

function joinSections(sections: Sections, { omitted }: TextOptions): ByteString {
  return asByteString(sections.map(([name, text]) => (name && omitted?.has(name) ? '' : text())).join(''));
}

export function certificateText(certificate: Certificate, options: TextOptions): ByteString {
  const { names } = options;
  const { notBefore, notAfter, issuerUniqueId, subjectUniqueId, trust } = certificate;
  const sections: Sections = [
    ['header', () => 'Certificate:\n    Data:\n'],
    ['version', () => `        Version: ${versionText(certificate.version, 2, 'Unknown')}\n`],
    ['serial', () => `        Serial Number:${serialField(certificate.serial)}\n`],
    ['signame', () => algorithmText(certificate.innerAlgorithm)],
    ['issuer', () => nameField('Issuer', certificate.issuer, names)],
    ['validity', () => `        Validity\n            Not Before: ${timeText(notBefore)}\n`],
    ['validity', () => `            Not After : ${timeText(notAfter)}\n`],
    ['subject', () => nameField('Subject', certificate.subject, names)],
    ['pubkey', () => keyInfoText(certificate.keyInfo)],
    [undefined, () => uniqueIdField('Issuer', issuerUniqueId) + uniqueIdField('Subject', subjectUniqueId)],
    ['extensions', () => extensionsText('X509v3 extensions', certificate.extensions, 8, options)],
    ['sigdump', () => signatureText(certificate)],
    ['aux', () => (trust ? trustText(trust) : '')],
  ];
  return joinSections(sections, options);
}

export function requestText(request: CertificateRequest, options: TextOptions): ByteString {
  const sections: Sections = [
    ['header', () => 'Certificate Request:\n    Data:\n'],
    ['version', () => `        Version: ${versionText(request.version, 0, 'Unknown')}\n`],
    ['subject', () => nameField('Subject', request.subject, options.names)],
    ['pubkey', () => keyInfoText(request.keyInfo)],
    ['attributes', () => `        Attributes:\n${request.attributes ? attributesText(request.attributes) : ''}`],
    ['extensions', () => requestedExtensionsText(request, options)],
    ['sigdump', () => signatureText(request)],
  ];
  return joinSections(sections, options);
}

/** Yields the -text of a CRL in chunks, since the whole may exceed the maximum length of a string. */
export function* crlText(crl: Crl, { names, layout }: Pick<TextOptions, 'names' | 'layout'>): Generator<string> {
  let text = [
    'Certificate Revocation List (CRL):\n',
    `        Version ${versionText(crl.version, 1, 'unknown')}\n`,
    algorithmText(crl.algorithm),
    `        Issuer: ${nameText(crl.issuer, names)}\n`,
    `        Last Update: ${timeText(crl.thisUpdate)}\n`,
    `        Next Update: ${crl.nextUpdate ? timeText(crl.nextUpdate) : 'NONE'}\n`,
    extensionsText('CRL extensions', crl.extensions, 8, { layout }),
    crl.revoked.length > 0 ? 'Revoked Certificates:\n' : 'No Revoked Certificates.\n',
  ].join('');
  for (const entry of crl.revoked) {
    text += revocationText(entry, layout);
    if (text.length < CHUNK_LENGTH) continue;
    yield text;
    text = '';
  }
  yield text + signatureText(crl);
}

/** Formats the trust settings of a TRUSTED CERTIFICATE. */
function trustText({ trusted, rejected, alias, keyId }: Trust): string {
  const uses = (kind: string, oids: readonly string[] | undefined): string =>
    oids ? `${kind} Uses:\n  ${oids.map(longName).join(', ')}\n` : `No ${kind} Uses.\n`;
  return [
    uses('Trusted', trusted),
    uses('Rejected', rejected),
    alias === undefined ? '' : `Alias: ${beforeNul(alias)}\n`,
    keyId ? `Key Id: ${colonHex(keyId)}\n` : '',
  ].join('');
}

function versionText(version: number, latest: number, unknown: string): string {
  if (version >= 0 && version <= latest) return `${version + 1} (0x${version})`;
  return `${unknown} (${Math.abs(version) < 2 ** 63 ? BigInt(version) : -1})`;
}

/**
 * Formats a serial number. One that fits a C long stays on the same line, except for -1, which OpenSSL mistakes for an
 * overflow.
 */
function serialField(serial: bigint): string {
  const [sign, magnitude] = serial < 0n ? ['-', -serial] : ['', serial];
  if (serial === BigInt.asIntN(64, serial) && serial !== -1n) return ` ${serial} (${sign}0x${magnitude.toString(16)})`;
  return `\n            ${sign ? ' (Negative)' : ''}${hexPairs(toBytes(magnitude)).join(':')}`;
}

function nameField(title: string, name: Name, style: NameStyle): string {
  return `        ${title}:${isMultiline(style) ? `\n${nameText(name, style, 12)}` : ` ${nameText(name, style)}`}\n`;
}

function uniqueIdField(holder: string, id: Buffer | undefined): string {
  return id ? `        ${holder} Unique ID: ${hexBlock(id, 12)}` : '';
}

function revocationText({ serial, date, extensions }: Revocation, layout?: TextLayout): string {
  const entry = `    Serial Number: ${serialText(serial)}\n        Revocation Date: ${timeText(date)}\n`;
  return entry + extensionsText('CRL entry extensions', extensions, 8, { layout });
}

const ATTRIBUTE_STRING = asn.oneStringOf(
  STRING_TAG.printable,
  STRING_TAG.t61,
  STRING_TAG.numeric,
  STRING_TAG.utf8,
  STRING_TAG.ia5,
);
const ATTRIBUTE_WIDTH = 25;

function attributesText(attributes: readonly Attribute[]): string {
  if (attributes.length === 0) return '            (none)\n';
  return attributes
    .filter(({ oid }) => !EXTENSION_REQUESTS.some((request) => request === oid))
    .map(attributeText)
    .join('');
}

/**
 * Formats an attribute of a request. As in OpenSSL, values after the first have no margin, and the second is shifted
 * right by as much as the name overran its column.
 */
function attributeText({ oid, values }: Attribute): string {
  const name = longName(oid).padEnd(ATTRIBUTE_WIDTH);
  const labels = [`            ${name}`, ' '.repeat(name.length)];
  const texts = values.map((value) =>
    asn.fits(ATTRIBUTE_STRING, value) ? asn.decode(ATTRIBUTE_STRING, value).text : 'unable to print attribute',
  );
  return (texts.length > 0 ? texts : [''])
    .map((text, i) => `${labels[i] ?? ' '.repeat(ATTRIBUTE_WIDTH)}:${text}\n`)
    .join('');
}

/** Formats a request's extensions. Unlike in a certificate, the title is printed even if there are none. */
function requestedExtensionsText(request: CertificateRequest, options: TextOptions): string {
  const extensions = orUndefined(() => requestedExtensions(request));
  if (extensions?.length === 0) return '            Requested Extensions:\n';
  return extensions ? extensionsText('Requested Extensions', extensions, 12, options) : '';
}
