/** The one place where signatures over a message are made and checked, all by node:crypto. */
import * as crypto from 'node:crypto';
import { bitLength, byteLength, fromBytes, toBytes } from '../../base/bigint.ts';
import { TslError } from '../../base/errors.ts';
import { otherRuntime, runtimeError } from '../../base/runtime.ts';
import { xor } from '../../ciphers/modes.ts';
import { encodePkcs8 } from '../../codecs/der/pkcs8.ts';
import { encodeSpki } from '../../codecs/der/spki.ts';
import { mgf1, type Digest } from '../../digests/table.ts';
import { rsaSecretFromExponents } from '../../keys/complete-rsa.ts';
import { isPrivate, publicPart, type Key, type RsaKey } from '../../keys/model.ts';
import { algorithmName, describeKey } from '../../keys/types.ts';
import { publicPower } from '../../math/power.ts';
import type { NamedScheme, SignatureScheme } from './scheme.ts';

/** An Accumulator consumes a stream and returns a digest, a MAC, a signature or the result of a verification. */
export interface Accumulator<T> {
  update(chunk: Buffer): void;
  finish(): T;
}

export function toKeyObject(key: Key): crypto.KeyObject {
  if (!isPrivate(key)) return crypto.createPublicKey({ key: encodeSpki(key), format: 'der', type: 'spki' });
  // Some programs write RSA keys whose primes are zero, so the primes are recovered from the exponents.
  const lacksPrimes = key.type === 'rsa' && key.secret.p * key.secret.q === 0n;
  const whole = lacksPrimes ? { ...key, secret: rsaSecretFromExponents(key.n, key.e, key.secret.d) } : key;
  return crypto.createPrivateKey({ key: encodePkcs8(whole), format: 'der', type: 'pkcs8' });
}

/** Reports whether node:crypto accepts a SubjectPublicKeyInfo as it is, without the repairs that tsl's reader makes. */
export function nodeAcceptsSpki(bytes: Buffer): boolean {
  try {
    crypto.createPublicKey({ key: bytes, format: 'der', type: 'spki' });
    return true;
  } catch {
    return false;
  }
}

/** Reports whether an RSA-PSS key's restrictions allow the scheme. Any other key allows every scheme. */
export function keyAllowsScheme(key: Key, { digest, pss }: SignatureScheme): boolean {
  if (key.type !== 'rsa' || !key.pss) return true;
  if (!pss || key.pss === 'unrestricted') return pss !== undefined;
  const { maskDigest, saltLength = -1 } = pss;
  return digest?.name === key.pss.digest && maskDigest.name === key.pss.maskDigest && saltLength >= key.pss.saltLength;
}

function keyOptions(key: Key, { digest, pss }: SignatureScheme, signature?: Buffer): crypto.SignKeyObjectInput {
  if (key.type !== 'rsa' || !digest || !pss) return { key: toKeyObject(key) };
  // node:crypto takes a mask digest only as a restriction on the key, and then needs the salt's length.
  const restrictions = { digest: digest.name, maskDigest: pss.maskDigest.name, saltLength: 0 };
  return {
    key: toKeyObject({ ...key, pss: pss.maskDigest === digest ? undefined : restrictions }),
    padding: crypto.constants.RSA_PKCS1_PSS_PADDING,
    saltLength: pss.saltLength ?? (signature ? saltLengthIn(signature, key, digest, pss.maskDigest) : digest.length),
  };
}

/**
 * Recovers the salt length from a PSS signature, by steps 7 to 10 of RFC 8017 section 9.1.2. It does not verify the
 * signature.
 */
export function saltLengthIn(signature: Buffer, { n, e }: RsaKey, digest: Digest, maskDigest: Digest): number {
  const bits = bitLength(n) - 1;
  const encoded = toBytes(BigInt.asUintN(bits, publicPower(fromBytes(signature), e, n)), Math.ceil(bits / 8));
  const [masked, seed] = [encoded.subarray(0, -digest.length - 1), encoded.subarray(-digest.length - 1, -1)];
  // The unmasked block consists of zeros, the byte 01 and the salt.
  const block = BigInt.asUintN(
    bits - 8 * (digest.length + 1),
    fromBytes(xor(masked, mgf1(maskDigest, seed, masked.length))),
  );
  return Math.max(0, byteLength(block) - 1);
}

function withKeyError<T>(key: Key, { digest }: SignatureScheme, work: () => T): T {
  try {
    return work();
  } catch {
    if (otherRuntime()) throw runtimeError(`could not use ${describeKey(key)} with ${digest?.name ?? 'no digest'}`);
    const message = `${describeKey(key)} of this size cannot be used with ${digest?.name ?? 'no digest'} and these settings`;
    throw new TslError('unsupported', message, 'the key may also be broken: pkey -check tells');
  }
}

/** Returns an accumulator that buffers the whole message, since EdDSA reads it twice and so cannot stream. */
function buffering<T>(finish: (message: Buffer) => T): Accumulator<T> {
  const chunks: Buffer[] = [];
  return { update: (chunk) => void chunks.push(Buffer.from(chunk)), finish: () => finish(Buffer.concat(chunks)) };
}

export function signer(key: Key, scheme: SignatureScheme): Accumulator<Buffer> {
  if (!isPrivate(key)) throw new TslError('is-public-key', 'a public key cannot sign');
  const { digest } = scheme;
  if (!digest)
    return buffering((message) => withKeyError(key, scheme, () => crypto.sign(null, message, toKeyObject(key))));
  const stream = withKeyError(key, scheme, () => crypto.createSign(digest.id));
  return {
    update: (chunk) => void stream.update(chunk),
    finish: () => withKeyError(key, scheme, () => stream.sign(keyOptions(key, scheme))),
  };
}

export function verifier(key: Key, scheme: SignatureScheme, signature: Buffer): Accumulator<boolean> {
  const [{ digest }, publicKey] = [scheme, publicPart(key)];
  if (!digest)
    return buffering((message) =>
      withKeyError(key, scheme, () => crypto.verify(null, message, toKeyObject(publicKey), signature)),
    );
  const stream = withKeyError(key, scheme, () => crypto.createVerify(digest.id));
  return {
    update: (chunk) => void stream.update(chunk),
    finish: () => withKeyError(key, scheme, () => stream.verify(keyOptions(publicKey, scheme, signature), signature)),
  };
}

/** Feeds a whole message to an accumulator, and returns its result. */
export function accumulate<T>(message: Buffer, accumulator: Accumulator<T>): T {
  accumulator.update(message);
  return accumulator.finish();
}

/** Reports whether `key` made the signature, under a scheme that was decoded from an AlgorithmIdentifier. */
export function verifySignature(key: Key, scheme: NamedScheme, message: Buffer, signature: Buffer): boolean {
  return (
    scheme.keyTypes.includes(algorithmName(key)) &&
    keyAllowsScheme(key, scheme) &&
    accumulate(message, verifier(key, scheme, signature))
  );
}
