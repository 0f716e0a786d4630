/** The -decrypt operation of cms and smime. */
import { usageError } from '../../../base/errors.ts';
import { decryptMessage } from '../../../cms/decrypt.ts';
import { readMessage } from '../../../cms/message.ts';
import { loadCertificateAt } from '../../steps/certificates/load.ts';
import { loadKeyAt } from '../../steps/load.ts';
import { loadMessage, type CmsRun } from './load.ts';
import { save } from './save.ts';
import { stage, STATUS } from './stages.ts';

export async function decrypt(run: CmsRun): Promise<number> {
  const { options, command } = run;
  const recip = options.recip?.at(-1);
  const inkey = options.inkey?.at(-1) ?? recip;
  if (inkey === undefined) throw usageError('No recipient certificate or key specified', 'name the key with -inkey');
  const certificate = recip === undefined ? undefined : await loadCertificateAt(recip, run, inkey);
  const key = await loadKeyAt(inkey, 'private', run);
  const message = await loadMessage(run, readMessage);

  const content = await stage(
    STATUS.opening,
    () => decryptMessage(message, key, { certificate, isText: options.text }),
    `Error decrypting ${command === 'cms' ? 'CMS' : 'PKCS#7'} structure`,
  );
  return save([content], run, { secret: true });
}
