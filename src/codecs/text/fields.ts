/** Functions that read the values in the fields of a text format. */
import { fromBytes } from '../../base/bigint.ts';
import { damaged } from '../../base/errors.ts';
import { completedRsaSecret } from '../../keys/complete-rsa.ts';
import type { RsaKey, RsaSecret } from '../../keys/model.ts';
import type { Fields } from './parse.ts';

/** RsaNames holds a format's field names for the private numbers of an RSA key. */
export type RsaNames = Readonly<Record<'d' | 'p' | 'q' | 'dp' | 'dq' | 'qInv', string>>;

/** Returns the trimmed value of a field, and throws if it is missing or empty. */
export function textField(fields: Fields, name: string): string {
  const value = fields.get(name)?.trim();
  if (!value) throw damaged(`it lacks the field ${name}`);
  return value;
}

/**
 * Decodes the base64 of the field `name`. It must consist of whole groups of four characters, since nothing else shows
 * that a number has all its digits.
 */
export function decodeBase64(text: string, name: string): Buffer {
  const digits = text.replace(/\s+/g, '');
  if (digits.length % 4 === 0 && !/=[^=]|===/.test(digits)) return Buffer.from(digits, 'base64');
  const cause = /\S \S/.test(text) ? '; its spaces may have been plus signs' : '';
  throw damaged(`its field ${name} is not whole base64${cause}`);
}

export function bytesField(fields: Fields, name: string): Buffer {
  return decodeBase64(textField(fields, name), name);
}

export function numberField(fields: Fields, name: string): bigint {
  return fromBytes(bytesField(fields, name));
}

/** Reads the private numbers of an RSA key. Only d is required, and the missing ones are derived. */
export function rsaSecretFields(fields: Fields, names: RsaNames, key: RsaKey): RsaSecret {
  const d = numberField(fields, names.d);
  const [p, q, dp, dq, qInv] = [names.p, names.q, names.dp, names.dq, names.qInv].map((name) =>
    fields.has(name) ? numberField(fields, name) : undefined,
  );
  return completedRsaSecret(key, { d, p, q, dp, dq, qInv });
}
