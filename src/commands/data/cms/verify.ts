/** The -verify operation of cms and smime. */
import { TslError } from '../../../base/errors.ts';
import { readExactMessage, type ReceivedMessage } from '../../../cms/message.ts';
import { canonicalText, withoutTextHeaders } from '../../../cms/mime.ts';
import { decodeSignedData } from '../../../cms/signed-data.ts';
import { signedPart } from '../../../cms/smime.ts';
import { soleContent, UntrustedSignerError, verifySignedData } from '../../../cms/verify.ts';
import { decodeExact, decodeExactList, type Exact } from '../../../reading/exact.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { FAULTS } from '../../../x509/path/failures.ts';
import { KEY_PURPOSE } from '../../../x509/path/purposes.ts';
import type { VerifyOptions } from '../../../x509/path/validate.ts';
import { loadExactCertificates } from '../../steps/certificates/exact.ts';
import { loadVerifyOptions } from '../../steps/certificates/verification.ts';
import { inputFormat, loadCertfile, loadMessage, readBytes, type CmsRun } from './load.ts';
import { certsout, save, styleOf } from './save.ts';
import { stage, STATUS, StageFailure } from './stages.ts';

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
 * Returns the content to verify. As in OpenSSL, smime treats a MIME part as text and a -content file as binary,
 * regardless of the flags, while cms treats both as text unless -binary is given. Attached content is never converted,
 * and neither is a file that equals it.
 */
function contentOf({ content, part }: ReceivedMessage, file: Buffer | undefined, run: CmsRun): Buffer {
  const { command, options } = run;
  const isBinary = command === 'cms' && options.binary;
  const converted = (bytes: Buffer | undefined): Buffer | undefined =>
    bytes && command === 'cms' && !isBinary && !content?.equals(bytes) ? canonicalText(bytes) : bytes;
  const first = part && signedPart(part, isBinary ? styleOf(run).lineEnd : undefined);
  return soleContent([content, converted(first), converted(file)]);
}

interface VerifyInputs {
  readonly message: Exact<ReceivedMessage>;
  readonly file: Buffer | undefined;
  readonly given: readonly Exact<Certificate>[];
  readonly verifyOptions: VerifyOptions;
}

async function verifyMessage(
  { message, file, given, verifyOptions }: VerifyInputs,
  run: CmsRun,
): Promise<[Buffer, Certificate[]]> {
  const { nointern, nochain, noverify, text } = run.options;
  const data = decodeExact(message, decodeSignedData);
  const included = decodeExactList(data, ({ certificates }) => certificates);
  const content = contentOf(message, file, run);
  const signers = await verifySignedData(data, content, {
    candidates: [...given, ...(nointern ? [] : included)],
    verifyOptions: noverify
      ? 'unchecked'
      : { ...verifyOptions, untrusted: [...verifyOptions.untrusted, ...(nochain ? [] : included)] },
  });
  const body = text ? withoutTextHeaders(content) : content;
  if (!body) throw new TslError('wrong-type', 'the content has no header that says text/plain', 'leave out -text');
  return [body, signers];
}

/**
 * Throws if other text surrounds the message, unless -inform is PEM or DER. A successful verification must not seem to
 * cover an e-mail that only quotes or attaches a signed message.
 */
function requireNoSurroundingText({ hasSurroundingText }: ReceivedMessage, run: CmsRun): void {
  if (!hasSurroundingText || ['PEM', 'DER'].includes(inputFormat(run) ?? 'SMIME')) return;
  const hint = 'with -inform PEM, the signed part is verified alone';
  throw new StageFailure(
    STATUS.files,
    new TslError('wrong-format', 'the input has other text beside a signed message', hint),
  );
}

function failureStatus(error: TslError, { options }: CmsRun): number {
  if (!options.verify_retcode) return STATUS.opening;
  return RETCODE_BASE + (error instanceof UntrustedSignerError ? FAULTS[error.failure.fault][0] : 0);
}

export async function verify(run: CmsRun): Promise<number> {
  const { content: path, signer = [] } = run.options;
  const heading = run.command === 'cms' ? 'CMS Verification' : 'Verification';
  const given = await loadCertfile(run, loadExactCertificates);
  const message = await loadMessage(run, readExactMessage);
  requireNoSurroundingText(message, run);
  const file = path === undefined ? undefined : await readBytes(path, run);
  const verifyOptions = await stage(STATUS.files, () => loadSignerVerifyOptions(run));

  const [content, certificates] = await verifyMessage({ message, file, given, verifyOptions }, run).catch(
    (error: unknown) => {
      throw error instanceof TslError
        ? new StageFailure(failureStatus(error, run), error, `${heading} failure`)
        : error;
    },
  );
  const extraOutputs = [...signer.map((path) => ({ path, certificates })), ...(await certsout(message, run))];
  return save([content], run, { extraOutputs, notice: `${heading} successful` });
}
