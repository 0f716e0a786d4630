/** The settings and the file loading that the operations of cms and smime share. */
import { collectChunks } from '../../../base/collect.ts';
import { enforceMessageLimit, MiB } from '../../../base/limits.ts';
import { MESSAGE_FORMATS, type MessageFormat, type ReceivedMessage } from '../../../cms/message.ts';
import { textContent } from '../../../cms/mime.ts';
import { streamInput } from '../../../io/input.ts';
import { noteRepairs } from '../../steps/inputs.ts';
import type { Loader, Run } from '../../steps/load.ts';
import { parseFormat } from '../../steps/values.ts';
import type { MessageOptions } from './flags.ts';
import { stage, STATUS } from './stages.ts';

/** A CmsRun holds the arguments and the context of one run of cms or smime. */
export interface CmsRun extends Run<MessageOptions> {
  /** The two commands differ in the wording of their messages, and in details of their output. */
  readonly command: 'cms' | 'smime';
  readonly operands: readonly string[];
}

/** Reads a whole file or standard input, and throws if it exceeds the size limit for messages. */
export function readBytes(path: string | undefined, { context }: CmsRun): Promise<Buffer> {
  return collectChunks(streamInput(path, context, MiB), enforceMessageLimit);
}

/** Reads the content to sign or encrypt. Without -binary, it is converted to canonical text. */
export async function loadContent(run: CmsRun): Promise<Buffer> {
  const { in: path, binary, text = false } = run.options;
  const bytes = await readBytes(path, run);
  return binary ? bytes : stage(STATUS.making, () => textContent(bytes, text));
}

/** Returns the format that -inform names, or undefined if the format is to be detected. */
export function inputFormat({ options: { inform } }: CmsRun): MessageFormat | undefined {
  return inform === undefined ? undefined : parseFormat(inform, MESSAGE_FORMATS, '-inform');
}

/** Reads the input, parses it as a message with `read`, and reports any repairs that it needed. */
export async function loadMessage<T extends ReceivedMessage>(
  run: CmsRun,
  read: (bytes: Buffer, format?: MessageFormat) => Promise<T>,
): Promise<T> {
  const path = run.options.in;
  const format = inputFormat(run);
  const bytes = await readBytes(path, run);
  const heading = run.command === 'cms' ? 'Error reading SMIME Content Info' : 'Error reading S/MIME message';
  const message = await stage(STATUS.files, () => read(bytes, format), heading);
  noteRepairs(message.repairs, path, run.context);
  return message;
}

/** Loads the certificates in the -certfile file, or returns an empty list if that flag is not given. */
export async function loadCertfile<T>({ options, passphrases, context }: CmsRun, load: Loader<T[]>): Promise<T[]> {
  return options.certfile === undefined ? [] : load({ in: options.certfile }, context, passphrases);
}
