/**
 * The one place where signatures over a message are made and checked. node:crypto does the work, unless the key's type
 * has its own way.
 */
import * as crypto from 'node:crypto';
import { fromBytes } from '../../base/bigint.ts';
import { TslError } from '../../base/errors.ts';
import { enforceLimit, LIMITS, MiB } from '../../base/limits.ts';
import { otherRuntime, runtimeError } from '../../base/runtime.ts';
import type { Accumulator } from '../../digests/method.ts';
import { isPrivate, publicPart, type Key } from '../../keys/model.ts';
import { algorithmName, describeKey } from '../../keys/types.ts';
import { publicPower } from '../../math/power.ts';
import { toKeyObject } from '../node-key.ts';
import { signatureTypeOf } from './key-types.ts';
import type { SignatureScheme } from './model.ts';
import { keyAllowsScheme, saltIn } from './pss.ts';
import type { NamedScheme } from './scheme.ts';

function keyOptions(key: Key, { digest, pss }: SignatureScheme, signature?: Buffer): crypto.SignKeyObjectInput {
  if (key.type !== 'rsa' || !digest || !pss) return { key: toKeyObject(key) };
  // node:crypto takes a mask digest only as a restriction on the key, and then needs the salt's length.
  const restrictions = { digest: digest.name, maskDigest: pss.maskDigest.name, saltLength: 0 };
  const saltLengthOf = (bytes: Buffer): number =>
    saltIn(publicPower(fromBytes(bytes), key.e, key.n), key, digest, pss.maskDigest).length;
  return {
    key: toKeyObject({ ...key, pss: pss.maskDigest === digest ? undefined : restrictions }),
    padding: crypto.constants.RSA_PKCS1_PSS_PADDING,
    saltLength: pss.saltLength ?? (signature ? saltLengthOf(signature) : digest.length),
  };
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

/** Returns an accumulator that buffers the whole message, since an algorithm without a digest cannot stream. */
function buffering<T>(finish: (message: Buffer) => Promise<T> | T): Accumulator<T> {
  const chunks: Buffer[] = [];
  let length = 0;
  return {
    update(chunk) {
      length += chunk.length;
      enforceLimit(length / MiB, LIMITS.wholeMessageBytes / MiB, 'MiB in a message for EdDSA, ML-DSA or SLH-DSA');
      chunks.push(Buffer.from(chunk));
    },
    finish: () => finish(Buffer.concat(chunks)),
  };
}

export function signer(key: Key, scheme: SignatureScheme): Accumulator<Buffer> {
  if (!isPrivate(key)) throw new TslError('is-public-key', 'a public key cannot sign');
  const { digest } = scheme;
  if (!digest)
    return buffering(
      (message) =>
        signatureTypeOf(key).signMessage?.(key, scheme, message) ??
        withKeyError(key, scheme, () => crypto.sign(null, message, toKeyObject(key))),
    );
  const stream = withKeyError(key, scheme, () => crypto.createSign(digest.id));
  return {
    update: (chunk) => void stream.update(chunk),
    finish: () => withKeyError(key, scheme, () => stream.sign(keyOptions(key, scheme))),
  };
}

export function verifier(key: Key, scheme: SignatureScheme, signature: Buffer): Accumulator<boolean> {
  const { digest } = scheme;
  const publicKey = publicPart(key);
  if (!digest)
    return buffering(
      (message) =>
        signatureTypeOf(key).verifyMessage?.(key, scheme, message, signature) ??
        withKeyError(key, scheme, () => crypto.verify(null, message, toKeyObject(publicKey), signature)),
    );
  const stream = withKeyError(key, scheme, () => crypto.createVerify(digest.id));
  return {
    update: (chunk) => void stream.update(chunk),
    finish: () => withKeyError(key, scheme, () => stream.verify(keyOptions(publicKey, scheme, signature), signature)),
  };
}

/** Feeds a whole message to an accumulator, and returns its result. */
export async function accumulate<T>(message: Buffer, accumulator: Accumulator<T>): Promise<T> {
  accumulator.update(message);
  return accumulator.finish();
}

/** Reports whether `key` made the signature, under a scheme that was decoded from an AlgorithmIdentifier. */
export async function verifySignature(
  key: Key,
  scheme: NamedScheme,
  message: Buffer,
  signature: Buffer,
): Promise<boolean> {
  return (
    scheme.keyAlgorithms.includes(algorithmName(key)) &&
    keyAllowsScheme(key, scheme) &&
    accumulate(message, verifier(key, scheme, signature))
  );
}
