/**
 * The report on a connection. It has those of OpenSSL's lines that tsl has the facts for, in the same words and order.
 * Unlike OpenSSL's, it never says that verification succeeded unless the whole handshake did.
 */
import { NAME } from '../../../asn1/modules/x509.ts';
import { longName, shortName } from '../../../asn1/objects.ts';
import * as asn from '../../../asn1/schema.ts';
import { asByteString, toByteString, type ByteString } from '../../../base/byte-string.ts';
import { orUndefined } from '../../../base/errors.ts';
import { decodeSpki, keyAlgorithmOf, keyBitsOf } from '../../../codecs/der/spki.ts';
import { sizeOf } from '../../../inspect/key.ts';
import { algorithmName } from '../../../keys/types.ts';
import type { Handshake } from '../../../network/tls.ts';
import type { OcspResponse } from '../../../ocsp/messages.ts';
import { ocspResponseText } from '../../../ocsp/text.ts';
import { certificatePem, type Certificate } from '../../../x509/certificate.ts';
import { nameLine, nameText, type NameStyle } from '../../../x509/names/distinguished-text.ts';
import type { TextLayout } from '../../../x509/names/general.ts';
import { FAULTS } from '../../../x509/path/failures.ts';
import { timeText } from '../../../x509/time.ts';
import { certificateTypeList, schemeList, schemeOf } from './schemes.ts';
import type { Verdict } from './verdict.ts';

/** A Session is everything that the report is about. */
export interface Session {
  readonly handshake: Handshake;
  readonly chain: readonly Certificate[];
  readonly verdict: Verdict | undefined;
  readonly staple: OcspResponse | 'malformed' | undefined;
}

export interface ReportStyle {
  readonly names: NameStyle;
  readonly wording: '3.0' | '3.5';
  readonly showsAllCertificates: boolean;
}

/** A Line is absent if it has nothing to say. */
type Line = string | false | undefined;

const joinLines = (lines: readonly Line[]): ByteString =>
  asByteString(lines.map((line) => (line ? `${line}\n` : '')).join(''));

const pemOf = (certificate: Certificate): string => toByteString(certificatePem(certificate)).slice(0, -1);

export function fullReport(session: Session, style: ReportStyle): ByteString {
  const { handshake, chain, verdict } = session;
  const { cipher, traffic, applicationProtocol } = handshake;
  // As in OpenSSL, a rejected certificate is not printed as the server's, so a pipe into `x509` fails too.
  const peer = verdict?.rejection ? undefined : chain[0];
  const bits = peer && keySizeOf(peer)?.bits;
  const isTls13 = cipher?.protocol === 'TLSv1.3';
  return joinLines([
    ...(chain.length > 0 ? ['---', 'Certificate chain'] : []),
    ...chain.flatMap((certificate, depth) => chainLines(certificate, depth, style)),
    '---',
    ...(peer ? peerLines(peer, style) : ['no peer certificate available']),
    '---',
    ...authorityLines(handshake, style),
    certificateTypesLine(session),
    requestedSchemesLine(handshake),
    ...signatureLines(handshake, style, 'Peer signing digest', 'Peer signature type'),
    temporaryKeyLine(handshake, style),
    '---',
    `SSL handshake has read ${traffic.read} bytes and written ${traffic.written} bytes`,
    ...verificationLines(session),
    '---',
    `New, ${cipher?.since ?? '(NONE)'}, Cipher is ${cipher?.name ?? '(NONE)'}`,
    cipher && style.wording === '3.5' && `Protocol: ${cipher.protocol}`,
    bits !== undefined && `Server public key is ${bits} bit`,
    renegotiationLine(handshake, style),
    'Compression: NONE',
    'Expansion: NONE',
    applicationProtocol === undefined ? 'No ALPN negotiated' : `ALPN protocol: ${applicationProtocol}`,
    ...(isTls13 ? ['Early data was not sent', returnCodeLine(session, '')] : cipher ? sessionLines(session) : []),
    '---',
  ]);
}

const NO_AUTHORITIES = 'No client certificate CA names sent';

/** This is the report of a connection that failed ahead of its handshake. Scripts look for each of its lines. */
export const EMPTY_REPORT = joinLines([
  '---',
  'no peer certificate available',
  '---',
  NO_AUTHORITIES,
  '---',
  'New, (NONE), Cipher is (NONE)',
  '---',
]);

export function briefReport(session: Session, style: ReportStyle): ByteString {
  const { handshake, chain } = session;
  return joinLines([
    'CONNECTION ESTABLISHED',
    handshake.cipher && `Protocol version: ${handshake.cipher.protocol}\nCiphersuite: ${handshake.cipher.name}`,
    requestedSchemesLine(handshake),
    chain[0] ? `Peer certificate: ${nameText(chain[0].subject, style.names)}` : 'No peer certificate',
    ...signatureLines(handshake, style, 'Hash used', 'Signature type'),
    ...verificationLines(session),
    temporaryKeyLine(handshake, style),
  ]);
}

/** In TLS 1.3 the lines about the session come only with a ticket, after the handshake. */
export function ticketReport(session: Session): ByteString {
  return joinLines(['---', 'Post-Handshake New Session Ticket arrived:', ...sessionLines(session), '---']);
}

function chainLines(certificate: Certificate, depth: number, style: ReportStyle): Line[] {
  const { subject, issuer, notBefore, notAfter } = certificate;
  return [
    `${String(depth).padStart(2)} s:${nameText(subject, style.names)}`,
    `   i:${nameText(issuer, style.names)}`,
    algorithmsLine(certificate, style),
    `   v:NotBefore: ${timeText(notBefore)}; NotAfter: ${timeText(notAfter)}`,
    style.showsAllCertificates && pemOf(certificate),
  ];
}

