/** The S/MIME wrapping (RFC 8551 section 3): application/pkcs7-mime, and multipart/signed (RFC 1847 section 2.1). */
import { randomBytes } from 'node:crypto';
import { startsLikeDer } from '../asn1/cursor.ts';
import { decodeLines, encodeLines } from '../base/base64.ts';
import { asByteString } from '../base/byte-string.ts';
import { quotedBytes } from '../base/display.ts';
import { damaged } from '../base/errors.ts';
import { LIMITS, MiB, overLimit } from '../base/limits.ts';
import type { Digest } from '../digests/table.ts';
import { canonicalText, findEntity, twoParts, type Entity } from './mime.ts';

/** A SmimeParts holds what an S/MIME message contains. */
export interface SmimeParts {
  /** The bytes encode a ContentInfo. */
  readonly bytes: Buffer;
  /**
   * A multipart/signed message also has its first part, up to the boundary. `signedPart` turns that part into the
   * content.
   */
  readonly part?: Buffer;
}

/** AS2 travels over HTTP, and so sends binary parts that name no encoding. Base64 of DER never starts like DER. */
function payload({ encoding, body }: Entity): Buffer {
  return encoding === 'binary' || (encoding !== 'base64' && startsLikeDer(body)) ? body : decodeLines(body);
}

/** Unwraps an S/MIME message, or returns undefined if the bytes are not S/MIME. */
export function unwrapSmime(bytes: Buffer): SmimeParts | undefined {
  const entity = findEntity(bytes);
  if (entity && /^application\/(?:x-)?pkcs7-(?:mime|signature)$/.test(entity.type)) return { bytes: payload(entity) };
  if (entity?.type !== 'multipart/signed') return undefined;
  const [part, second] = twoParts(entity);
  const signature = findEntity(second);
  if (!signature) throw overLimit(LIMITS.mimeHeaderBytes / MiB, 'MiB of MIME headers');
  if (!/^application\/(?:x-)?pkcs7-signature$/.test(signature.type))
    throw damaged(
      `its second part is of the type ${quotedBytes(asByteString(signature.type))}, and no PKCS#7 signature`,
    );
  return { bytes: payload(signature), part };
}

/**
 * Returns the signed content of a part, which excludes the line end before the boundary. For binary content, `lineEnd`
 * gives that line end. Without it, the part is treated as text and made canonical.
 */
export function signedPart(part: Buffer, lineEnd?: string): Buffer {
  const [content, end] = lineEnd === undefined ? [canonicalText(part), '\r\n'] : [part, lineEnd];
  return content.subarray(-end.length).toString('latin1') === end ? content.subarray(0, -end.length) : content;
}

/** A MimeStyle controls how the MIME headers of a message are written. */
export interface MimeStyle {
  /** PKCS#7 uses the x-pkcs7 media types of S/MIME version 2. */
  readonly isPkcs7: boolean;
  /** The line end applies to the headers. Lines of base64 end in LF regardless, as in OpenSSL. */
  readonly lineEnd: string;
}

export function textLines(lines: readonly string[], { lineEnd }: MimeStyle): Buffer {
  return Buffer.from(lines.map((line) => line + lineEnd).join(''), 'latin1');
}

const mediaType = (name: string, { isPkcs7 }: MimeStyle): string => `application/${isPkcs7 ? 'x-' : ''}pkcs7-${name}`;

/** Returns an application/pkcs7-mime message, in chunks. `kind` is the smime-type, such as signed-data. */
export function opaqueMessage(encoding: readonly Buffer[], kind: string | undefined, style: MimeStyle): Buffer[] {
  const headers = [
    'MIME-Version: 1.0',
    'Content-Disposition: attachment; filename="smime.p7m"',
    `Content-Type: ${mediaType('mime', style)};${kind ? ` smime-type=${kind};` : ''} name="smime.p7m"`,
    'Content-Transfer-Encoding: base64',
  ];
  return [textLines([...headers, ''], style), encodeLines(Buffer.concat(encoding)), textLines([''], style)];
}

/** Returns the micalg parameter for a digest (RFC 8551 section 3.5.3.2), as far as OpenSSL follows the RFC. */
function micalg({ id }: Digest): string {
  return /^(?:md5|sha1)$/.test(id) ? id : /^sha(?:256|384|512|ke\d+)$/.test(id) ? id.replace(/\d/, '-$&') : 'unknown';
}

/** Returns a multipart/signed message with the content and its detached signature, in chunks. */
export function multipartMessage(
  content: Buffer,
  signature: Buffer,
  digests: readonly Digest[],
  style: MimeStyle,
): Buffer[] {
  const boundary = `----${randomBytes(16).toString('hex').toUpperCase()}`;
  const type = mediaType('signature', style);
  const algorithms = [...new Set(digests.map(micalg))].join();
  const opening = [
    'MIME-Version: 1.0',
    `Content-Type: multipart/signed; protocol="${type}"; micalg="${algorithms}"; boundary="${boundary}"`,
    '',
    'This is an S/MIME signed message',
    '',
  ];
  const signatureHeaders = [
    `Content-Type: ${type}; name="smime.p7s"`,
    'Content-Transfer-Encoding: base64',
    'Content-Disposition: attachment; filename="smime.p7s"',
  ];
  return [
    textLines([...opening, `--${boundary}`], style),
    content,
    textLines(['', `--${boundary}`, ...signatureHeaders, ''], style),
    encodeLines(signature),
    textLines(['', `--${boundary}--`, ''], style),
  ];
}
