/** Choosing the scheme of a signature from a key, a digest and name:value settings. */
import { usageError } from '../../base/errors.ts';
import { parseChoice, parseCount, Settings } from '../../base/values.ts';
import { digestNamed, type Digest } from '../../digests/table.ts';
import { isPostQuantum, type Key, type RsaKey } from '../../keys/model.ts';
import { describeKey } from '../../keys/types.ts';
import { requirePureAlgorithm, signsWithDigest } from './key-types.ts';
import type { SignatureScheme } from './model.ts';
import { keyAllowsScheme, pssBlockLength } from './pss.ts';

/** A setting has a traditional name, and then that of the parameter in OpenSSL 3. */
export const PADDING_MODE = ['rsa_padding_mode', 'pad-mode'] as const;
export const MASK_DIGEST = ['rsa_mgf1_md', 'mgf1-digest'] as const;

export const optionalDigest = (name: string | undefined): Digest | undefined =>
  name === undefined ? undefined : digestNamed(name);

/** SigningDefaults hold what OpenSSL's versions choose differently for a new signature. */
export interface SigningDefaults {
  readonly pssSaltLength: 'auto' | 'auto-digestmax';
}

/** A scheme is chosen for verifying, or for signing with these defaults. */
export type SignatureUse = 'verify' | SigningDefaults;

/**
 * Chooses a signature scheme. The default digest is the one that the key is restricted to, or else SHA-256. EdDSA
 * ignores any chosen digest.
 */
export function signatureScheme(
  key: Key,
  chosen: Digest | undefined,
  settings: Settings,
  use: SignatureUse,
): SignatureScheme {
  const scheme = schemeFor(key, chosen, settings, use);
  settings.finish(describeKey(key));
  return scheme;
}

function schemeFor(key: Key, chosen: Digest | undefined, settings: Settings, use: SignatureUse): SignatureScheme {
  if (key.type === 'rsa') return rsaScheme(key, chosen, settings, use);
  if (signsWithDigest(key)) return { digest: chosen ?? digestNamed('sha256') };
  requirePureAlgorithm(key);
  return isPostQuantum(key) ? postQuantumScheme(settings) : {};
}

/** FIPS 204 and FIPS 205 limit a context to this many bytes. */
const LONGEST_CONTEXT = 255;

function postQuantumScheme(settings: Settings): SignatureScheme {
  const context = settings.takeBytes('context-string');
  if (context && context.length > LONGEST_CONTEXT)
    throw usageError(`a context-string has at most ${LONGEST_CONTEXT} bytes`);
  const isDeterministic = parseChoice(settings.take('deterministic') ?? '0', ['0', '1'], 'deterministic') === '1';
  return { context, isDeterministic };
}

function rsaScheme(key: RsaKey, chosen: Digest | undefined, settings: Settings, use: SignatureUse): SignatureScheme {
  const restrictions = typeof key.pss === 'object' ? key.pss : undefined;
  const digest = chosen ?? digestNamed(restrictions?.digest ?? 'sha256');
  const modes = key.pss ? ['pss'] : ['pkcs1', 'pss'];
  if (parseChoice(settings.take(...PADDING_MODE) ?? modes[0] ?? '', modes, 'rsa_padding_mode') === 'pkcs1')
    return { digest };

  const maskDigest = digestNamed(settings.take(...MASK_DIGEST) ?? restrictions?.maskDigest ?? digest.name);
  const longest = pssBlockLength(key, digest) - 1;
  const salt =
    settings.take('rsa_pss_saltlen', 'saltlen') ??
    restrictions?.saltLength.toString() ??
    (use === 'verify' ? 'auto' : use.pssSaltLength);
  // OpenSSL also accepts these names as the numbers -1 to -4, in this order.
  const named = [
    ['digest', digest.length],
    ['auto', use === 'verify' ? undefined : longest],
    ['max', longest],
    ['auto-digestmax', use === 'verify' ? undefined : Math.min(longest, digest.length)],
  ] as const;
  const row = named.find(([name], i) => salt === name || salt === String(-1 - i));
  const saltLength = row ? row[1] : parseCount(salt, 'rsa_pss_saltlen', 0);

  const scheme = { digest, pss: { maskDigest, saltLength } };
  if (!restrictions || keyAllowsScheme(key, scheme)) return scheme;
  throw usageError(
    `the RSA-PSS key is restricted to ${restrictions.digest}, MGF1 with ${restrictions.maskDigest} and a salt of ${restrictions.saltLength} bytes or more`,
  );
}
