/** Base64 in lines, a stretch at a time, since one string of a message or a CRL would cost several copies. */

const LINES_AT_ONCE = 1024;
const STRETCH = 65_536;

export function toBase64Lines(parts: readonly Buffer[], width = 64): Buffer {
  const [only] = parts;
  const bytes = only && parts.length === 1 ? only : Buffer.concat(parts);
  const digits = 4 * Math.ceil(bytes.length / 3);
  const [text, line] = [Buffer.alloc(digits + Math.ceil(digits / width)), new RegExp(`.{1,${width}}`, 'g')];
  const step = 0.75 * width * LINES_AT_ONCE;
  for (let from = 0, to = 0; from < bytes.length; from += step)
    to += text.write(bytes.toString('base64', from, from + step).replace(line, '$&\n'), to, 'latin1');
  return text;
}

/** It ends at the first character that is neither a digit nor white space. If that is early, the ASN.1 will tell. */
export function fromBase64Lines(text: Buffer): Buffer {
  const bytes = Buffer.allocUnsafe(Math.ceil(0.75 * text.length));
  let [length, rest] = [0, ''];
  for (let from = 0, end = -1; from < text.length && end < 0; from += STRETCH) {
    const digits = rest + text.toString('latin1', from, from + STRETCH).replace(/[ \t\n\v\r]+/g, '');
    end = digits.search(/[^A-Za-z0-9+/]/);
    const whole = end < 0 ? digits.length - (digits.length % 4) : end;
    length += bytes.write(digits.slice(0, whole), length, 'base64');
    rest = end < 0 ? digits.slice(whole) : '';
  }
  return bytes.subarray(0, length + bytes.write(rest, length, 'base64'));
}
