/** -verify. */
import { TslError } from '../../../base/errors.ts';
import { readExactMessage, type Received } from '../../../cms/message.ts';
import { canonicalText, withoutTextHeaders } from '../../../cms/mime.ts';
import { decodeSignedData } from '../../../cms/signed-data.ts';
import { signedPart } from '../../../cms/smime.ts';
import { soleContent, Untrusted, verifySignedData } from '../../../cms/verify.ts';
import { decodeExact, decodeExactList, type Exact } from '../../../reading/exact.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { FAULTS } from '../../../x509/path/failures.ts';
import { KEY_PURPOSE } from '../../../x509/path/purposes.ts';
import type { Demands } from '../../../x509/path/validate.ts';
import { loadExactCertificates } from '../../steps/certificates/exact.ts';
import { demandsOf } from '../../steps/certificates/verification.ts';
import { inputFormat, loadCertfile, loadMessage, readBytes, type Job } from './job.ts';
import { certsout, save, styleOf } from './save.ts';
import { stage, STATUS, Stop } from './stages.ts';

/** What -verify_retcode adds to the number of an error. */
const RETCODE_BASE = 32;

/** Under -purpose any, the trust settings of a root still count as for e-mail. */
async function loadDemands({ options, context }: Job): Promise<Demands> {
  const demands = await demandsOf({ ...options, purpose: options.purpose ?? 'smimesign' }, context);
  const { purpose } = demands;
  return purpose?.name === 'any' ? { ...demands, purpose: { ...purpose, trust: KEY_PURPOSE.email } } : demands;
}

/**
 * In OpenSSL, smime takes a MIME part for text and a file for binary, whatever is asked. To cms both are text without
 * -binary. Content that is attached is always taken as it is, and so is a file that equals it.
 */
function contentOf({ content, part }: Received, file: Buffer | undefined, job: Job): Buffer {
  const { command, options } = job;
  const isBinary = command === 'cms' && options.binary;
  const converted = (bytes: Buffer | undefined): Buffer | undefined =>
    bytes && command === 'cms' && !isBinary && !content?.equals(bytes) ? canonicalText(bytes) : bytes;
  const first = part && signedPart(part, isBinary ? styleOf(job).lineEnd : undefined);
  return soleContent([content, converted(first), converted(file)]);
}

interface Evidence {
  readonly message: Exact<Received>;
  readonly file: Buffer | undefined;
  readonly given: readonly Exact<Certificate>[];
  readonly demands: Demands;
}

async function judge({ message, file, given, demands }: Evidence, job: Job): Promise<[Buffer, Certificate[]]> {
  const { nointern, nochain, noverify, text } = job.options;
  const data = decodeExact(message, decodeSignedData);
  const included = decodeExactList(data, ({ certificates }) => certificates);
  const content = contentOf(message, file, job);
  const signers = await verifySignedData(data, content, {
    candidates: [...given, ...(nointern ? [] : included)],
    demands: noverify ? 'unchecked' : { ...demands, untrusted: [...demands.untrusted, ...(nochain ? [] : included)] },
  });
  const body = text ? withoutTextHeaders(content) : content;
  if (!body) throw new TslError('wrong-type', 'the content has no header that says text/plain', 'leave out -text');
  return [body, signers];
}

/** Success must not seem to vouch for a letter that only quotes or attaches a signed message. */
function requireAlone({ hasNeighbours }: Received, job: Job): void {
  if (!hasNeighbours || ['PEM', 'DER'].includes(inputFormat(job) ?? 'SMIME')) return;
  const hint = 'with -inform PEM, the signed part is verified alone';
  throw new Stop(STATUS.files, new TslError('wrong-format', 'the input has other text beside a signed message', hint));
}

function failureStatus(error: TslError, { options }: Job): number {
  if (!options.verify_retcode) return STATUS.opening;
  return RETCODE_BASE + (error instanceof Untrusted ? FAULTS[error.failure.fault][0] : 0);
}

export async function verify(job: Job): Promise<number> {
  const { content: path, signer = [] } = job.options;
  const verdict = job.command === 'cms' ? 'CMS Verification' : 'Verification';
  const given = await loadCertfile(job, loadExactCertificates);
  const message = await loadMessage(job, readExactMessage);
  requireAlone(message, job);
  const file = path === undefined ? undefined : await readBytes(path, job);
  const demands = await stage(STATUS.files, () => loadDemands(job));

  const [content, certificates] = await judge({ message, file, given, demands }, job).catch((error: unknown) => {
    throw error instanceof TslError ? new Stop(failureStatus(error, job), error, `${verdict} failure`) : error;
  });
  const sidecars = [...signer.map((path) => ({ path, certificates })), ...(await certsout(message, job))];
  return save([content], job, { sidecars, notice: `${verdict} successful` });
}
