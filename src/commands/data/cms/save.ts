/** The format and the writing of the output of cms and smime. */
import { lengthOf } from '../../../asn1/der.ts';
import { toByteString } from '../../../base/byte-string.ts';
import { usageError } from '../../../base/errors.ts';
import { enforceMessageLimit } from '../../../base/limits.ts';
import { decodeBundle } from '../../../cms/bundle.ts';
import type { Message } from '../../../cms/content.ts';
import { MESSAGE_FORMATS, type MessageFormat } from '../../../cms/message.ts';
import { textLines, type MimeStyle } from '../../../cms/smime.ts';
import { concatChunks } from '../../../io/chunks.ts';
import { isSameDestination, requireWritable } from '../../../io/destination.ts';
import { writeResults, type OutputFile } from '../../../io/output.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { forbidOverwrite } from '../../steps/inputs.ts';
import { Output } from '../../steps/save.ts';
import { argumentBytes, parseFormat } from '../../steps/values.ts';
import type { CmsRun } from './load.ts';
import { stage, STATUS } from './stages.ts';

export function outputFormat({ options }: CmsRun): MessageFormat {
  return parseFormat(options.outform ?? 'SMIME', MESSAGE_FORMATS, '-outform');
}

/** Reports whether -stream or -indef asks for indefinite-length encoding. */
export const isStreamed = ({ options }: CmsRun): boolean => options.stream ?? options.indef ?? false;

/** Returns the style of the S/MIME headers, which depends on the command and on -crlfeol. */
export const styleOf = ({ command, options }: CmsRun): MimeStyle => ({
  isPkcs7: command === 'smime',
  lineEnd: options.crlfeol ? '\r\n' : '\n',
});

/** Returns the To, From and Subject headers. cms writes them only before S/MIME, but smime also before PEM and DER. */
export function mailHeaders(run: CmsRun): Buffer[] {
  const { to, from, subject } = run.options;
  const lines = Object.entries({ To: to, From: from, Subject: subject }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${argumentBytes(value, run.context)}`,
  );
  return run.command === 'smime' || outputFormat(run) === 'SMIME' ? [textLines(lines, styleOf(run))] : [];
}

/** An ExtraOutput is a list of certificates to write as PEM to a file other than the main output. */
interface ExtraOutput {
  readonly path: string;
  readonly certificates: readonly Certificate[];
}

/** Returns the message's certificates as the extra output for -certsout, or nothing if that flag is not given. */
export function certsout({ frame }: Message, { options: { certsout: path } }: CmsRun): ExtraOutput[] {
  return path === undefined ? [] : [{ path, ...decodeBundle(frame) }];
}

function extraResult({ path, certificates }: ExtraOutput, { options, context }: CmsRun): Promise<OutputFile> {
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

/**
 * Prepares the main output. The parts bypass `Output`, which would copy them, unless they must be escaped for a
 * terminal.
 */
async function mainResult(
  parts: readonly Buffer[],
  secret: boolean,
  { options: { out }, context }: CmsRun,
): Promise<OutputFile> {
  const output = new Output({ out }, context);
  if (!output.isShown) return { ...(await output.result()), contents: concatChunks(parts), secret };
  output.addUntrustedText(toByteString(Buffer.concat(parts)).replace(/\r\n/g, '\n'));
  return output.result();
}

interface SaveOptions {
  readonly extraOutputs?: readonly ExtraOutput[];
  /** If the output is secret, a new file gets mode 0600. */
  readonly secret?: boolean;
  /** The notice is printed on standard error once all checks have passed, just before the output is written. */
  readonly notice?: string;
}

/** Writes the parts to the main output, together with any extra outputs, and returns the exit status 0. */
export async function save(
  parts: readonly Buffer[],
  run: CmsRun,
  { extraOutputs = [], secret = false, notice }: SaveOptions = {},
): Promise<number> {
  const { context } = run;
  // The output is never a conversion of a key or certificate that was read, so it must not replace any such file.
  for (const { path } of [...context.loaded]) forbidOverwrite(path, context);
  await stage(STATUS.making, () => {
    enforceMessageLimit(lengthOf(parts));
  });
  const results = [await mainResult(parts, secret, run)];
  for (const extra of extraOutputs) results.push(await extraResult(extra, run));
  if (notice !== undefined) context.notify(notice);
  await stage(STATUS.writing, () => writeResults(results, context), 'Error writing output');
  return 0;
}
