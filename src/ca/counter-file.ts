/** OpenSSL's files that hold one number in hex: serial, crlnumber and *.srl. */
import { toBytes } from '../base/bigint.ts';
import { TslError } from '../base/errors.ts';

/** Parses the number in a counter file. `name` is the file's name as messages show it. */
export function parseCounter(text: string, name: string): bigint {
  const digits = /^\s*((?:[0-9a-f]{2}){1,128})[ \t\r]*(?:\n|$)/i.exec(text)?.[1];
  if (digits) return BigInt(`0x${digits}`);
  const hint = 'it must hold an even number of hex digits, such as 01';
  throw new TslError('damaged', `unable to load number from ${name}`, hint);
}

/** Returns the contents of a counter file that holds `value`. */
export function counterText(value: bigint): string {
  return `${toBytes(value).toString('hex').toUpperCase()}\n`;
}
