/** Choosing the padding of RSA encryption from name:value settings. */
import { usageError } from '../base/errors.ts';
import { tryParseHex, parseChoice, Settings } from '../base/values.ts';
import { digestNamed } from '../digests/table.ts';
import type { RsaPadding } from './rsa-encryption.ts';
import { MASK_DIGEST, optionalDigest, PADDING_MODE } from './signatures/choice.ts';

/** Returns the RSA encryption padding that the settings select. Messages refer to the settings as `flag`. */
export function encryptionPadding(
  flag: string,
  given: readonly string[] | undefined,
  warn: (line: string) => void,
): RsaPadding {
  const settings = new Settings(flag, given);
  // OpenSSL still accepts the old misspelling "oeap".
  const named = settings.take(...PADDING_MODE)?.replace(/^oeap$/, 'oaep');
  const mode = parseChoice(named ?? 'pkcs1', ['pkcs1', 'oaep', 'none'], PADDING_MODE[0]);
  const digest = optionalDigest(settings.take('rsa_oaep_md', 'digest'));
  const maskDigest = optionalDigest(settings.take(...MASK_DIGEST));
  const hexLabel = settings.take('rsa_oaep_label');
  const label = hexLabel === undefined ? settings.takeBytes('oaep-label') : tryParseHex(hexLabel);
  if (hexLabel !== undefined && !label) throw usageError('the value of rsa_oaep_label must be pairs of hex digits');
  settings.finish('RSA encryption');
  if (mode === 'oaep') {
    const used = digest ?? digestNamed('sha1');
    return { mode, digest: used, maskDigest: maskDigest ?? used, label };
  }
  if (digest ?? maskDigest ?? label)
    warn(`warning: the settings for OAEP have no effect without ${flag} ${PADDING_MODE[0]}:oaep, as in OpenSSL`);
  return { mode };
}
