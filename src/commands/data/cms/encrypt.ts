/** The -encrypt operation of cms and smime. */
import { usageError } from '../../../base/errors.ts';
import { contentCipherNamed, encryptMessage, recipientOf, type Recipient } from '../../../cms/encrypt.ts';
import { encodeMessage } from '../../../cms/write.ts';
import { loadCertificateAt } from '../../steps/certificates/load.ts';
import { compatOf } from '../../steps/compat.ts';
import { loadContent, type CmsRun } from './load.ts';
import { isStreamed, mailHeaders, outputFormat, save, styleOf } from './save.ts';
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

export async function encrypt(run: CmsRun): Promise<number> {
  const { command, options, context } = run;
  const isPkcs7 = command === 'smime';
  const heading = isPkcs7 ? 'Error creating PKCS#7 structure' : undefined;
  const flags = recipientFlags(run);
  const format = outputFormat(run);
  const recipients: Recipient[] = [];
  for (const { path, keyopt } of flags) {
    const certificate = await loadCertificateAt(path, run);
    recipients.push(await stage(STATUS.making, () => recipientOf(certificate, keyopt, isPkcs7, context.warn), heading));
  }
  const content = await loadContent(run);
  const cipherName = options.cipher ?? compatOf(context).messageCipher;
  const message = await stage(
    STATUS.making,
    () => encryptMessage(content, contentCipherNamed(cipherName, isPkcs7), recipients, options.keyid ?? false),
    heading,
  );
  return save([...mailHeaders(run), ...encodeMessage(message, format, styleOf(run), isStreamed(run))], run);
}
