/** The inside of a block: headers, then base64. White space is forgiven here, and nothing else is. */
import type { DekInfo } from '../../ciphers/ssleay.ts';
import { cipherNamed } from '../../ciphers/table.ts';
import { damaged, truncated, TslError } from '../../errors.ts';
import { lineNumber, squeeze, type Source } from './text.ts';

export interface Body {
  readonly bytes: Buffer;
  readonly dekInfo?: DekInfo;
}

export function readBody(source: Source, start: number, end: number): Body {
  const body = source.plain.slice(start, end);
  const header = body.indexOf('DEK-Info:');
  if (header < 0) {
    if (body.includes('Proc-Type:')) throw damaged('it is encrypted, and its DEK-Info header is missing');
    return { bytes: readBase64(source, start + lengthOfHeaders(body), end) };
  }
  const match = /^DEK-Info:\s{0,64}([^\s,]{1,64})\s{0,64},\s{0,64}/.exec(body.slice(header, header + 512));
  if (!match?.[1]) throw damaged('its DEK-Info header is malformed');
  // With the newlines gone, only the cipher tells where the IV ends.
  const [ivStart, digits] = [header + match[0].length, 2 * cipherNamed(match[1]).ivLength];
  const iv = body.slice(ivStart, ivStart + digits);
  if (iv.length < digits || /[^0-9a-f]/i.test(iv))
    throw damaged(`the IV in its DEK-Info header is not ${digits} hex digits`);
  return { bytes: readBase64(source, start + ivStart + digits, end), dekInfo: { cipher: match[1], iv } };
}

/** Other headers, such as Comment, are passed over. */
function lengthOfHeaders(body: string): number {
  const header = /\s{0,256}[A-Za-z-]{1,40}: [^\r\n]*/y;
  let length = 0;
  while (header.test(body)) length = header.lastIndex;
  return length;
}

export function readBase64(source: Source, start: number, end: number): Buffer {
  const text = source.plain.slice(start, end);
  const padding = text.indexOf('=');
  const stray = text.search(/[^A-Za-z0-9+/= \t\n\v\r]/);
  const foreign = stray >= 0 ? stray : padding >= 0 && /[^=\s]/.test(text.slice(padding)) ? padding : undefined;
  if (foreign !== undefined) throw foreignCharacter(source, start + foreign);
  const digits = squeeze(text);
  if (digits.length % 4 !== 0 || digits.endsWith('===')) throw truncated('characters are missing from its base64');
  return Buffer.from(digits, 'base64');
}

export function foreignCharacter(source: Source, offset: number): TslError {
  const line = lineNumber(source, offset);
  const hint = 'tsl does not guess at the bytes of a key: copy it again from where it came from';
  return new TslError(
    'damaged',
    `the input is damaged: line ${line} has a character that does not belong in base64`,
    hint,
  );
}