/** Describes a certificate's key, or returns undefined if tsl lacks its algorithm. */
function keySizeOf({ keyInfo }: Certificate): { name: string; bits: number; curve?: string } | undefined {
  const key = orUndefined(() => decodeSpki(keyInfo));
  if (!key) return undefined;
  // The size of a post-quantum key is that of its encoding.
  const { bits = 8 * keyBitsOf(keyInfo).length, curve } = sizeOf(key);
  return { name: key.type === 'okp' ? algorithmName(key).toUpperCase() : algorithmName(key), bits, curve };
}

function algorithmsLine(certificate: Certificate, { wording }: ReportStyle): Line {
  const key = keySizeOf(certificate);
  const { oid } = certificate.algorithm;
  if (!key) return undefined;
  if (wording === '3.5')
    return `   a:PKEY: ${key.name}, ${key.curve ? `(${key.curve})` : `${key.bits} (bit)`}; sigalg: ${longName(oid)}`;
  return `   a:PKEY: ${shortName(keyAlgorithmOf(certificate.keyInfo).oid)}, ${key.bits} (bit); sigalg: ${shortName(oid)}`;
}

function peerLines(peer: Certificate, { names, showsAllCertificates }: ReportStyle): Line[] {
  const nameLines = nameLine('subject=', peer.subject, names) + nameLine('issuer=', peer.issuer, names);
  return ['Server certificate', !showsAllCertificates && pemOf(peer), nameLines.slice(0, -1)];
}

/** A server may ask for a certificate without naming a CA. */
function authorityLines({ certificateRequest }: Handshake, { names }: ReportStyle): Line[] {
  const lines = (certificateRequest?.authorities ?? []).flatMap(
    (der) => orUndefined(() => nameText(asn.decode(NAME, der), names)) ?? [],
  );
  return lines.length > 0 ? ['Acceptable client certificate CA names', ...lines] : [NO_AUTHORITIES];
}

/**
 * Scripts excuse a failed handshake that has this line, as one that only lacked a client certificate. So it is left out
 * if the client itself gave up on the server, as OpenSSL does before it reads the request.
 */
function certificateTypesLine({ handshake, verdict }: Session): Line {
  const types = certificateTypeList(handshake.certificateRequest?.types ?? []);
  return types && handshake.hasAnswered && !verdict?.rejection && `Client Certificate Types: ${types}`;
}

function requestedSchemesLine({ certificateRequest }: Handshake): Line {
  const schemes = schemeList(certificateRequest?.schemes ?? []);
  return schemes && `Requested Signature Algorithms: ${schemes}`;
}

function signatureLines(handshake: Handshake, style: ReportStyle, digestTitle: string, typeTitle: string): Line[] {
  const scheme = schemeOf(handshake.signatureScheme);
  const type = style.wording === '3.5' ? scheme?.name : scheme?.type;
  return [scheme?.digest && `${digestTitle}: ${scheme.digest}`, type && `${typeTitle}: ${type}`];
}

function temporaryKeyLine({ temporaryKey }: Handshake, { wording }: ReportStyle): Line {
  if (!temporaryKey) return undefined;
  const { type, name, size } = temporaryKey;
  const algorithm = name === undefined ? type : /^X\d+$/.test(name) ? name : `${type}, ${name}`;
  return `${wording === '3.5' ? 'Peer' : 'Server'} Temp Key: ${algorithm}, ${size} bits`;
}

function renegotiationLine({ cipher, hello }: Handshake, { wording }: ReportStyle): Line {
  if (cipher?.protocol === 'TLSv1.3')
    return wording === '3.5' ? 'This TLS version forbids renegotiation.' : 'Secure Renegotiation IS NOT supported';
  return hello && `Secure Renegotiation IS${hello.hasSecureRenegotiation ? '' : ' NOT'} supported`;
}

function verificationLines({ handshake, verdict }: Session): Line[] {
  if (verdict?.fault) return [`Verification error: ${FAULTS[verdict.fault][1]}`];
  if (!verdict || handshake.failure) return [];
  return ['Verification: OK', verdict.peerName && `Verified peername: ${verdict.peerName}`];
}

function returnCodeLine({ handshake, verdict }: Session, margin: string): Line {
  if (!verdict || (handshake.failure && !verdict.fault)) return undefined;
  const [code, words] = verdict.fault ? FAULTS[verdict.fault] : [0, 'ok'];
  return `${margin}Verify return code: ${code} (${words})`;
}

function sessionLines(session: Session): Line[] {
  const { cipher, hello, ticketLifetime = 0 } = session.handshake;
  return [
    'SSL-Session:',
    cipher && `    Protocol  : ${cipher.protocol}\n    Cipher    : ${cipher.name}`,
    ticketLifetime > 0 && `    TLS session ticket lifetime hint: ${ticketLifetime} (seconds)`,
    returnCodeLine(session, '    '),
    hello && `    Extended master secret: ${hello.hasExtendedMasterSecret ? 'yes' : 'no'}`,
  ];
}

/** Formats the OCSP response that the server stapled to the handshake, if it did. */
export function stapleReport({ staple }: Session, layout: TextLayout): ByteString {
  if (!staple) return joinLines(['OCSP response: no response sent']);
  const rule = '='.repeat(38);
  const text = staple === 'malformed' ? undefined : orUndefined(() => ocspResponseText(staple, layout));
  if (text === undefined) return joinLines(['OCSP response: response parse error']);
  return asByteString(`OCSP response: \n${rule}\n${text}${rule}\n`);
}
