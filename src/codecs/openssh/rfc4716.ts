/** The SSH public key file of RFC 4716. Its blocks are found in reading/, and hold the same bytes as OpenSSH's line. */
import { encodeLines } from '../../base/base64.ts';
import type { Key } from '../../keys/model.ts';
import { cannotHold, type EncodeOptions } from '../codec.ts';
import { commentLine } from './comment.ts';
import { publicFields } from './keys.ts';
import { encodeWire } from './wire.ts';

/** Section 3 limits the bytes of a line, and section 3.3 those of a header's value. */
const MAX_LINE_BYTES = 72;
const MAX_VALUE_BYTES = 1024;
const BASE64_WIDTH = 70;

export function encodeRfc4716(key: Key, options: EncodeOptions): Buffer {
  const comment = commentLine(options).toString();
  const body = encodeLines(encodeWire(...publicFields(key)), BASE64_WIDTH).toString();
  const header = comment && commentHeader(comment);
  return Buffer.from(`---- BEGIN SSH2 PUBLIC KEY ----\n${header}${body}---- END SSH2 PUBLIC KEY ----\n`);
}

/** The format has no escapes. Readers drop the outer quotes, which keep a final backslash from continuing the line. */
function commentHeader(comment: string): string {
  const value = `"${comment}"`;
  if (Buffer.byteLength(value) > MAX_VALUE_BYTES)
    throw cannotHold('RFC4716', `a comment of more than ${MAX_VALUE_BYTES - 2} bytes`, '-comment sets another');
  let finished = '';
  let line = 'Comment: ';
  for (const character of value) {
    const longer = line + character;
    const breaks = Buffer.byteLength(`${longer}\\`) > MAX_LINE_BYTES || isMisread(longer, finished !== '');
    if (breaks) finished += `${line}\\\n`;
    line = breaks ? character : longer;
  }
  return `${finished}${line}\n`;
}

/**
 * Reports whether a header's line ends in text that would mislead a reader. ssh-keygen takes a line with " END " for
 * the last one, and a continuation with ": " for a new header. Dashes could pass for a BEGIN or END line.
 */
function isMisread(line: string, isContinuation: boolean): boolean {
  return / END $|- *- *-$/.test(line) || (isContinuation && line.endsWith(': '));
}

/**
 * Takes the headers out of a block, and returns the rest with the value of the Comment header. A block whose headers
 * are not on lines of their own is returned as it is.
 */
export function splitHeaders(block: string): { readonly rest: string; readonly comment?: string } {
  const [begin = '', ...lines] = block.replace(/\\(?:\r\n|[\r\n\v])/g, '').split(/[\r\n\v]+/);
  const count = lines.findIndex((line) => !/^\s*[!-9;-~]{1,64}:/.test(line));
  if (count < 1 || !/^\s*AAAA/.test(lines[count] ?? '')) return { rest: block };
  const header = lines.slice(0, count).find((line) => /^\s*Comment:/i.test(line));
  const value = header?.slice(header.indexOf(':') + 1).replace(/^ /, '');
  return { rest: [begin, ...lines.slice(count)].join('\n'), comment: value?.replace(/^"(.*)" *$/, '$1') };
}
