/**
 * Reading the body of an HTTP reply (RFC 9112) that carries an OCSP response. Node's parser rejects replies that
 * responders send and OpenSSL accepts. Its strictness guards connections that are reused, and this one never is.
 */
import { Cursor, TAG } from '../asn1/cursor.ts';
import { asByteString } from '../base/byte-string.ts';
import { quotedBytes, shown } from '../base/display.ts';
import { orUndefined } from '../base/errors.ts';
import { enforceOcspLimit } from '../base/limits.ts';
import type { Dialogue } from './dialogue.ts';
import { NetworkError } from './errors.ts';

const SWITCHING_PROTOCOLS = 101;
const OK = 200;

/** A Head is a reply's status line and headers. */
interface Head {
  readonly status: number;
  readonly reason: string;
  readonly lines: readonly string[];
}

/** Reads until the body is complete, without waiting for the server to close the connection. */
export async function readBody(dialogue: Dialogue): Promise<Buffer> {
  let head = await readHead(dialogue);
  // Any number of informational replies may precede the final one (section 9.2).
  while (head.status < OK && head.status !== SWITCHING_PROTOCOLS) head = await readHead(dialogue);
  if (head.status !== OK) throw statusError(head);

  if (await isChunked(head, dialogue)) return readChunks(dialogue);
  // As in OpenSSL, a length of zero counts as none, and then the DER itself says where the body ends.
  const length = contentLength(head) || (await undeclaredLength(dialogue));
  enforceOcspLimit(length);
  return dialogue.read(length);
}

/** Reads the head of a reply. A line may end with a bare LF (section 2.2), and may be folded (section 5.2). */
async function readHead(dialogue: Dialogue): Promise<Head> {
  const [, status, reason = ''] = /^HTTP\/1\.\d\s+([1-9]\d\d)(?:\s([^]*))?$/.exec(await dialogue.readLine()) ?? [];
  if (!status) throw new NetworkError('Expected HTTP/1.0 or HTTP/1.1 and a status at the start of the reply');
  const lines: string[] = [];
  for (let line; (line = await dialogue.readLine()) !== '';)
    lines.push(/^[ \t]/.test(line) ? (lines.pop() ?? '') + line : line);
  return { status: Number(status), reason: reason.trim(), lines };
}

/** Returns the value of each header that has this name, which must be in lower case. */
function valuesOf({ lines }: Head, name: string): string[] {
  return lines
    .filter((line) => line.toLowerCase().startsWith(`${name}:`))
    .map((line) => line.slice(name.length + 1).trim());
}

function listOf(head: Head, name: string): string[] {
  return valuesOf(head, name)
    .flatMap((value) => value.split(',').map((member) => member.trim()))
    .filter(Boolean);
}

function statusError(head: Head): NetworkError {
  const [location] = valuesOf(head, 'location');
  const hint = location && `tsl follows no redirect; this one leads to ${quotedBytes(asByteString(location))}`;
  return new NetworkError(`the server answered with HTTP status ${head.status} ${shown(head.reason)}`, hint);
}

/** Returns the declared length, or 0 if there is none. It may be repeated, but only with the same value (section 6.3). */
function contentLength(head: Head): number {
  const [length = 0, ...others] = listOf(head, 'content-length').map((text) =>
    /^\+?\d+$/.test(text) ? Number(text) : NaN,
  );
  if (Number.isNaN(length) || others.some((other) => other !== length))
    throw new NetworkError('the reply has an invalid or inconsistent Content-Length');
  return length;
}

/** Returns the length that the DER states or, if it states none, that of all that the server sends. */
async function undeclaredLength(dialogue: Dialogue): Promise<number> {
  const body = await dialogue.peek((unread) => derLength(unread) !== undefined);
  return derLength(body) ?? body.length;
}

function derLength(body: Buffer): number | undefined {
  const header = body[0] === TAG.sequence ? orUndefined(() => new Cursor(body).readHeader(0)) : undefined;
  return header?.isIndefinite ? undefined : header?.end;
}

/** Some proxies remove the chunks but not the header. DER starts with the digit 0 too, but goes on with a binary length. */
async function isChunked(head: Head, dialogue: Dialogue): Promise<boolean> {
  if (listOf(head, 'transfer-encoding').at(-1)?.toLowerCase() !== 'chunked') return false;
  const body = await dialogue.peek(({ length }) => length >= 2);
  return !/^0[^\t\n\r -~]/.test(body.toString('latin1', 0, 2));
}

/** Decodes a chunked body (section 7.1). It is complete with its empty chunk (section 8), so trailers are not awaited. */
async function readChunks(dialogue: Dialogue): Promise<Buffer> {
  const damaged = (): NetworkError => new NetworkError('the reply has a malformed chunk');
  const chunks: Buffer[] = [];
  for (;;) {
    const line = await dialogue.readLine();
    if (!/^[0-9a-f]+[ \t]*(?:;|$)/i.test(line)) throw damaged();
    const size = parseInt(line, 16);
    if (size === 0) return Buffer.concat(chunks);
    chunks.push(await dialogue.read(size));
    if ((await dialogue.readLine()) !== '') throw damaged();
  }
}
