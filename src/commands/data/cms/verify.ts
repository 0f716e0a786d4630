/** The -verify operation of cms and smime. */
import { TslError } from '../../../base/errors.ts';
import { readExactMessage, type ReceivedMessage } from '../../../cms/message.ts';
import { UntrustedSignerError, verifyMessage, type VerifyRequest } from '../../../cms/verify.ts';
import { FAULTS } from '../../../x509/path/failures.ts';
import { KEY_PURPOSE } from '../../../x509/path/purposes.ts';
import type { VerifyOptions } from '../../../x509/path/validate.ts';
import { loadExactCertificates } from '../../steps/certificates/exact.ts';
import { loadVerifyOptions } from '../../steps/certificates/verification.ts';
import { inputFormat, loadCertfile, loadMessage, readBytes, type CmsRun } from './load.ts';
import { certsout, save, styleOf } from './save.ts';
import { STATUS, StageFailure } from './stages.ts';

/** With -verify_retcode, the exit status is this base plus the number of the certificate's error. */
const RETCODE_BASE = 32;

/**
 * Loads the options for verifying the signers' certificates. Under -purpose any, a root's trust settings are still
 * evaluated for e-mail.
 */
async function loadSignerVerifyOptions({ options, context }: CmsRun): Promise<VerifyOptions> {
  const verifyOptions = await loadVerifyOptions({ ...options, purpose: options.purpose ?? 'smimesign' }, context);
  const { purpose } = verifyOptions;
  return purpose?.name === 'any'
    ? { ...verifyOptions, purpose: { ...purpose, trust: KEY_PURPOSE.email } }
    : verifyOptions;
}

/**
 * Throws if other text surrounds the message, unless -inform is PEM or DER. A successful verification must not seem to
 * cover an e-mail that only quotes or attaches a signed message.
 */
function requireNoSurroundingText({ hasSurroundingText }: ReceivedMessage, run: CmsRun): void {
  if (!hasSurroundingText || ['PEM', 'DER'].includes(inputFormat(run) ?? 'SMIME')) return;
  const hint = 'with -inform PEM, the signed part is verified alone';
  throw new TslError('wrong-format', 'the input has other text beside a signed message', hint);
}

function failureStatus(error: TslError, { options }: CmsRun): number {
  if (!options.verify_retcode) return STATUS.opening;
  return RETCODE_BASE + (error instanceof UntrustedSignerError ? FAULTS[error.failure.fault][0] : 0);
}

export async function verify(run: CmsRun): Promise<number> {
  const { content: path, signer = [], binary = false, text = false, nointern, nochain, noverify } = run.options;
  const heading = run.command === 'cms' ? 'CMS Verification' : 'Verification';
  const given = await loadCertfile(run, loadExactCertificates);
  const message = await loadMessage(run, readExactMessage);
  requireNoSurroundingText(message, run);
  const file = path === undefined ? undefined : await readBytes(path, run);
  const verifyOptions = await loadSignerVerifyOptions(run);

  const request: VerifyRequest = {
    ...styleOf(run),
    file,
    isBinary: binary,
    isText: text,
    certificates: given,
    usesIncluded: { asSigners: !nointern, inChains: !nochain },
    verifyOptions: noverify ? 'unchecked' : verifyOptions,
  };
  const { body, certificates } = await verifyMessage(message, request).catch((error: unknown) => {
    throw error instanceof TslError ? new StageFailure(failureStatus(error, run), error, `${heading} failure`) : error;
  });
  const extraOutputs = [...signer.map((path) => ({ path, certificates })), ...certsout(message, run)];
  return save([body], run, { extraOutputs, notice: `${heading} successful` });
}
