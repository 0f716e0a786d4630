/** The -encrypt operation of cms and smime. */
import { quoted } from '../../../base/display.ts';
import { orUndefined, TslError, usageError } from '../../../base/errors.ts';
import { Settings } from '../../../base/values.ts';
import { cipherNamed } from '../../../ciphers/table.ts';
import { encryptMessage, requireRecipientKey, type ContentCipher, type Recipient } from '../../../cms/encrypt.ts';
import { findGcmCipher } from '../../../cms/gcm.ts';
import { decodeSpki } from '../../../codecs/der/spki.ts';
import { digestNamed } from '../../../digests/table.ts';
import { agreementSettings } from '../../../operations/agreement.ts';
import { encryptionPadding } from '../../../operations/rsa-padding.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { compatOf } from '../../steps/compat.ts';
import { loadCertificateAt, loadContent, type CmsRun } from './load.ts';
import { encodeMessage, isStreamed, mailHeaders, outputFormat, save } from './save.ts';
import { stage, STATUS } from './stages.ts';

interface RecipientFlags {
  readonly path: string;
  readonly keyopt: string[];
}

/** Returns the recipients that -recip and the operands name. In smime, -recip applies only to decryption. */
function recipientFlags({ command, context, operands }: CmsRun): RecipientFlags[] {
  const all: RecipientFlags[] = [];
  for (const [name, value = ''] of command === 'cms' ? context.given : []) {
    if (name === 'recip') all.push({ path: value, keyopt: [] });
    if (name === 'keyopt' && all.length === 0)
      throw usageError('No key specified', '-keyopt goes after the -recip that it is for');
    if (name === 'keyopt') all.at(-1)?.keyopt.push(value);
  }
  all.push(...operands.map((path) => ({ path, keyopt: [] })));
  if (all.length === 0)
    throw usageError('No recipient(s) certificate(s) specified', 'name their files after the flags');
  return all;
}

async function loadRecipient({ path, keyopt }: RecipientFlags, run: CmsRun): Promise<Recipient> {
  const certificate = await stage(STATUS.files, () => loadCertificateAt(path, run));
  return stage(STATUS.making, () => recipientOf(certificate, keyopt, run), failureHeading(run));
}

const failureHeading = ({ command }: CmsRun): string | undefined =>
  command === 'smime' ? 'Error creating PKCS#7 structure' : undefined;

function recipientOf(certificate: Certificate, keyopt: readonly string[], { command, context }: CmsRun): Recipient {
  const key = requireRecipientKey(decodeSpki(certificate.keyInfo));
  if (key.type === 'rsa') return { certificate, key, padding: encryptionPadding('-keyopt', keyopt, context.warn) };
  if (command === 'smime')
    throw new TslError('unsupported', 'in PKCS#7 a recipient must have an RSA key', 'use tsl cms');
  const settings = new Settings('-keyopt', keyopt);
  const digest = digestNamed(settings.take('ecdh_kdf_md', 'kdf-digest') ?? 'sha1');
  return { certificate, key, scheme: { digest, ...agreementSettings(key, settings) } };
}

function cipherOf({ command, options, context }: CmsRun): ContentCipher {
  const name = options.cipher ?? compatOf(context).messageCipher;
  const cipher = (command === 'cms' ? findGcmCipher(name) : undefined) ?? orUndefined(() => cipherNamed(name));
  if (cipher) return cipher;
  const hint = findGcmCipher(name) ? 'PKCS#7 lacks it: use tsl cms' : 'aes256 is the usual choice';
  throw new TslError('unsupported', `tsl does not encrypt messages with ${quoted(name)}`, hint);
}

export async function encrypt(run: CmsRun): Promise<number> {
  const flags = recipientFlags(run);
  const format = outputFormat(run);
  const recipients: Recipient[] = [];
  for (const each of flags) recipients.push(await loadRecipient(each, run));
  const content = await loadContent(run);
  const message = await stage(
    STATUS.making,
    () => encryptMessage(content, cipherOf(run), recipients, run.options.keyid ?? false),
    failureHeading(run),
  );
  return save([...mailHeaders(run), ...encodeMessage(message, format, run, isStreamed(run))], run);
}
