/** What cms and smime write. */
import { lengthOf } from '../../../asn1/der.ts';
import { encodeLines } from '../../../base/base64.ts';
import { usageError } from '../../../base/errors.ts';
import { enforceMessageLimit } from '../../../base/limits.ts';
import { decodeBundle } from '../../../cms/bundle.ts';
import { combine, type Message } from '../../../cms/content.ts';
import { MESSAGE_FORMATS, smimeType, type MessageFormat } from '../../../cms/message.ts';
import { multipartMessage, opaqueMessage, textLines, type Style } from '../../../cms/smime.ts';
import type { Digest } from '../../../digests/table.ts';
import { inTurn } from '../../../io/chunks.ts';
import { isSameDestination, requireWritable, writeResults, type Result } from '../../../io/output.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { keep } from '../../steps/inputs.ts';
import { Output } from '../../steps/save.ts';
import { byteText, parseFormat } from '../../steps/values.ts';
import type { Job } from './job.ts';
import { stage, STATUS } from './stages.ts';

export function outputFormat({ options }: Job): MessageFormat {
  return parseFormat(options.outform ?? 'SMIME', MESSAGE_FORMATS, '-outform');
}

export const isStreamed = ({ options }: Job): boolean => options.stream ?? options.indef ?? false;

export const styleOf = ({ command, options }: Job): Style => ({
  isOld: command === 'smime',
  lineEnd: options.crlfeol ? '\r\n' : '\n',
});

/** smime writes them before PEM and DER too. */
export function mailHeaders(job: Job): Buffer[] {
  const { to, from, subject } = job.options;
  const lines = Object.entries({ To: to, From: from, Subject: subject }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${byteText(value, job.context)}`,
  );
  return job.command === 'smime' || outputFormat(job) === 'SMIME' ? [textLines(lines, styleOf(job))] : [];
}

export function encodeMessage(message: Message, format: MessageFormat, job: Job, streamed = false): Buffer[] {
  const encoding = combine(message, streamed);
  if (format === 'DER') return encoding;
  if (format === 'SMIME') return opaqueMessage(encoding, smimeType(message), styleOf(job));
  const line = (word: string): Buffer => Buffer.from(`-----${word} ${job.command === 'cms' ? 'CMS' : 'PKCS7'}-----\n`);
  return [line('BEGIN'), encodeLines(Buffer.concat(encoding)), line('END')];
}

export function encodeMultipart(content: Buffer, { frame }: Message, digests: readonly Digest[], job: Job): Buffer[] {
  return multipartMessage(content, frame, digests, styleOf(job));
}

/** A list of certificates in PEM, for a file beside the output. */
export interface Sidecar {
  readonly path: string;
  readonly certificates: readonly Certificate[];
}

export function certsout({ frame }: Message, { options }: Job): Promise<Sidecar[]> {
  const path = options.certsout;
  return stage(STATUS.files, () => (path === undefined ? [] : [{ path, ...decodeBundle(frame) }]));
}

function sidecarResult({ path, certificates }: Sidecar, { options, context }: Job): Promise<Result> {
  const work = (): Promise<Result> => {
    requireWritable(path, context);
    if (isSameDestination(path, options.out, context) || isSameDestination(path, options.in, context))
      throw usageError('the certificates would replace the input or the output', 'choose another file for them');
    const output = new Output({ out: path }, context);
    for (const { bytes } of certificates) output.addItem('certificate', 'CERTIFICATE', bytes);
    return output.result();
  };
  return stage(STATUS.signersFile, work, `Error writing signers to ${path}`);
}

/** The parts bypass the `Output`, which would copy them, unless a terminal needs them escaped. */
async function mainResult(
  parts: readonly Buffer[],
  secret: boolean,
  { options: { out }, context }: Job,
): Promise<Result> {
  const output = new Output({ out }, context);
  if (!output.isShown) return { ...(await output.result()), contents: inTurn(parts), secret };
  output.addQuotedText(Buffer.concat(parts).toString('latin1').replaceAll('\r\n', '\n'));
  return output.result();
}

interface Saving {
  readonly sidecars?: readonly Sidecar[];
  /** A new file then gets mode 0600. */
  readonly secret?: boolean;
  /** The routine line, for when nothing stands in the way any more. */
  readonly notice?: string;
}

export async function save(
  parts: readonly Buffer[],
  job: Job,
  { sidecars = [], secret = false, notice }: Saving = {},
): Promise<number> {
  const { context } = job;
  // No output here is a conversion of a key or a certificate that was read.
  for (const { path } of [...context.loaded]) keep(path, context);
  await stage(STATUS.making, () => {
    enforceMessageLimit(lengthOf(parts));
  });
  const results = [await mainResult(parts, secret, job)];
  for (const sidecar of sidecars) results.push(await sidecarResult(sidecar, job));
  if (notice !== undefined) context.notify(notice);
  await stage(STATUS.writing, () => writeResults(results, context), 'Error writing output');
  return 0;
}
