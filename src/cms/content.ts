/**
 * Takes the content out of a ContentInfo, and puts it back. Content may be large and in many chunks, so it is kept
 * apart from the frame around it, and is never copied into the frame.
 */
import { Cursor, INDEFINITE, TAG } from '../asn1/cursor.ts';
import * as der from '../asn1/der.ts';
import { ENCAPSULATED_CONTENT_INFO, ENVELOPED_DATA, SIGNED_DATA } from '../asn1/modules/cms.ts';
import { CONTENT_INFO, ENCRYPTED_CONTENT_INFO } from '../asn1/modules/common.ts';
import { CONTENT_TYPE } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';

/**
 * A Message is a ContentInfo split in two: the content, and a frame in which an empty string takes the content's place.
 */
export interface Message {
  readonly frame: Buffer;
  /** The content is undefined if it is detached, or is not an OCTET STRING. */
  readonly content?: Buffer;
}

/** Encodes the body of a message, in a ContentInfo of the given type. */
export function frameOf<T>(contentType: string, structure: asn.Type<T>, body: NoInfer<T>): Buffer {
  return asn.encode(CONTENT_INFO, { contentType, content: asn.encode(structure, body) });
}

const END_OF_CONTENTS = Buffer.alloc(2);
/** Streamed content is split into chunks of the same size as in OpenSSL. */
const CHUNK_SIZE = 4096;

/** A Path lists the string that holds the content, and then the elements around it from the innermost outwards. */
type Path = readonly [string: Cursor, ...around: Cursor[]];

/**
 * Returns the path to the content, if there is one. Rebuilding the frame would silently correct a primitive tag on the
 * path, so such a message gets no path and is left whole, for the ASN.1 decoder to reject.
 */
function locate(bytes: Buffer): Path | undefined {
  const path = followFields(bytes);
  return path?.slice(1).every(({ isConstructed }) => isConstructed) ? path : undefined;
}

function followFields(bytes: Buffer): Path | undefined {
  const whole = Cursor.at(bytes);
  const contentType = CONTENT_INFO.locate(whole, 'contentType');
  const wrapper = CONTENT_INFO.locate(whole, 'content');
  if (!contentType || !wrapper) return undefined;
  const type = asn.decode(asn.oid, contentType.encoding);
  const body = asn.firstMember(wrapper);
  if (type === CONTENT_TYPE.signed) {
    const info = SIGNED_DATA.locate(body, 'encapContentInfo');
    const tagged = info && ENCAPSULATED_CONTENT_INFO.locate(info, 'eContent');
    const string = tagged && asn.firstMember(tagged);
    return info && tagged && string && asn.octetString.accepts(string.tag)
      ? [string, tagged, info, body, wrapper, whole]
      : undefined;
  }
  // AuthEnvelopedData starts with the same fields.
  if (type !== CONTENT_TYPE.enveloped && type !== CONTENT_TYPE.authEnveloped) return undefined;
  const info = ENVELOPED_DATA.locate(body, 'encryptedContentInfo');
  const string = info && ENCRYPTED_CONTENT_INFO.locate(info, 'encryptedContent');
  return info && string && [string, info, body, wrapper, whole];
}

type Enclose = (tag: number, parts: readonly Buffer[]) => Buffer[];

const definite: Enclose = (tag, parts) => [der.header(tag, der.lengthOf(parts)), ...parts];

const indefinite: Enclose = (tag, parts) => [Buffer.of(tag | TAG.constructed, INDEFINITE), ...parts, END_OF_CONTENTS];

/** Re-encodes the elements of a path from `locate`, with `replacement` in place of the string. */
function reframe([string, ...around]: Path, replacement: Buffer[], enclose: Enclose): Buffer[] {
  return around.reduce((parts, { bytes, tag, start, contentsEnd }, level) => {
    const { offset, end } = around[level - 1] ?? string;
    return enclose(tag, [bytes.subarray(start, offset), ...parts, bytes.subarray(end, contentsEnd)]);
  }, replacement);
}

/**
 * Splits a ContentInfo into its frame and its content. Everything else keeps its bytes. The lengths around the content
 * become indefinite, so that `withDefiniteLengths` looks inside those elements.
 */
export function detachContent(bytes: Buffer): Message {
  const path = locate(bytes);
  if (!path) return { frame: bytes };
  const [{ tag, encoding }] = path;
  return {
    frame: Buffer.concat(reframe(path, definite(tag & ~TAG.constructed, []), indefinite)),
    content: asn.decode(tag & TAG.context ? asn.implicit(0, asn.octetString) : asn.octetString, encoding),
  };
}

function inChunks(content: Buffer): Buffer {
  const parts: Buffer[] = [];
  for (let i = 0; i < content.length; i += CHUNK_SIZE)
    parts.push(...definite(TAG.octetString, [content.subarray(i, i + CHUNK_SIZE)]));
  return Buffer.concat(parts);
}

/**
 * Returns the encoding of a message as a list of buffers. The streamed form has indefinite lengths and chunked content.
 */
export function attachContent({ frame, content }: Message, isStreamed = false): Buffer[] {
  const path = content && locate(frame);
  if (!path) return [frame];
  const enclose = isStreamed ? indefinite : definite;
  return reframe(path, enclose(path[0].tag, [isStreamed ? inChunks(content) : content]), enclose);
}
