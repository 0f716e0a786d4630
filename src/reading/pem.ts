/**
 * Finds the PEM blocks (RFC 7468) that OpenSSL finds, and no others. Where the RFC leaves room, this follows OpenSSL on
 * x86, since a file must not be one certificate to tsl and another to the programs around it.
 */
import { Base64Decoder, isBase64 } from '../base/base64.ts';
import { enforceBlockLimit } from '../base/limits.ts';
import type { DekInfo } from '../ciphers/password/ssleay.ts';
import { LABELS } from '../codecs/der/structures.ts';

/** A PemBlock is a block that OpenSSL finds, whether or not it can decode it. */
export interface PemBlock {
  readonly label: string;
  /** The block's BEGIN line starts at this offset. */
  readonly start: number;
  /**
   * The block ends at this offset, after its END line. A block that OpenSSL fails on extends to the next BEGIN line.
   */
  readonly end: number;
  /** The body is undefined if OpenSSL fails on the block. */
  readonly body?: PemBody;
}

export interface PemBody {
  /** The header consists of the lines before the blank line, if there is one. */
  readonly header: string;
  readonly data: Buffer;
  /** The base64 ends at the dash at this offset, which starts the END line unless other text follows the base64. */
  readonly dash: number;
}

export const BEGIN = '-----BEGIN ';
const END = '-----END ';
const DASHES = '-----';
const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const NEWLINE = 0x0a;
const RETURN = 0x0d;

/** OpenSSL splits a longer line into chunks of this length, and treats each chunk as a line. */
const LONGEST_LINE = 254;
const FULL_LINE = 64;
/** Full lines of base64 are read in batches of about this many bytes. */
const BATCH_BYTES = 8192;
/** A block that contains more BEGIN lines than this counts as broken, which keeps the search linear. */
const MAX_INNER_BEGINS = 4;

interface Line {
  /**
   * The text excludes trailing space. It is undefined at the end of the input, and a line that starts with a zero byte
   * counts as the end.
   */
  readonly text: string | undefined;
  readonly end: number;
  /** True if the line is one chunk of a longer line, with more to follow. */
  readonly isCut?: boolean;
  /** True if `text` holds a run of full lines of base64, with their line ends. */
  readonly isRun?: boolean;
}

/**
 * Reports whether a byte counts as trailing space. OpenSSL compares signed bytes with a space, so every byte beyond
 * ASCII counts too.
 */
const isTrailingSpace = (code: number): boolean => code <= 0x20 || code >= 0x80;

function lineAt(bytes: Buffer, start: number): Line {
  const chunk = bytes.toString('latin1', start, start + LONGEST_LINE);
  const raw = chunk.slice(0, chunk.indexOf('\n') + 1 || undefined);
  const [visible = ''] = raw.split('\0', 1);
  let { length } = visible;
  while (length > 0 && isTrailingSpace(visible.charCodeAt(length - 1))) length--;
  return {
    text: visible === '' ? undefined : visible.slice(0, length),
    end: start + raw.length,
    isCut: visible.length === LONGEST_LINE && !visible.endsWith('\n'),
  };
}

const scratch = Buffer.allocUnsafe(BATCH_BYTES);

/** Returns the next line of a block, or a run of full lines of base64, which is far quicker for a large block. */
function linesAt(bytes: Buffer, start: number): Line {
  const stride = FULL_LINE + (bytes[start + FULL_LINE] === RETURN ? 2 : 1);
  let end = start;
  while (
    end < start + BATCH_BYTES &&
    bytes[end + stride - 1] === NEWLINE &&
    (stride === FULL_LINE + 1 || bytes[end + FULL_LINE] === RETURN)
  )
    end += stride;
  const text = bytes.toString('latin1', start, end);
  // Node skips characters that are not base64, which shows in the length. But it accepts "-" and "_" as digits.
  const length = text.includes('-') || text.includes('_') ? 0 : scratch.write(text, 'base64');
  const isRun = length > 0 && length === (0.75 * FULL_LINE * (end - start)) / stride;
  return isRun ? { text, end, isRun } : lineAt(bytes, start);
}

/** A BeginLine is the first line of a block, and ends with that line. */
type BeginLine = Omit<PemBlock, 'body'>;

/** Returns the first BEGIN line at or after `from`. A byte-order mark may precede the line only at `from` itself. */
export function findBeginLine(bytes: Buffer, from: number): BeginLine | undefined {
  const hasMark = bytes.toString('latin1', from, from + BYTE_ORDER_MARK.length) === BYTE_ORDER_MARK;
  let lineStart = from;
  let searched = from;
  for (let start; (start = bytes.indexOf(BEGIN, searched)) >= 0; searched = start + 1) {
    const newline = bytes.subarray(searched, start).lastIndexOf(NEWLINE);
    if (newline >= 0) lineStart = searched + newline + 1;
    const indent = hasMark && start === from + BYTE_ORDER_MARK.length ? BYTE_ORDER_MARK.length : 0;
    if ((start - indent - lineStart) % LONGEST_LINE !== 0) continue;
    const { text = '', end } = lineAt(bytes, start - indent);
    if (text.endsWith(DASHES)) return { label: text.slice(indent + BEGIN.length, -DASHES.length), start, end };
  }
  return undefined;
}

