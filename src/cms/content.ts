/**
 * Takes the content out of a ContentInfo, and puts it back. Content may be large and in many pieces, so it is found by
 * tags and lengths alone (X.690 section 8.1), and asn1js sees only the frame around it. Unlike `measureElement`, this
 * walk steps over whatever has a length, and allows more pieces than the limit on ASN.1 elements.
 *
 *     EncapsulatedContentInfo ::= SEQUENCE {                         -- RFC 5652 section 5.2
 *       eContentType OBJECT IDENTIFIER, eContent [0] EXPLICIT OCTET STRING OPTIONAL }
 *     EncryptedContentInfo ::= SEQUENCE {                            -- section 6.1
 *       contentType OBJECT IDENTIFIER, algorithm AlgorithmIdentifier, encryptedContent [0] IMPLICIT OCTET STRING OPTIONAL }
 */
import { readHeader, TAG } from '../asn1/framing.ts';
import * as read from '../asn1/read.ts';
import { header } from '../asn1/write.ts';
import { damaged, truncated } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { CONTENT_TYPE } from '../codecs/pkcs7.ts';

/** A ContentInfo, in which an empty string stands for the content. */
export interface Message {
  readonly frame: Buffer;
  /** Undefined where it is detached, or is no string. */
  readonly content?: Buffer;
}

interface Span {
  readonly tag: number;
  /** Where the element and its contents start. */
  readonly offset: number;
  readonly start: number;
  /** Where its contents and the element end. They differ by the two zeros after an indefinite length. */
  readonly stop: number;
  readonly end: number;
}

const TAGGED_0 = 0x80;
const INDEFINITE = 0x80;
const END_OF_CONTENTS = Buffer.alloc(2);
/** The size of OpenSSL's. */
const PIECE = 4096;
/** No structure on the way has more. */
const MOST_MEMBERS = 8;

const primitive = (tag: number): number => tag & ~TAG.constructed;

/** The element at `offset`. With `visit`, it must be a string, and each of its pieces is reported. */
function spanAt(bytes: Buffer, offset: number, visit?: (start: number, stop: number) => void): Span {
  let pieces = 0;

  function walk(offset: number, bound: number, depth: number): Span {
    enforceLimit(depth, LIMITS.asn1Depth, 'levels of ASN.1 nesting');
    enforceLimit(++pieces, LIMITS.messagePieces, 'pieces in one message');
    const { tag, start, length } = readHeader(bytes, offset);
    const isConstructed = tag !== primitive(tag);
    if (length === undefined && !isConstructed) throw damaged('an ASN.1 length is out of range');
    if (visit && depth > 1 && primitive(tag) !== TAG.octetString) throw damaged('a piece of its content is no string');

    let stop = start + (length ?? 0);
    if (length === undefined)
      while (bytes[stop] !== 0 || bytes[stop + 1] !== 0) stop = walk(stop, bound, depth + 1).end;
    const end = length === undefined ? stop + END_OF_CONTENTS.length : stop;
    if (end > bytes.length) throw truncated('its ASN.1 structure ends early');
    if (end > bound) throw damaged('an ASN.1 element overruns its parent');

    if (!isConstructed) visit?.(start, stop);
    else if (visit && length !== undefined) for (let next = start; next < stop;) next = walk(next, stop, depth + 1).end;
    return { tag, offset, start, stop, end };
  }
  return walk(offset, Infinity, 1);
}

function membersOf(bytes: Buffer, parent: Span | undefined): Span[] {
  if (!parent || parent.tag === primitive(parent.tag)) return [];
  const members: Span[] = [];
  for (let next = parent.start; next < parent.stop && members.length < MOST_MEMBERS;) {
    const member = spanAt(bytes, next);
    if (member.end > parent.stop) throw damaged('an ASN.1 element overruns its parent');
    members.push(member);
    next = member.end;
  }
  return members;
}

/** The string that is the content, and the elements around it from the innermost outwards. */
function locate(bytes: Buffer): { string: Span; around: Span[] } | undefined {
  const whole = spanAt(bytes, 0);
  const [identifier, wrapper] = membersOf(bytes, whole);
  if (identifier?.tag !== TAG.oid) return undefined;
  const type = read.oid(read.parse(bytes.subarray(identifier.offset, identifier.end)));
  const [body] = membersOf(bytes, wrapper);
  const info = membersOf(bytes, body).find(({ tag }) => tag === TAG.sequence);
  const tagged = membersOf(bytes, info).find(({ tag }) => primitive(tag) === TAGGED_0);
  if (!wrapper || !body || !info || !tagged) return undefined;

  const around = [info, body, wrapper, whole];
  if (type === CONTENT_TYPE.enveloped || type === CONTENT_TYPE.authEnveloped) return { string: tagged, around };
  const [string] = type === CONTENT_TYPE.signed ? membersOf(bytes, tagged) : [];
  return string && primitive(string.tag) === TAG.octetString ? { string, around: [tagged, ...around] } : undefined;
}

export const lengthOf = (parts: readonly Buffer[]): number => parts.reduce((sum, { length }) => sum + length, 0);

type Enclose = (tag: number, parts: readonly Buffer[]) => Buffer[];

const definite: Enclose = (tag, parts) => [header(tag, lengthOf(parts)), ...parts];

const indefinite: Enclose = (tag, parts) => [Buffer.of(tag | TAG.constructed, INDEFINITE), ...parts, END_OF_CONTENTS];

/** The elements `around` the string, with `replacement` in its place. */
function reframe(
  bytes: Buffer,
  string: Span,
  around: readonly Span[],
  replacement: Buffer[],
  enclose: Enclose,
): Buffer[] {
  return around.reduce((parts, { tag, start, stop }, level) => {
    const { offset, end } = around[level - 1] ?? string;
    return enclose(tag, [bytes.subarray(start, offset), ...parts, bytes.subarray(end, stop)]);
  }, replacement);
}

function joined(bytes: Buffer, { tag, offset, start, stop }: Span): Buffer {
  if (tag === primitive(tag)) return bytes.subarray(start, stop);
  const content = Buffer.allocUnsafe(stop - start);
  let length = 0;
  spanAt(bytes, offset, (from, to) => (length += bytes.copy(content, length, from, to)));
  return content.subarray(0, length);
}

/** All else keeps its bytes. The lengths around the content are left open, for `withDefiniteLengths` to look inside. */
export function separate(bytes: Buffer): Message {
  const found = locate(bytes);
  if (!found) return { frame: bytes };
  const { string, around } = found;
  return {
    frame: Buffer.concat(reframe(bytes, string, around, definite(primitive(string.tag), []), indefinite)),
    content: joined(bytes, string),
  };
}

function inPieces(content: Buffer): Buffer {
  const parts: Buffer[] = [];
  for (let i = 0; i < content.length; i += PIECE)
    parts.push(...definite(TAG.octetString, [content.subarray(i, i + PIECE)]));
  return Buffer.concat(parts);
}

/** Its encoding, in parts. The streamed form has indefinite lengths, and the content in pieces. */
export function combine({ frame, content }: Message, isStreamed = false): Buffer[] {
  const found = content && locate(frame);
  if (!found) return [frame];
  const { string, around } = found;
  const enclose = isStreamed ? indefinite : definite;
  return reframe(frame, string, around, enclose(string.tag, [isStreamed ? inPieces(content) : content]), enclose);
}
