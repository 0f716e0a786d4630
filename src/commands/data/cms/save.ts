/** What cms and smime write. */
import { lengthOf } from '../../../asn1/der.ts';
import { encodeLines } from '../../../base/base64.ts';
import { toByteString } from '../../../base/byte-string.ts';
import { usageError } from '../../../base/errors.ts';
import { enforceMessageLimit } from '../../../base/limits.ts';
import { decodeBundle } from '../../../cms/bundle.ts';
import { attachContent, type Message } from '../../../cms/content.ts';
import { MESSAGE_FORMATS, smimeType, type MessageFormat } from '../../../cms/message.ts';
import { multipartMessage, opaqueMessage, textLines, type Style } from '../../../cms/smime.ts';
import type { Digest } from '../../../digests/table.ts';
import { inTurn } from '../../../io/chunks.ts';
import { isSameDestination, requireWritable, writeResults, type OutputFile } from '../../../io/output.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { forbidOverwrite } from '../../steps/inputs.ts';
import { Output } from '../../steps/save.ts';
import { argumentBytes, parseFormat } from '../../steps/values.ts';
import type { CmsRun } from './load.ts';
import { stage, STATUS } from './stages.ts';

export function outputFormat({ options }: CmsRun): MessageFormat {
  return parseFormat(options.outform ?? 'SMIME', MESSAGE_FORMATS, '-outform');
}

export const isStreamed = ({ options }: CmsRun): boolean => options.stream ?? options.indef ?? false;

export const styleOf = ({ command, options }: CmsRun): Style => ({
  isOld: command === 'smime',
  lineEnd: options.crlfeol ? '\r\n' : '\n',
});

/** smime writes them before PEM and DER too. */
export function mailHeaders(run: CmsRun): Buffer[] {
  const { to, from, subject } = run.options;
  const lines = Object.entries({ To: to, From: from, Subject: subject }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${argumentBytes(value, run.context)}`,
  );
  return run.command === 'smime' || outputFormat(run) === 'SMIME' ? [textLines(lines, styleOf(run))] : [];
}

export function encodeMessage(message: Message, format: MessageFormat, run: CmsRun, streamed = false): Buffer[] {
  const encoding = attachContent(message, streamed);
  if (format === 'DER') return encoding;
  if (format === 'SMIME') return opaqueMessage(encoding, smimeType(message), styleOf(run));
  const line = (word: string): Buffer => Buffer.from(`-----${word} ${run.command === 'cms' ? 'CMS' : 'PKCS7'}-----\n`);
  return [line('BEGIN'), encodeLines(Buffer.concat(encoding)), line('END')];
}

export function encodeMultipart(
  content: Buffer,
  { frame }: Message,
  digests: readonly Digest[],
  run: CmsRun,
): Buffer[] {
  return multipartMessage(content, frame, digests, styleOf(run));
}

/** A list of certificates in PEM, for a file beside the output. */
export interface ExtraOutput {
  readonly path: string;
  readonly certificates: readonly Certificate[];
}

export function certsout({ frame }: Message, { options }: CmsRun): Promise<ExtraOutput[]> {
  const path = options.certsout;
  return stage(STATUS.files, () => (path === undefined ? [] : [{ path, ...decodeBundle(frame) }]));
}

function sidecarResult({ path, certificates }: ExtraOutput, { options, context }: CmsRun): Promise<OutputFile> {
  const work = (): Promise<OutputFile> => {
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
  { options: { out }, context }: CmsRun,
): Promise<OutputFile> {
  const output = new Output({ out }, context);
  if (!output.isShown) return { ...(await output.result()), contents: inTurn(parts), secret };
  output.addQuotedText(toByteString(Buffer.concat(parts)).replace(/\r\n/g, '\n'));
  return output.result();
}

interface Saving {
  readonly sidecars?: readonly ExtraOutput[];
  /** A new file then gets mode 0600. */
  readonly secret?: boolean;
  /** The routine line, for when nothing stands in the way any more. */
  readonly notice?: string;
}

export async function save(
  parts: readonly Buffer[],
  run: CmsRun,
  { sidecars = [], secret = false, notice }: Saving = {},
): Promise<number> {
  const { context } = run;
  // No output here is a conversion of a key or a certificate that was read.
  for (const { path } of [...context.loaded]) forbidOverwrite(path, context);
  await stage(STATUS.making, () => {
    enforceMessageLimit(lengthOf(parts));
  });
  const results = [await mainResult(parts, secret, run)];
  for (const sidecar of sidecars) results.push(await sidecarResult(sidecar, run));
  if (notice !== undefined) context.notify(notice);
  await stage(STATUS.writing, () => writeResults(results, context), 'Error writing output');
  return 0;
}
