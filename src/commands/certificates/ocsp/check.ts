/** The checks of a response (RFC 6960 section 3.2), and the status that `ocsp` reports for each certificate. */
import { quoted, shown } from '../../../base/display.ts';
import { ignoreTslError, TslError } from '../../../base/errors.ts';
import { parseCount } from '../../../base/values.ts';
import { decodeSpki } from '../../../codecs/der/spki.ts';
import { findAnswer, isFinal, staleness, type Freshness } from '../../../ocsp/answers.ts';
import type { BasicResponse, CertId, OcspRequest } from '../../../ocsp/messages.ts';
import { compareNonces, isSameCertId, namesIssuer } from '../../../ocsp/request.ts';
import { isFromIssuer, verifyResponse, type SignerOptions } from '../../../ocsp/signer.ts';
import { summaryDetails } from '../../../ocsp/text.ts';
import type { Exact } from '../../../reading/exact.ts';
import type { TextLayout } from '../../../x509/names/general.ts';
import { isSignedBy } from '../../../x509/signature-check.ts';
import { serialText } from '../../../x509/text/layout.ts';
import { anyGiven, type Context } from '../../command.ts';
import { loadExactCertificates } from '../../steps/certificates/exact.ts';
import { loadVerifyOptions, parseAttime } from '../../steps/certificates/verification.ts';
import { compatOf } from '../../steps/compat.ts';
import { forbidOverwrite } from '../../steps/inputs.ts';
import { CLOCK_SKEW_SECONDS, type OcspOptions } from './flags.ts';
import type { Question, Questions } from './load.ts';

/** An Exchange is a response, with whatever is known of the request that it answers. */
export interface Exchange extends Questions {
  readonly request: OcspRequest | undefined;
  readonly response: Exact<BasicResponse>;
}

export interface Findings {
  /** Each certificate that the user named has a status, or a line that says why "good" is withheld. */
  readonly statuses: readonly { readonly name: string; readonly text: string }[];
  /** The response has passed if and only if there are no errors. */
  readonly errors: readonly TslError[];
  /** A reliable response has passed, or lacks only a path from -issuer to a trusted root. */
  readonly isReliable: boolean;
}

/** Loads what is needed to check the signer, or returns undefined under -noverify. */
export async function loadSignerOptions(
  options: OcspOptions,
  { issuers }: Questions,
  context: Context,
): Promise<SignerOptions | undefined> {
  if (options.noverify) {
    // These files go unread, but must still not be replaced by mistake.
    for (const path of [options.CAfile, options.VAfile, options.verify_other]) if (path) forbidOverwrite(path, context);
    return undefined;
  }
  const [, path] = context.given.findLast(([flag]) => flag === 'VAfile' || flag === 'verify_other') ?? [];
  const trustsOthers = anyGiven(options, 'VAfile', 'trust_other');
  const others = path === undefined ? [] : await loadExactCertificates({ in: path }, context);
  return {
    path: await loadVerifyOptions(options, context),
    candidates: [...others, ...issuers],
    trustedResponders: trustsOthers ? others : [],
    trustedIssuers: trustsOthers || compatOf(context).trustsOcspIssuer ? issuers : [],
    ignoresIncludedSigner: options.no_intern,
  };
}

/** Checks a response. Without `signerOptions` its signature is not checked, but the answers that are reported still are. */
export async function checkResponse(
  exchange: Exchange,
  signerOptions: SignerOptions | undefined,
  options: OcspOptions,
  context: Context,
): Promise<Findings> {
  const { questions, response } = exchange;
  const freshness = freshnessOf(exchange, options);
  const { isAuthentic, error } = signerOptions
    ? await authenticate(exchange, signerOptions, context)
    : { isAuthentic: true };
  const standard = { freshness, isAuthentic, layout: compatOf(context).textLayout };
  const named = questions.map(({ name, id }) => ({ name, ...verdictOn(id, response, standard) }));
  const unnamed = signerOptions ? unnamedIds(exchange).map((id) => verdictOn(id, response, standard)) : [];
  // Scripts such as certbot believe "revoked" only after exit 0, so the age of a final answer that is printed is no error.
  const failed = isAuthentic ? [...named.filter((verdict) => !verdict.isFinal), ...unnamed] : [];
  const answerErrors = failed.flatMap((verdict) => verdict.error ?? []);
  return {
    statuses: named,
    errors: [...(error ? [error] : []), ...answerErrors],
    isReliable: isAuthentic && answerErrors.length === 0,
  };
}

