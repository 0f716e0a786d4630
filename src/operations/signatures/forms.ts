/** The two forms of a DSA or ECDSA signature: DER, and r and s side by side at a fixed width (IEEE P1363). */
import { SIGNATURE_PAIR } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import { byteLength, fromBytes, toBytes } from '../../base/bigint.ts';
import { usageError } from '../../base/errors.ts';
import { parseChoice } from '../../base/values.ts';
import { scalarLength } from '../../keys/curves.ts';
import type { Key } from '../../keys/model.ts';
import { describeKey } from '../../keys/types.ts';

/** A SignatureForm converts between the signatures in a user's files and those that the algorithms make and take. */
export interface SignatureForm {
  encode(signature: Buffer): Buffer;
  /** Bytes that are not in this form give an empty signature, which never verifies. */
  decode(bytes: Buffer): Buffer;
  /** Returns a hint for a signature that has failed, if it seems to be in another form. */
  hintFor(bytes: Buffer): string | undefined;
}

/** Returns the length of r and of s in the raw form, or undefined if the key's signatures are no such pair. */
function numberLength(key: Key): number | undefined {
  if (key.type === 'dsa') return byteLength(key.q);
  return key.type === 'ec' ? scalarLength(key.curve) : undefined;
}

function textHint(bytes: Buffer): string | undefined {
  const text = bytes.toString('latin1', 0, 1024).trim();
  if (/^(?:\S.*\)= )?[\da-f:\s]{32,}$/i.test(text))
    return 'the signature is in hex: decode it first, as with xxd -r -p';
  if (/^[A-Za-z\d+/=\s]{32,}$/.test(text)) return 'the signature is in base64: decode it first, as with tsl base64 -d';
  return /^[\w=-]{32,}$/.test(text) ? 'the signature is in base64url: decode it first' : undefined;
}

/** Returns the form that -sigform names, and throws if the key has no such form. */
export function signatureForm(name: string | undefined, key: Key): SignatureForm {
  const length = numberLength(key);
  const isRaw = parseChoice(name?.toLowerCase() ?? 'der', ['der', 'raw'], '-sigform') === 'raw';
  if (name !== undefined && length === undefined)
    throw usageError(`the signatures of ${describeKey(key)} have only one form`, 'leave out -sigform');
  return isRaw && length !== undefined ? rawForm(length) : opensslForm(length);
}

/** Reports whether `check` accepts the signature in `bytes`. If it does not, `warn` gets any hint on their form. */
export async function verifyInForm(
  form: SignatureForm,
  bytes: Buffer,
  check: (signature: Buffer) => Promise<boolean>,
  warn: (line: string) => void,
): Promise<boolean> {
  const isVerified = await check(form.decode(bytes));
  const hint = !isVerified && form.hintFor(bytes);
  if (hint) warn(`hint: ${hint}`);
  return isVerified;
}

function opensslForm(length: number | undefined): SignatureForm {
  const looksRaw = (bytes: Buffer): boolean => bytes.length / 2 === length && !asn.fits(SIGNATURE_PAIR, bytes);
  return {
    encode: (signature) => signature,
    decode: (bytes) => bytes,
    hintFor: (bytes) =>
      textHint(bytes) ?? (looksRaw(bytes) ? 'the signature seems to be raw, and not DER: add -sigform raw' : undefined),
  };
}

function rawForm(length: number): SignatureForm {
  return {
    encode(signature) {
      const { r, s } = asn.decode(SIGNATURE_PAIR, signature);
      return Buffer.concat([toBytes(r, length), toBytes(s, length)]);
    },
    decode: (bytes) =>
      bytes.length === 2 * length
        ? asn.encode(SIGNATURE_PAIR, { r: fromBytes(bytes.subarray(0, length)), s: fromBytes(bytes.subarray(length)) })
        : Buffer.alloc(0),
    hintFor: (bytes) =>
      textHint(bytes) ?? (asn.fits(SIGNATURE_PAIR, bytes) ? 'the signature is DER: leave out -sigform raw' : undefined),
  };
}
