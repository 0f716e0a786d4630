/** From a digest's flag and -sigopt to the scheme of a signature. */
import { bitLength } from '../../base/bigint.ts';
import { TslError, usageError } from '../../base/errors.ts';
import { digestNamed, type Digest } from '../../digests/table.ts';
import { describeKey, type Key, type RsaKey } from '../../keys/model.ts';
import { allows } from '../../operations/signatures/message.ts';
import type { Scheme } from '../../operations/signatures/scheme.ts';
import { parseChoice, parseCount, type Settings } from './values.ts';

/** Without a digest, it is the one that the key is restricted to, else SHA-256. EdDSA takes none, whatever is asked. */
export function signatureScheme(
  key: Key,
  chosen: Digest | undefined,
  settings: Settings,
  use: 'sign' | 'verify',
): Scheme {
  if (key.type === 'okp' && key.curve.startsWith('X'))
    throw new TslError('unsupported', `${describeKey(key)} is for key agreement, and cannot sign`);
  const restricted = key.type === 'rsa' && typeof key.pss === 'object' ? key.pss.digest : undefined;
  const digest = chosen ?? digestNamed(restricted ?? 'sha256');
  const scheme = key.type === 'rsa' ? rsaScheme(key, digest, settings, use) : key.type === 'okp' ? {} : { digest };
  settings.finish(describeKey(key));
  return scheme;
}

function rsaScheme(key: RsaKey, digest: Digest, settings: Settings, use: 'sign' | 'verify'): Scheme {
  const modes = key.pss ? ['pss'] : ['pkcs1', 'pss'];
  if (parseChoice(settings.take('rsa_padding_mode') ?? modes[0] ?? '', modes, 'rsa_padding_mode') === 'pkcs1')
    return { digest };

  const restrictions = typeof key.pss === 'object' ? key.pss : undefined;
  const maskDigest = digestNamed(settings.take('rsa_mgf1_md') ?? restrictions?.maskDigest ?? digest.name);
  const longest = Math.ceil((bitLength(key.n) - 1) / 8) - digest.length - 2;
  const salt = settings.take('rsa_pss_saltlen') ?? restrictions?.saltLength.toString() ?? 'auto';
  // OpenSSL numbers these from -1 downwards.
  const named = [
    ['digest', digest.length],
    ['auto', use === 'sign' ? longest : undefined],
    ['max', longest],
    ['auto-digestmax', use === 'sign' ? Math.min(longest, digest.length) : undefined],
  ] as const;
  const [, saltLength] = named.find(([name], i) => salt === name || salt === String(-1 - i)) ?? [
    salt,
    parseCount(salt, 'rsa_pss_saltlen', 0),
  ];

  const scheme = { digest, pss: { maskDigest, saltLength } };
  if (!restrictions || allows(key, scheme)) return scheme;
  throw usageError(
    `the RSA-PSS key is restricted to ${restrictions.digest}, MGF1 with ${restrictions.maskDigest} and a salt of ${restrictions.saltLength} bytes or more`,
  );
}
