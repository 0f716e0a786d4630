/** The two forms of a DSA or ECDSA signature: DER, and r and s side by side at a fixed width (IEEE P1363). */
import { SIGNATURE_PAIR } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import { byteLength, fromBytes, toBytes } from '../../base/bigint.ts';
import { usageError } from '../../base/errors.ts';
import { parseChoice } from '../../base/values.ts';
import { scalarLength } from '../../keys/curves.ts';
import type { Key } from '../../keys/model.ts';
import { describeKey } from '../../keys/types.ts';

/** A SignatureForm is the form of the signatures in a user's files. The algorithms themselves make and take DER. */
export interface SignatureForm {
  readonly isRaw: boolean;
  readonly numberLength: number | undefined;
}

/** Returns the length of r and of s in the raw form, or undefined if the key's signatures are no such pair. */
function numberLengthOf(key: Key): number | undefined {
  if (key.type === 'dsa') return byteLength(key.q);
  return key.type === 'ec' ? scalarLength(key.curve) : undefined;
}

/** Returns a hint for a signature that has failed, if it seems to be in another form. */
function hintFor({ isRaw, numberLength }: SignatureForm, bytes: Buffer): string | undefined {
  const text = bytes.toString('latin1', 0, 1024).trim();
  if (/^(?:\S.*\)= )?[\da-f:\s]{32,}$/i.test(text))
    return 'the signature is in hex: decode it first, as with xxd -r -p';
  if (/^[A-Za-z\d+/=\s]{32,}$/.test(text)) return 'the signature is in base64: decode it first, as with tsl base64 -d';
  if (/^[\w=-]{32,}$/.test(text)) return 'the signature is in base64url: decode it first';
  if (asn.fits(SIGNATURE_PAIR, bytes)) return isRaw ? 'the signature is DER: leave out -sigform raw' : undefined;
  const looksRaw = !isRaw && bytes.length / 2 === numberLength;
  return looksRaw ? 'the signature seems to be raw, and not DER: add -sigform raw' : undefined;
}

/** Returns the form that -sigform names, and throws if the key has no such form. */
export function signatureForm(name: string | undefined, key: Key): SignatureForm {
  const numberLength = numberLengthOf(key);
  const isRaw = parseChoice(name?.toLowerCase() ?? 'der', ['der', 'raw'], '-sigform') === 'raw';
  if (name !== undefined && numberLength === undefined)
    throw usageError(`the signatures of ${describeKey(key)} have only one form`, 'leave out -sigform');
  return { isRaw, numberLength };
}

export function encodeInForm({ isRaw, numberLength }: SignatureForm, signature: Buffer): Buffer {
  if (!isRaw) return signature;
  const { r, s } = asn.decode(SIGNATURE_PAIR, signature);
  return Buffer.concat([toBytes(r, numberLength), toBytes(s, numberLength)]);
}

/** Bytes that are not in the raw form give an empty signature, which never verifies. */
function decodeRaw({ numberLength }: SignatureForm, bytes: Buffer): Buffer {
  if (bytes.length / 2 !== numberLength) return Buffer.alloc(0);
  const r = fromBytes(bytes.subarray(0, numberLength));
  const s = fromBytes(bytes.subarray(numberLength));
  return asn.encode(SIGNATURE_PAIR, { r, s });
}

/** Reports whether `check` accepts the signature in `bytes`. If it does not, `warn` gets any hint on their form. */
export async function verifyInForm(
  form: SignatureForm,
  bytes: Buffer,
  check: (signature: Buffer) => Promise<boolean>,
  warn: (line: string) => void,
): Promise<boolean> {
  const isVerified = await check(form.isRaw ? decodeRaw(form, bytes) : bytes);
  const hint = !isVerified && hintFor(form, bytes);
  if (hint) warn(`hint: ${hint}`);
  return isVerified;
}
