/** What the operations of cms and smime share: their settings, and the loading of their files. */
import { enforceMessageLimit, MiB } from '../../../base/limits.ts';
import { MESSAGE_FORMATS, type MessageFormat, type ReceivedMessage } from '../../../cms/message.ts';
import { textContent } from '../../../cms/mime.ts';
import { streamInput } from '../../../io/input.ts';
import type { Key } from '../../../keys/model.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import type { Context } from '../../command.ts';
import { loadCertificate, type Load } from '../../steps/certificates/load.ts';
import { noteRepairs } from '../../steps/inputs.ts';
import { loadKey } from '../../steps/load.ts';
import type { Passphrases } from '../../steps/passphrases.ts';
import { parseFormat } from '../../steps/values.ts';
import type { MessageOptions } from './flags.ts';
import { stage, STATUS } from './stages.ts';

export interface CmsRun {
  /** The two commands differ in their words, and in details of what they write. */
  readonly command: 'cms' | 'smime';
  readonly options: MessageOptions;
  readonly operands: readonly string[];
  readonly passphrases: Passphrases;
  readonly context: Context;
}

export function readBytes(path: string | undefined, { context }: CmsRun): Promise<Buffer> {
  return stage(STATUS.files, async () => {
    const chunks: Buffer[] = [];
    let length = 0;
    for await (const chunk of streamInput(path, context, MiB)) {
      enforceMessageLimit((length += chunk.length));
      chunks.push(Buffer.from(chunk));
    }
    return Buffer.concat(chunks);
  });
}

/** What is to be signed or encrypted. */
export async function loadContent(run: CmsRun): Promise<Buffer> {
  const { in: path, binary, text = false } = run.options;
  const bytes = await readBytes(path, run);
  return binary ? bytes : stage(STATUS.making, () => textContent(bytes, text));
}

export function inputFormat({ options: { inform } }: CmsRun): MessageFormat | undefined {
  return inform === undefined ? undefined : parseFormat(inform, MESSAGE_FORMATS, '-inform');
}

export async function loadMessage<T extends ReceivedMessage>(
  run: CmsRun,
  read: (bytes: Buffer, format?: MessageFormat) => Promise<T>,
): Promise<T> {
  const [path, format] = [run.options.in, inputFormat(run)];
  const bytes = await readBytes(path, run);
  const heading = run.command === 'cms' ? 'Error reading SMIME Content Info' : 'Error reading S/MIME message';
  const message = await stage(STATUS.files, () => read(bytes, format), heading);
  noteRepairs(message.repairs, path, run.context);
  return message;
}

export function certificateAt(path: string, { passphrases, context }: CmsRun): Promise<Certificate> {
  return loadCertificate({ in: path }, passphrases, context);
}

export function keyAt(path: string, { options, passphrases, context }: CmsRun): Promise<Key> {
  return loadKey({ in: path, inform: options.keyform, engine: options.engine }, 'private', passphrases, context);
}

export function loadCertfile<T>(
  { options: { certfile }, passphrases, context }: CmsRun,
  load: Load<T[]>,
): Promise<T[]> {
  return stage(STATUS.files, () => (certfile === undefined ? [] : load({ in: certfile }, passphrases, context)));
}
