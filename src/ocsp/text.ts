/** OCSP requests and responses as text, in OpenSSL's layout, byte for byte. */
import { longName } from '../asn1/objects.ts';
import { asByteString, toByteString, type ByteString } from '../base/byte-string.ts';
import { digestNamed } from '../digests/table.ts';
import { certificatePem, type Certificate } from '../x509/certificate.ts';
import { extensionsText } from '../x509/extensions/text.ts';
import { nameText, SLASHES } from '../x509/names/distinguished-text.ts';
import { generalNameText, type TextLayout } from '../x509/names/general.ts';
import type { Signed } from '../x509/signed.ts';
import { certificateText } from '../x509/text/items.ts';
import { indented, octetsText, serialText } from '../x509/text/layout.ts';
import { signatureText } from '../x509/text/signature.ts';
import { timeText } from '../x509/time.ts';
import {
  decodeBasicResponse,
  isBasic,
  type CertId,
  type OcspRequest,
  type OcspResponse,
  type SingleResponse,
} from './messages.ts';
import { certIdOf } from './request.ts';

/** Both lists are indexed by code, and skip a code that is not used. */
const STATUSES = [
  'successful',
  'malformedrequest',
  'internalerror',
  'trylater',
  undefined,
  'sigrequired',
  'unauthorized',
];
// prettier-ignore
const REASONS = [
  'unspecified', 'keyCompromise', 'cACompromise', 'affiliationChanged', 'superseded', 'cessationOfOperation',
  'certificateHold', undefined, 'removeFromCRL', 'privilegeWithdrawn', 'aACompromise',
];

export const statusName = (code: bigint): string => STATUSES[Number(code)] ?? '(UNKNOWN)';

/** OpenSSL 3.0 has no names for the reasons after removeFromCRL. */
function reasonName(code: bigint, layout: TextLayout): string {
  const known = layout === '3.0' ? REASONS.slice(0, REASONS.indexOf('removeFromCRL') + 1) : REASONS;
  return known[Number(code)] ?? '(UNKNOWN)';
}

const hexNumber = (value: bigint): string => `0x${BigInt.asUintN(64, value).toString(16)}`;
const versionLine = (version: bigint): string => `    Version: ${version + 1n} (${hexNumber(version)})\n`;

/** Formats the two hashes by which a request names this certificate as an issuer, for `x509 -ocspid`. */
export function ocspIdText(issuer: Certificate): string {
  const { issuerNameHash: name, issuerKeyHash: key } = certIdOf(issuer.serial, issuer, digestNamed('sha1'));
  return `        Subject OCSP hash: ${octetsText(name)}\n        Public key OCSP hash: ${octetsText(key)}\n`;
}

export function ocspRequestText({ body, signature }: OcspRequest, layout: TextLayout): ByteString {
  const { version, requestorName, questions, extensions } = body;
  const parts = [
    'OCSP Request Data:\n',
    versionLine(version),
    requestorName ? `    Requestor Name: ${generalNameText(requestorName)}\n` : '',
    '    Requestor List:\n',
    ...questions.map(
      ({ id, extensions }) =>
        certIdText(id, 8) + extensionsText('Request Single Extensions', extensions, 8, { layout }),
    ),
    extensionsText('Request Extensions', extensions, 4, { layout }),
    signature ? signerText({ ...signature, signature: signature.signature.bits }, layout) : '',
  ];
  return asByteString(parts.join(''));
}

export function ocspResponseText(response: OcspResponse, layout: TextLayout): ByteString {
  const { status, content } = response;
  const heading = `OCSP Response Data:\n    OCSP Response Status: ${statusName(status)} (${hexNumber(status)})\n`;
  if (!content) return asByteString(heading);
  const type = `    Response Type: ${longName(content.type)}`;
  if (!isBasic(response)) return asByteString(`${heading}${type} (unknown response type)\n`);
  const basic = decodeBasicResponse(response);
  const { responder } = basic;
  const parts = [
    `${heading}${type}\n`,
    versionLine(basic.version),
    `    Responder Id: ${responder.kind === 'byName' ? nameText(responder.name) : octetsText(responder.keyHash)}\n`,
    `    Produced At: ${timeText(basic.producedAt)}\n`,
    '    Responses:\n',
    ...basic.answers.map((answer) => answerText(answer, layout)),
    extensionsText('Response Extensions', basic.extensions, 4, { layout }),
    signerText(basic, layout),
  ];
  return asByteString(parts.join(''));
}

/** Formats the lines that follow the status of a certificate in the summary. */
export function summaryDetails({ status, thisUpdate, nextUpdate }: SingleResponse, layout: TextLayout): string {
  const lines = [`\tThis Update: ${timeText(thisUpdate)}`];
  if (nextUpdate) lines.push(`\tNext Update: ${timeText(nextUpdate)}`);
  if (status.kind === 'revoked') {
    if (status.reason !== undefined) lines.push(`\tReason: ${reasonName(status.reason, layout)}`);
    lines.push(`\tRevocation Time: ${timeText(status.time)}`);
  }
  return `${lines.join('\n')}\n`;
}

function certIdText(id: CertId, indent: number): string {
  const lines = [
    'Certificate ID:',
    `  Hash Algorithm: ${longName(id.hashAlgorithm.oid)}`,
    `  Issuer Name Hash: ${octetsText(id.issuerNameHash)}`,
    `  Issuer Key Hash: ${octetsText(id.issuerKeyHash)}`,
    `  Serial Number: ${serialText(id.serial)}`,
  ];
  // A long hash continues on a line without a margin.
  return lines.map((line) => `${' '.repeat(indent)}${line}\n`).join('');
}

function answerText({ id, status, thisUpdate, nextUpdate, extensions }: SingleResponse, layout: TextLayout): string {
  const lines = [`Cert Status: ${status.kind}`];
  if (status.kind === 'revoked') {
    const { time, reason } = status;
    lines.push(`Revocation Time: ${timeText(time)}`);
    if (reason !== undefined) lines.push(`Revocation Reason: ${reasonName(reason, layout)} (${hexNumber(reason)})`);
  }
  lines.push(`This Update: ${timeText(thisUpdate)}`);
  if (nextUpdate) lines.push(`Next Update: ${timeText(nextUpdate)}`);
  const extras = extensionsText('Response Single Extensions', extensions, 8, { layout });
  return `${certIdText(id, 4)}${indented(lines.join('\n'), 4)}\n${extras}\n`;
}

function signerText(
  signed: Pick<Signed, 'algorithm' | 'signature'> & { readonly certificates: readonly Certificate[] },
  layout: TextLayout,
): string {
  const certificates = signed.certificates.map(
    (certificate) =>
      certificateText(certificate, { names: SLASHES, layout }) + toByteString(certificatePem(certificate)),
  );
  return signatureText(signed) + certificates.join('');
}
