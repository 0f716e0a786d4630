/** The parsing of -pkeyopt into the settings of each operation. */
import { usageError } from '../../../base/errors.ts';
import { tryParseHex, parseChoice, Settings } from '../../../base/values.ts';
import { digestNamed, type Digest } from '../../../digests/table.ts';
import type { Key } from '../../../keys/model.ts';
import { describeKey } from '../../../keys/types.ts';
import type { RsaPadding } from '../../../operations/rsa-encryption.ts';
import {
  MASK_DIGEST,
  PADDING_MODE,
  signatureScheme,
  type SignatureUse,
} from '../../../operations/signatures/choice.ts';
import type { HashScheme, SignatureScheme } from '../../../operations/signatures/model.ts';
import type { Context } from '../../command.ts';

interface SettingFlags {
  readonly pkeyopt?: readonly string[];
  readonly digest?: string;
}

const settingsOf = ({ pkeyopt }: SettingFlags): Settings => new Settings('-pkeyopt', pkeyopt);
const optionalDigest = (name: string | undefined): Digest | undefined =>
  name === undefined ? undefined : digestNamed(name);

/** Returns the scheme for a signature over a whole message, as with -rawin. */
export function messageScheme(key: Key, options: SettingFlags, use: SignatureUse): SignatureScheme {
  const settings = settingsOf(options);
  if (settings.take('digest') !== undefined)
    throw usageError('with -rawin, the digest is named by -digest, and not by -pkeyopt');
  const scheme = signatureScheme(key, optionalDigest(options.digest), settings, use);
  if (!scheme.digest && options.digest !== undefined)
    throw usageError(`${describeKey(key)} takes no digest`, 'leave out -digest');
  return scheme;
}

/**
 * Returns the scheme for a signature over a precomputed hash. Only PSS needs to know the digest, and OpenSSL's default
 * for it is SHA-1.
 */
export function hashScheme(key: Key, options: SettingFlags, use: SignatureUse): HashScheme {
  const settings = settingsOf(options);
  const digest = optionalDigest(settings.take('digest'));
  if (key.type === 'rsa' && typeof key.pss === 'object') return signatureScheme(key, digest, settings, use);
  if (key.type !== 'rsa') {
    settings.finish(describeKey(key));
    return { digest };
  }
  const mode = settingsOf(options).take(...PADDING_MODE);
  if (key.pss && !digest && mode === undefined)
    throw usageError('an RSA-PSS key must be told the digest', 'add -pkeyopt digest:sha256, or another');
  if (key.pss || mode === 'pss') return signatureScheme(key, digest ?? digestNamed('sha1'), settings, use);

  const isUnpadded =
    parseChoice(settings.take(...PADDING_MODE) ?? 'pkcs1', ['pkcs1', 'pss', 'none'], PADDING_MODE[0]) === 'none';
  if (isUnpadded && digest) throw usageError('a signature without padding cannot name a digest');
  settings.finish('an RSA signature that is not PSS');
  return { digest, isUnpadded };
}

/** Returns the RSA encryption padding that the settings select. Messages refer to the settings as `flag`. */
export function encryptionPadding(options: SettingFlags, context: Context, flag = '-pkeyopt'): RsaPadding {
  const settings = new Settings(flag, options.pkeyopt);
  // OpenSSL still accepts the old misspelling "oeap".
  const named = settings.take(...PADDING_MODE)?.replace(/^oeap$/, 'oaep');
  const mode = parseChoice(named ?? 'pkcs1', ['pkcs1', 'oaep', 'none'], PADDING_MODE[0]);
  const digest = optionalDigest(settings.take('rsa_oaep_md', 'digest'));
  const maskDigest = optionalDigest(settings.take(...MASK_DIGEST));
  const label = parseLabel(settings.take('rsa_oaep_label')) ?? settings.takeBytes('oaep-label');
  settings.finish('RSA encryption');
  if (mode === 'oaep') {
    const used = digest ?? digestNamed('sha1');
    return { mode, digest: used, maskDigest: maskDigest ?? used, label };
  }
  if (digest ?? maskDigest ?? label)
    context.warn(
      `warning: the settings for OAEP have no effect without ${flag} ${PADDING_MODE[0]}:oaep, as in OpenSSL`,
    );
  return { mode };
}

function parseLabel(hex: string | undefined): Buffer | undefined {
  if (hex === undefined) return undefined;
  const label = tryParseHex(hex);
  if (!label) throw usageError('the value of rsa_oaep_label must be pairs of hex digits');
  return label;
}

export function agreementSettings(key: Key, settings: Settings): { readonly usesCofactor: boolean } {
  const mode = key.type === 'ec' ? settings.take('ecdh_cofactor_mode', 'ecdh-cofactor-mode') : undefined;
  settings.finish(describeKey(key));
  return { usesCofactor: parseChoice(mode ?? '0', ['-1', '0', '1'], 'ecdh_cofactor_mode') === '1' };
}
