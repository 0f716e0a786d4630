/** The signatures of `pkeyutl`, whose input is either a message or its precomputed hash. */
import { usageError } from '../../base/errors.ts';
import { parseChoice, Settings } from '../../base/values.ts';
import type { Accumulator } from '../../digests/method.ts';
import { digestNamed } from '../../digests/table.ts';
import type { Key } from '../../keys/model.ts';
import { describeKey } from '../../keys/types.ts';
import { optionalDigest, PADDING_MODE, signatureScheme, type SignatureUse, type SigningDefaults } from './choice.ts';
import { signsWithDigest } from './key-types.ts';
import { signer, verifier } from './message.ts';
import type { HashScheme, SignatureScheme } from './model.ts';
import { signHash, verifyHash, type HashKey } from './precomputed-hash.ts';

const LONGEST_DIGEST = 64;

/** A SignatureRequest holds the settings of a signature. Its input is read only once they have proved valid. */
export interface SignatureRequest {
  /** The settings have the form name:value. */
  readonly settings: readonly string[] | undefined;
  readonly digest: string | undefined;
  readonly isMessage: boolean;
  readonly isReversed: boolean;
  /** Returns the whole input. */
  readonly read: () => Buffer;
  /** Feeds the input to an accumulator, and returns its result. */
  readonly stream: <T>(accumulator: Accumulator<T>) => Promise<T>;
}

export function signInput(key: Key, request: SignatureRequest, defaults: SigningDefaults): Promise<Buffer> {
  return isOverHash(key, request)
    ? signHash(key, hashScheme(key, request, defaults), readDigest(request))
    : request.stream(signer(key, messageScheme(key, request, defaults)));
}

export function verifyInput(key: Key, request: SignatureRequest, signature: Buffer): Promise<boolean> {
  return isOverHash(key, request)
    ? verifyHash(key, hashScheme(key, request, 'verify'), readDigest(request), signature)
    : request.stream(verifier(key, messageScheme(key, request, 'verify'), signature));
}

/** Reports whether the input of a signature is a hash. As in OpenSSL 3.5, -rawin is implied where nothing else fits. */
function isOverHash(key: Key, request: SignatureRequest): key is HashKey {
  return !request.isMessage && request.digest === undefined && signsWithDigest(key);
}

function readDigest(request: SignatureRequest): Buffer {
  const digest = request.read();
  if (digest.length <= LONGEST_DIGEST) return digest;
  const hint = 'add -rawin for a message; rsautl -sign and -verify take up to a whole RSA block';
  throw usageError('the input data looks too long to be a hash', hint);
}

const settingsOf = ({ settings }: SignatureRequest): Settings => new Settings('-pkeyopt', settings);

/** Returns the scheme for a signature over a whole message, as with -rawin. */
function messageScheme(key: Key, request: SignatureRequest, use: SignatureUse): SignatureScheme {
  if (request.isReversed) throw usageError('the flag -rev cannot be used with -rawin');
  const settings = settingsOf(request);
  if (settings.take('digest') !== undefined)
    throw usageError('with -rawin, the digest is named by -digest, and not by -pkeyopt');
  const scheme = signatureScheme(key, optionalDigest(request.digest), settings, use);
  if (!scheme.digest && request.digest !== undefined)
    throw usageError(`${describeKey(key)} takes no digest`, 'leave out -digest');
  return scheme;
}

/**
 * Returns the scheme for a signature over a precomputed hash. Only PSS needs to know the digest, and OpenSSL's default
 * for it is SHA-1.
 */
export function hashScheme(key: Key, request: SignatureRequest, use: SignatureUse): HashScheme {
  const settings = settingsOf(request);
  const digest = optionalDigest(settings.take('digest'));
  if (key.type === 'rsa' && typeof key.pss === 'object') return signatureScheme(key, digest, settings, use);
  if (key.type !== 'rsa') {
    settings.finish(describeKey(key));
    return { digest };
  }
  const mode = settingsOf(request).take(...PADDING_MODE);
  if (key.pss && !digest && mode === undefined)
    throw usageError('an RSA-PSS key must be told the digest', 'add -pkeyopt digest:sha256, or another');
  if (key.pss || mode === 'pss') return signatureScheme(key, digest ?? digestNamed('sha1'), settings, use);

  const isUnpadded =
    parseChoice(settings.take(...PADDING_MODE) ?? 'pkcs1', ['pkcs1', 'pss', 'none'], PADDING_MODE[0]) === 'none';
  if (isUnpadded && digest) throw usageError('a signature without padding cannot name a digest');
  settings.finish('an RSA signature that is not PSS');
  return { digest, isUnpadded };
}
