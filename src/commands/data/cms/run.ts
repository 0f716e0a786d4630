/** The shared implementation of cms and smime. Each operation is loaded only when it is needed. */
import { usageError } from '../../../base/errors.ts';
import { normalised, readMessage } from '../../../cms/message.ts';
import { encodeMessage } from '../../../cms/write.ts';
import { requireWritable } from '../../../io/destination.ts';
import type { Context } from '../../command.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import type { MessageOptions } from './flags.ts';
import { loadMessage, type CmsRun } from './load.ts';
import { certsout, mailHeaders, outputFormat, save, styleOf } from './save.ts';
import { stage, STATUS, StageFailure } from './stages.ts';

/** Converts a message, for -cmsout and -pk7out. As in OpenSSL, -pk7out writes PEM regardless of -outform. */
async function convert(run: CmsRun): Promise<number> {
  const isCms = run.command === 'cms';
  const format = outputFormat(run);
  const received = await loadMessage(run, readMessage);
  const message = normalised(received, isCms);
  const parts = run.options.noout
    ? []
    : [...(isCms ? mailHeaders(run) : []), ...encodeMessage(message, isCms ? format : 'PEM', styleOf(run))];
  return save(parts, run, { extraOutputs: certsout(received, run) });
}

async function operationOf({ options, command }: CmsRun): Promise<(run: CmsRun) => Promise<number>> {
  if (options.sign) return (await import('./sign.ts')).sign;
  if (options.verify) return (await import('./verify.ts')).verify;
  if (options.encrypt) return (await import('./encrypt.ts')).encrypt;
  if (options.decrypt) return (await import('./decrypt.ts')).decrypt;
  if (options.cmsout ?? options.pk7out) return convert;
  throw usageError(
    'No operation specified',
    `add -sign, -verify, -encrypt, -decrypt or ${command === 'cms' ? '-cmsout' : '-pk7out'}`,
  );
}

/** Runs the operation that the flags select, and returns OpenSSL's exit status for the outcome. */
export async function runOperation(
  command: CmsRun['command'],
  options: MessageOptions,
  context: Context,
  operands: readonly string[],
): Promise<number> {
  const run = { command, options, operands, context, passphrases: new Passphrases(options, context) };
  const operation = await operationOf(run);
  if (!options.sign && [options.signer, options.inkey].some((files = []) => files.length > 1))
    throw usageError('Multiple signers or keys not allowed');
  if (!options.encrypt && operands.length > 0)
    context.warn('Warning: recipient certificate file parameters ignored for operation other than -encrypt');
  try {
    // A failure counts as one of reading the files, unless the operation assigns it to another stage.
    return await stage(STATUS.files, () => {
      requireWritable(options.out, context);
      return operation(run);
    });
  } catch (error) {
    if (!(error instanceof StageFailure)) throw error;
    error.lines.forEach(context.warn);
    return error.status;
  }
}