/** Returns the blocks in order. Like OpenSSL's commands, the search continues after a block that OpenSSL fails on. */
export function findPemBlocks(bytes: Buffer): PemBlock[] {
  const blocks: PemBlock[] = [];
  for (let begin = findBeginLine(bytes, 0); begin;) {
    const { label, start } = begin;
    const block = readBlock(bytes, begin);
    // Starting one byte early keeps a byte-order mark from being accepted after a BEGIN line, where OpenSSL starts no
    // search.
    begin = findBeginLine(bytes, block?.end ?? begin.end - 1);
    enforceBlockLimit(blocks.push(block ?? { label, start, end: begin?.start ?? bytes.length }));
  }
  return blocks;
}

/**
 * Reads the block after a BEGIN line, or returns undefined if OpenSSL would reject its layout or its base64. A blank line
 * ends the header. After it, OpenSSL allows no other blank line, and only the last line may be short.
 */
function readBlock(bytes: Buffer, begin: BeginLine): PemBlock | undefined {
  let bodyStart = begin.end;
  let hasColon = false;
  let hasEnded = false;
  let innerBegins = 0;
  for (let start = begin.end, wasCut = false; ;) {
    const { text, end, isCut = false, isRun } = linesAt(bytes, start);
    const hasHeader = bodyStart > begin.end;
    if (text === undefined) return undefined;
    if (text.startsWith(END)) {
      if (text !== END + begin.label + DASHES || (hasColon && !hasHeader)) return undefined;
      const decoded = decodeBody(bytes, bodyStart, start);
      return decoded && { ...begin, end, body: { header: headerIn(bytes, begin.end, bodyStart), ...decoded } };
    }
    if (text === '' && !wasCut) {
      if (hasHeader) return undefined;
      bodyStart = end;
    } else if (text !== '' && hasHeader) {
      if (hasEnded || (text.length > FULL_LINE && !isRun)) return undefined;
      hasEnded = text.length < FULL_LINE;
    }
    if (text.startsWith(BEGIN) && ++innerBegins > MAX_INNER_BEGINS) return undefined;
    hasColon ||= text.includes(':');
    [start, wasCut] = [end, isCut];
  }
}

function headerIn(bytes: Buffer, start: number, end: number): string {
  let header = '';
  for (let line; start < end; start = line.end) {
    line = linesAt(bytes, start);
    if (line.text) header += `${line.text}\n`;
  }
  return header;
}

/** Decodes the base64 of a block. White space is skipped, and a dash ends the base64 wherever it appears. */
function decodeBody(bytes: Buffer, bodyStart: number, bodyEnd: number): Omit<PemBody, 'header'> | undefined {
  const data = Buffer.allocUnsafe(Math.ceil(0.75 * (bodyEnd - bodyStart)));
  const decoder = new Base64Decoder();
  let length = 0;
  let dash = bodyEnd;
  for (let start = bodyStart; start < dash;) {
    const { text = '', end, isRun } = linesAt(bytes, start);
    const cut = text.indexOf('-');
    if (cut >= 0) dash = start + cut;
    const digits = text.slice(0, cut < 0 ? undefined : cut);
    // OpenSSL does not treat a vertical tab as white space, unless it ends a line.
    if (digits.includes('\v') || decoder.rest.length > 2) return undefined;
    length +=
      isRun && decoder.pending + decoder.rest === ''
        ? data.write(text, length, 'base64')
        : decoder.write(digits, data, length);
    start = end;
  }
  if (!isBase64(decoder.pending + decoder.rest)) return undefined;
  length += data.write(decoder.pending, length, 'base64');
  return length === 0 ? undefined : { data: data.subarray(0, length), dash };
}

/**
 * Returns the cipher and the IV from the header of an encrypted block (RFC 1421 section 4.6.1), if the block is one.
 */
export function dekInfoOf({ header }: PemBody): DekInfo | undefined {
  const [, cipher, iv] =
    /^Proc-Type:[ \t]*4,[ \t]*ENCRYPTED\nDEK-Info:[ \t]*([\w-]{1,32})[ \t]*,(\w{1,32})\n/.exec(header) ?? [];
  return cipher && iv ? { cipher, iv } : undefined;
}

/** Reports whether OpenSSL gets as far as parsing the DER of a block, or asking for its pass phrase. */
export const isIntact = ({ body }: PemBlock): boolean => !!body && (body.header === '' || !!dekInfoOf(body));

/** OpenSSL's commands look for keys, parameters, certificates and CRLs under these labels. */
export const STORE_LABELS =
  /^(?:(?:ENCRYPTED|RSA|DSA|EC) PRIVATE KEY|(?:[RD]SA )?PUBLIC KEY|PRIVATE KEY|(?:(?:X9\.42 )?DH|DSA|EC) PARAMETERS|(?:X509 |TRUSTED )?CERTIFICATE|X509 CRL)$/;

export const isOpensslLabel = (label: string): boolean =>
  [STORE_LABELS, LABELS.request, LABELS.pkcs7].some((labels) => labels.test(label));
