/**
 * Finding the body in an HTTP reply (RFC 9112) that carries one DER structure. Node's parser rejects replies that
 * responders send and OpenSSL accepts. Its strictness guards connections that are reused, and this one never is.
 */
import { Cursor, TAG } from '../asn1/cursor.ts';
import { asByteString } from '../base/byte-string.ts';
import { quotedBytes, shown } from '../base/display.ts';
import { orUndefined } from '../base/errors.ts';
import { NetworkError } from './errors.ts';

const SWITCHING_PROTOCOLS = 101;
const OK = 200;

/** A Head is a reply's status line and headers. Its size includes the empty line after them. */
interface Head {
  readonly status: number;
  readonly reason: string;
  readonly lines: readonly string[];
  readonly size: number;
}

/** A Received holds what the server has sent so far. */
export interface Received {
  readonly bytes: Buffer;
  readonly isClosed: boolean;
}

/** Returns the body of a reply, or undefined if it is incomplete. `enforceSize` is given the declared length. */
export function bodyOf({ bytes, isClosed }: Received, enforceSize: (bytes: number) => void): Buffer | undefined {
  let rest = bytes;
  let head: Head | undefined;
  // Any number of informational replies may precede the final one (section 9.2).
  do {
    head = headOf(rest);
    if (!head) return undefined;
    rest = rest.subarray(head.size);
  } while (head.status < OK && head.status !== SWITCHING_PROTOCOLS);
  if (head.status !== OK) throw statusError(head);

  if (isChunked(head, rest)) return joinChunks(rest);
  // As in OpenSSL, a length of zero counts as none, and then the DER itself says where the body ends.
  const length = contentLength(head) || derLength(rest);
  if (length === undefined) return isClosed ? rest : undefined;
  enforceSize(length);
  return rest.length >= length ? rest.subarray(0, length) : undefined;
}

/** Parses the head of a reply. A line may end with a bare LF (section 2.2), and may be folded (section 5.2). */
function headOf(bytes: Buffer): Head | undefined {
  const first = lineAt(bytes, 0);
  if (!first) return undefined;
  const [, status, reason = ''] = /^HTTP\/1\.\d\s+([1-9]\d\d)(?:\s([^]*))?$/.exec(first.text) ?? [];
  if (!status) throw new NetworkError('Expected HTTP/1.0 or HTTP/1.1 and a status at the start of the reply');
  const lines: string[] = [];
  for (let line = lineAt(bytes, first.end); line; line = lineAt(bytes, line.end)) {
    if (line.text === '') return { status: Number(status), reason: reason.trim(), lines, size: line.end };
    lines.push(/^[ \t]/.test(line.text) ? (lines.pop() ?? '') + line.text : line.text);
  }
  return undefined;
}

/** Returns the line at an offset without its line ending, and the offset of the next line. */
function lineAt(bytes: Buffer, offset: number): { readonly text: string; readonly end: number } | undefined {
  const end = bytes.indexOf('\n', offset) + 1;
  return end === 0 ? undefined : { text: bytes.toString('latin1', offset, end).replace(/\r?\n$/, ''), end };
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

function derLength(body: Buffer): number | undefined {
  const header = body[0] === TAG.sequence ? orUndefined(() => new Cursor(body).readHeader(0)) : undefined;
  return header?.isIndefinite ? undefined : header?.end;
}

/** Some proxies remove the chunks but not the header. DER starts with the digit 0 too, but goes on with a binary length. */
function isChunked(head: Head, body: Buffer): boolean {
  const isBareDer = /^0[^\t\n\r -~]/.test(body.toString('latin1', 0, 2));
  return listOf(head, 'transfer-encoding').at(-1)?.toLowerCase() === 'chunked' && !isBareDer;
}

/** Decodes a chunked body (section 7.1). It is complete with its empty chunk (section 8), so trailers are not awaited. */
function joinChunks(body: Buffer): Buffer | undefined {
  const damaged = (): NetworkError => new NetworkError('the reply has a malformed chunk');
  const chunks: Buffer[] = [];
  for (let line = lineAt(body, 0); line;) {
    if (!/^[0-9a-f]+[ \t]*(?:;|$)/i.test(line.text)) throw damaged();
    const end = line.end + parseInt(line.text, 16);
    if (end === line.end) return Buffer.concat(chunks);
    chunks.push(body.subarray(line.end, end));
    const ending = end < body.length ? lineAt(body, end) : undefined;
    if (ending?.text) throw damaged();
    line = ending && lineAt(body, ending.end);
  }
  return undefined;
}
