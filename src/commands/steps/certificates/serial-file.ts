/** OpenSSL's files that hold one number in hex: serial, crlnumber and *.srl. */
import { toBytes } from '../../../base/bigint.ts';
import { TslError } from '../../../base/errors.ts';
import { inputName, readInput } from '../../../io/input.ts';
import { plainText } from '../../../reading/unwrappers/characters.ts';
import type { Context } from '../../command.ts';

export function readNumberFile(path: string, context: Context): bigint {
  const digits = /^\s*((?:[0-9a-f]{2}){1,128})[ \t\r]*(?:\n|$)/i.exec(plainText(readInput(path, context)))?.[1];
  if (digits) return BigInt(`0x${digits}`);
  throw new TslError(
    'damaged',
    `unable to load number from ${inputName(path)}`,
    'it must hold an even number of hex digits, such as 01',
  );
}

export function numberFileText(value: bigint): string {
  return `${toBytes(value).toString('hex').toUpperCase()}\n`;
}
