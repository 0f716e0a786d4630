/**
 * Bare keys, as WireGuard, libsodium and DKIM keep them: the bytes of an Ed or X key (RFC 8032 and RFC 7748), or an EC
 * point or scalar (SEC 1 section 2.3). Nothing in the bytes names their algorithm, so the user does.
 */
import { fromBytes, toBytes } from '../base/bigint.ts';
import { listed, quoted } from '../base/display.ts';
import { damaged, orUndefined, usageError } from '../base/errors.ts';
import { ecPrivateKey, ecPublicKey, okpPrivateKey, okpPublicKey } from '../keys/complete.ts';
import { curveLength, ecCurveNamed, findOkpCurve, OKP_CURVE_NAMES, OKP_CURVES, scalarLength } from '../keys/curves.ts';
import type { EcCurveName, OkpCurveName } from '../keys/curves.ts';
import type { EcKey, Key, OkpKey } from '../keys/model.ts';
import { requireConsistent } from './consistency.ts';

export async function encodeRaw(key: EcKey | OkpKey): Promise<Buffer> {
  await requireConsistent(key);
  if (key.type === 'okp') return Buffer.from(key.secret?.privateKey ?? key.publicKey);
  return key.secret ? toBytes(key.secret.d, scalarLength(key.curve)) : Buffer.from(key.point);
}

/** Decodes the bytes of a key, or else `text` if that is their hex or base64. `text` is the same input as characters. */
export async function decodeRaw(bytes: Buffer, text: string, algorithm: string, isPrivate: boolean): Promise<Key> {
  const raw = bytesSpelledBy(text) ?? Buffer.from(bytes);
  const okpCurve = findOkpCurve(algorithm);
  if (okpCurve) return isPrivate ? decodeOkpSecret(okpCurve, raw) : okpPublicKey(okpCurve, raw);
  const curve = orUndefined(() => ecCurveNamed(algorithm));
  if (curve) return isPrivate ? decodeScalar(curve, raw) : decodePoint(curve, raw);
  const choices = listed([...OKP_CURVE_NAMES, 'an EC curve such as P-256'], 'or');
  throw usageError(`the algorithm of a raw key is ${choices}, not ${quoted(algorithm)}`);
}

/**
 * Returns the bytes that the text spells, or undefined if it is binary. Hex digits are also base64 of another length,
 * and the base64 of a key never consists of them alone. Random bytes are never all printable.
 */
function bytesSpelledBy(text: string): Buffer | undefined {
  if (/[^\s -~]|[\x80-\xff]/.test(text)) return undefined;
  const word = text.replace(/\s/g, '').replace(/^(["'])(.*)\1$/, '$2');
  const hex = word.replace(/^0x|:/gi, '');
  if (/^[0-9a-f]*$/i.test(hex)) {
    if (hex.length % 2 === 0) return Buffer.from(hex, 'hex');
  } else if (/^(?:[A-Za-z0-9+/]+|[A-Za-z0-9_-]+)={0,2}$/.test(word)) return Buffer.from(word, 'base64');
  throw damaged('it is text, and is neither whole hex nor base64');
}

/** libsodium and Go keep an Ed key as its seed followed by its public key, which then must belong to the seed. */
async function decodeOkpSecret(curve: OkpCurveName, raw: Buffer): Promise<Key> {
  const { keyLength } = OKP_CURVES[curve];
  if (!curve.startsWith('Ed') || raw.length !== 2 * keyLength) return okpPrivateKey(curve, raw);
  const { secret } = okpPrivateKey(curve, raw.subarray(0, keyLength));
  return requireConsistent({ ...okpPublicKey(curve, raw.subarray(keyLength)), secret });
}

function decodeScalar(curve: EcCurveName, raw: Buffer): EcKey {
  const length = scalarLength(curve);
  if (raw.length !== length) throw damaged(`a private key on ${curve} has ${length} bytes, not ${raw.length}`);
  return ecPrivateKey({ type: 'ec', curve }, fromBytes(raw));
}

/** Some programs leave out the byte that gives a point's form. The curve's equation then proves the two coordinates. */
function decodePoint(curve: EcCurveName, raw: Buffer): EcKey {
  const point = raw.length === 2 * curveLength(curve) ? Buffer.concat([Buffer.of(4), raw]) : raw;
  return ecPublicKey({ type: 'ec', curve }, point);
}
