/**
 * Extracts the bytes that an input encodes without interpreting them, for examining ASN.1 that is broken or is not an
 * item.
 */
import { decodeText, isBase64, withoutWhiteSpace } from '../base/base64.ts';
import { toByteString } from '../base/byte-string.ts';
import { TslError } from '../base/errors.ts';
import { ancestryOf, type Fragment, type Candidate } from './candidate.ts';
import { readStrictly } from './strict.ts';

export interface Encoded {
  readonly bytes: Buffer;
  /** The repairs name the defects that were undone, on which OpenSSL would have failed. */
  readonly repairs: readonly string[];
}

/**
 * Returns the bytes that the input encodes. With `block` the input must have a well-formed PEM block, with `text` it
 * may be base64 in any wrapping, and with `any` it may also be binary.
 */
export async function readEncoded(input: Buffer, accepted: 'block' | 'text' | 'any'): Promise<Encoded> {
  const text = toByteString(input);
  const { found, rest } = readStrictly({ text, offset: 0 }, input);
  const [first] = found;
  if (first && !('text' in first) && first.label !== undefined) return encodedAt(first);
  if (accepted === 'block') throw new TslError('wrong-format', 'the input has no well-formed PEM block');

  const digits = withoutWhiteSpace(text);
  const decoded = isBase64(digits) && !/^[0-9a-f]{80,}$/i.test(digits) ? decodeText(digits) : '';
  if (decoded && !decoded.includes('-----BEGIN')) return { bytes: Buffer.from(decoded, 'latin1'), repairs: [] };

  // The strict reader returns no fragments for input that it recognises as ASN.1.
  const fragments = [...found, ...rest].filter((entry): entry is Fragment => 'text' in entry);
  const isBinary = /[\0-\x08\x0e-\x1f]/.test(text) && !/^(?:\xff\xfe|\xfe\xff|(?:[^\0]\0){8})/.test(text);
  if (isBinary && accepted === 'any') return { bytes: input, repairs: [] };
  if (isBinary) throw new TslError('wrong-format', 'the input is binary, not PEM', 'leave out the format flag');

  const unwrap = (await import('./unwrap.ts')).createUnwrapper(input.length);
  for (const fragment of fragments) for (const candidate of unwrap(fragment)) return encodedAt(candidate);
  if (digits === '') throw new TslError('empty', 'the input is empty');
  throw new TslError(
    'wrong-format',
    'the input is text with no PEM block or base64 in it',
    'if it is DER, say so with the format flag',
  );
}

function encodedAt({ bytes, dekInfo, fragment }: Candidate): Encoded {
  if (dekInfo)
    throw new TslError('unsupported', 'its PEM block is encrypted as a whole', 'pkey writes the key in the clear');
  return { bytes: bytes(), repairs: [...new Set(ancestryOf(fragment).flatMap(({ repair }) => repair ?? []))] };
}
