/**
 * The parts of MIME (RFC 2045 and 2046) that S/MIME needs: headers, multipart bodies, and the canonical form of text.
 */
import { damaged, truncated, TslError } from '../base/errors.ts';
import { enforceMessageLimit, LIMITS } from '../base/limits.ts';

/** An Entity is a MIME message or one of its parts, with the headers that S/MIME needs. */
export interface Entity {
  /** The type and the encoding are in lower case. Each is empty if its header is missing. */
  readonly type: string;
  readonly encoding: string;
  readonly boundary: string | undefined;
  readonly body: Buffer;
}

const LF = 0x0a;
const CR = 0x0d;
/** OpenSSL treats a longer line as several lines, and drops the CRs at the end of each. */
const LONGEST_LINE = 1023;
/** Only this many bytes of a header field are examined. */
const LONGEST_FIELD = 4096;
const PLAIN_TEXT = Buffer.from('Content-Type: text/plain\r\n\r\n');

const QUOTED_OR_COMMENT = /("(?:[^"\\]|\\.)*")|\([^()]*\)/g;
const PARAMETER = /(?<![\w-])([\w-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;\s]*))/g;

/** Returns the first header field of this name, unfolded and without comments (RFC 5322 sections 2.2.3 and 3.2.2). */
function field(headers: string, name: string): string {
  const found = new RegExp(`(?:^|\\n)${name}[ \\t]*:`, 'i').exec(headers);
  const start = found ? found.index + found[0].length : headers.length;
  const [folded = ''] = headers.slice(start, start + LONGEST_FIELD).split(/\n(?![ \t])/, 1);
  return folded.replace(/[\r\n]/g, '').replace(QUOTED_OR_COMMENT, '$1');
}

const firstWord = (value: string): string => /[^;\s"]+/.exec(value)?.[0].toLowerCase() ?? '';

/** Parses a MIME entity, or returns undefined if its headers do not end within the size limit. */
export function findEntity(bytes: Buffer): Entity | undefined {
  const start = bytes.toString('latin1', 0, LIMITS.mimeHeaderBytes);
  const blank = /(?:^|\n)\r*\n/.exec(start);
  if (!blank && start.length < bytes.length) return undefined;
  const headers = start.slice(0, blank?.index);
  const contentType = field(headers, 'content-type');
  const boundary = [...contentType.matchAll(PARAMETER)].find(([, name]) => name?.toLowerCase() === 'boundary');
  return {
    type: firstWord(contentType),
    encoding: firstWord(field(headers, 'content-transfer-encoding')),
    boundary: boundary?.[2] ?? boundary?.[3],
    body: bytes.subarray(headers.length + (blank?.[0].length ?? 0)),
  };
}

/**
 * Returns the two parts of a multipart body (RFC 2046 section 5.1.1). Each includes the line end that belongs to the
 * next boundary.
 */
export function twoParts({ body, boundary }: Entity): [Buffer, Buffer] {
  if (!boundary) throw damaged('its Content-Type names no boundary');
  const delimiter = Buffer.from(`\n--${boundary}`, 'latin1');
  const lineAfter = (offset: number): number => {
    const found = body.indexOf(delimiter, offset);
    if (found < 0) throw truncated('its last MIME boundary is missing');
    return found + 1;
  };
  const isLast = (line: number): boolean =>
    body.toString('latin1', line + delimiter.length - 1, line + delimiter.length + 1) === '--';

  const first = body.subarray(0, delimiter.length - 1).equals(delimiter.subarray(1)) ? 0 : lineAfter(0);
  const second = isLast(first) ? first : lineAfter(first);
  const third = isLast(second) ? second : lineAfter(second);
  if (second === third || !isLast(third)) throw damaged('a signed message must have exactly two MIME parts');
  const between = (line: number, next: number): Buffer => body.subarray(body.indexOf(LF, line) + 1, next);
  return [between(first, second), between(second, third)];
}

/** Returns the text with CRLF in place of each LF and any CRs before it (RFC 8551 section 3.1.1), after `prefix`. */
export function canonicalText(text: Buffer, prefix: Buffer = Buffer.alloc(0)): Buffer {
  const result = Buffer.allocUnsafe(prefix.length + 2 * text.length);
  let length = prefix.copy(result);
  // Everything in the result after the offset `kept` is a run of CRs.
  let kept = length;
  let column = 0;
  for (let i = 0; i < text.length; i++) {
    const byte = text[i] ?? 0;
    if (byte === LF) {
      result[kept] = CR;
      length = kept + 1;
    }
    result[length++] = byte;
    if (byte !== CR) kept = length;
    if (byte === LF || ++column === LONGEST_LINE) {
      length = kept;
      column = 0;
    }
  }
  return result.subarray(0, kept);
}

/** Returns the bytes to sign or encrypt for a text input: its canonical form, with a text/plain header if requested. */
export function textContent(text: Buffer, hasHeader: boolean): Buffer {
  // OpenSSL would silently drop the rest of the line, or of the file.
  if (text.includes(0))
    throw new TslError('unsupported', 'the input has a zero byte, and so is not text', 'add -binary');
  const content = canonicalText(text, hasHeader ? PLAIN_TEXT : undefined);
  enforceMessageLimit(content.length);
  return content;
}

/** Returns the content without its MIME headers, or undefined unless its type is text/plain. */
export function withoutTextHeaders(content: Buffer): Buffer | undefined {
  const entity = findEntity(content);
  return entity?.type === 'text/plain' ? entity.body : undefined;
}