/**
 * Returns the other certificates that "Response verify OK" vouches for. They are the rest of the request or, if nothing
 * is known to have been asked, all that the response is about.
 */
function unnamedIds({ questions, request, response }: Exchange): CertId[] {
  const asked = request?.body.questions ?? [];
  const ids = (asked.length + questions.length > 0 ? asked : response.answers).map(({ id }) => id);
  return ids.filter((id) => !questions.some((question) => isSameCertId(question.id, id)));
}

/** A response is authentic if it is known who sent it. It may still have an error, if no root vouches for -issuer. */
interface Authenticity {
  readonly isAuthentic: boolean;
  readonly error?: TslError;
}

async function authenticate(exchange: Exchange, options: SignerOptions, context: Context): Promise<Authenticity> {
  const { response, issuers } = exchange;
  let isMatch = false;
  try {
    await requireMatch(exchange, context);
    isMatch = true;
    await verifyResponse(response, options);
    return { isAuthentic: true };
  } catch (error) {
    if (!(error instanceof TslError)) throw error;
    return { isAuthentic: isMatch && (await isFromIssuer(response, issuers, options)), error };
  }
}

/** Throws unless the response is no replay, and the certificates in question are those of -issuer. */
async function requireMatch(exchange: Exchange, context: Context): Promise<void> {
  const { request, response, questions, issuers } = exchange;
  const nonces = compareNonces(request, response);
  if (nonces === 'none returned') context.notify('WARNING: no nonce in response');
  if (nonces === 'different') {
    const hint = 'to check a saved response, add -no_nonce, or give its request with -reqin';
    throw new TslError('untrusted', 'Nonce Verify error: the response answers another request', hint);
  }
  for (const question of questions) await requireIssued(question);
  if (issuers.length > 0 && !unnamedIds(exchange).every((id) => issuers.some((issuer) => namesIssuer(id, issuer))))
    throw new TslError('untrusted', 'the response is about a certificate of another CA than -issuer');
}

/** An answer covers only a serial number, so it is about this certificate only if the issuer signed the certificate. */
async function requireIssued({ name, certificate, issuer }: Question): Promise<void> {
  if (certificate && !(await isSignedBy(certificate, decodeSpki(issuer.keyInfo)).catch(ignoreTslError))) {
    const hint = 'the first certificate in the file of -issuer must be the CA that signed it';
    throw new TslError('untrusted', `${quoted(name)} was not signed by the certificate of -issuer`, hint);
  }
}

function freshnessOf({ request, response }: Exchange, options: OcspOptions): Freshness {
  const maxAge = parseCount(options.status_age, '-status_age', 0);
  return {
    now: parseAttime(options.attime) ?? Date.now(),
    clockSkew: 1000 * (parseCount(options.validity_period, '-validity_period', 0) ?? CLOCK_SKEW_SECONDS),
    maxAge: maxAge === undefined ? undefined : 1000 * maxAge,
    hasNonce: compareNonces(request, response) === 'same',
  };
}

/** A Standard holds what all answers of a response are judged and printed by. */
interface Standard {
  readonly freshness: Freshness;
  readonly isAuthentic: boolean;
  readonly layout: TextLayout;
}

/** A Verdict holds the text about one certificate, and an error if its answer is missing or is not current. */
interface Verdict {
  readonly text: string;
  readonly error?: TslError;
  readonly isFinal?: boolean;
}

/** Only "good" is ever withheld, since a script takes the absence of "revoked" or "unknown" for good news. */
function verdictOn(id: CertId, response: BasicResponse, { freshness, isAuthentic, layout }: Standard): Verdict {
  const answer = findAnswer(response, id);
  const about = `about the serial number ${shown(serialText(id.serial))}`;
  if (!answer) {
    const error = new TslError('untrusted', `the response has no answer ${about} under this issuer and digest`);
    return { error, text: 'ERROR: No Status found.\n' };
  }
  const { kind } = answer.status;
  if (kind === 'good' && !isAuthentic) return { text: 'ERROR: Status not verified.\n' };
  const details = summaryDetails(answer, layout);
  const cause = staleness(answer, freshness);
  if (!cause) return { text: `${kind}\n${details}` };
  const hint = '-attime checks at another time, and -status_age and -validity_period change the margins';
  return {
    text: `WARNING: Status times invalid.\n${kind === 'good' ? '' : `${kind}\n`}${details}`,
    error: new TslError('untrusted', `the answer ${about} is not current: ${cause}`, hint),
    isFinal: isFinal(answer),
  };
}
