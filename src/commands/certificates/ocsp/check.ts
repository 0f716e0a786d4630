/** The checks that a response must pass before `ocsp` reports any status from it (RFC 6960 section 3.2). */
import { quoted, shown } from '../../../base/display.ts';
import { ignoreTslError, TslError } from '../../../base/errors.ts';
import { parseCount } from '../../../base/values.ts';
import { decodeSpki } from '../../../codecs/der/spki.ts';
import { findAnswer, staleness, type Freshness } from '../../../ocsp/answers.ts';
import type { BasicResponse, CertId, OcspRequest } from '../../../ocsp/messages.ts';
import { compareNonces, isSameCertId, namesIssuer } from '../../../ocsp/request.ts';
import { verifyResponse, type SignerOptions } from '../../../ocsp/signer.ts';
import { summaryText } from '../../../ocsp/text.ts';
import type { Exact } from '../../../reading/exact.ts';
import type { TextLayout } from '../../../x509/names/general.ts';
import { isSignedBy } from '../../../x509/signature-check.ts';
import { serialText } from '../../../x509/text/layout.ts';
import { anyGiven, type Context } from '../../command.ts';
import { loadExactCertificates } from '../../steps/certificates/exact.ts';
import { loadVerifyOptions, parseAttime } from '../../steps/certificates/verification.ts';
import { compatOf } from '../../steps/compat.ts';
import { forbidOverwrite } from '../../steps/inputs.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import { CLOCK_SKEW_SECONDS, type OcspOptions } from './flags.ts';
import type { Question, Questions } from './load.ts';

/** An Exchange is a response, with whatever is known of the request that it answers. */
export interface Exchange extends Questions {
  readonly request: OcspRequest | undefined;
  readonly response: Exact<BasicResponse>;
}

export interface Findings {
  /** Each certificate that the user named has a status, unless the response is not authentic. */
  readonly statuses: readonly (readonly [name: string, text: string])[];
  /** The response has passed if and only if there are no errors. */
  readonly errors: readonly TslError[];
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
  const others =
    path === undefined ? [] : await loadExactCertificates({ in: path }, new Passphrases({}, context), context);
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
  try {
    if (signerOptions) await authenticate(exchange, signerOptions, context);
  } catch (error) {
    if (!(error instanceof TslError)) throw error;
    return { statuses: [], errors: [error] };
  }
  const judge = (id: CertId): Verdict => verdictOn(id, response, freshness, compatOf(context).textLayout);
  const named = questions.map(({ name, id }) => ({ name, ...judge(id) }));
  const unnamed = signerOptions ? unnamedIds(exchange).map(judge) : [];
  return {
    statuses: named.map(({ name, text }) => [name, text]),
    errors: [...named, ...unnamed].flatMap(({ error }) => error ?? []),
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

/** Throws unless the response is authentic, is no replay, and comes from the issuer of the certificates in question. */
async function authenticate(exchange: Exchange, options: SignerOptions, context: Context): Promise<void> {
  const nonces = noncesOf(exchange);
  if (nonces === 'none returned') context.notify('WARNING: no nonce in response');
  if (nonces === 'different') {
    const hint = 'to check a saved response, add -no_nonce, or give its request with -reqin';
    throw new TslError('untrusted', 'Nonce Verify error: the response answers another request', hint);
  }
  for (const question of exchange.questions) await requireIssued(question);
  await verifyResponse(exchange.response, options);
  const { issuers } = exchange;
  if (issuers.length > 0 && !unnamedIds(exchange).every((id) => issuers.some((issuer) => namesIssuer(id, issuer))))
    throw new TslError('untrusted', 'the response is about a certificate of another CA than -issuer');
}

function noncesOf({ request, response }: Exchange): ReturnType<typeof compareNonces> {
  return compareNonces(request?.body.extensions ?? [], response.extensions);
}

/** An answer covers only a serial number, so it is about this certificate only if the issuer signed the certificate. */
async function requireIssued({ name, certificate, issuer }: Question): Promise<void> {
  if (certificate && !(await isSignedBy(certificate, decodeSpki(issuer.keyInfo)).catch(ignoreTslError))) {
    const hint = 'the first certificate in the file of -issuer must be the CA that signed it';
    throw new TslError('untrusted', `${quoted(name)} was not signed by the certificate of -issuer`, hint);
  }
}

function freshnessOf(exchange: Exchange, options: OcspOptions): Freshness {
  const maxAge = parseCount(options.status_age, '-status_age', 0);
  return {
    now: parseAttime(options.attime) ?? Date.now(),
    clockSkew: 1000 * (parseCount(options.validity_period, '-validity_period', 0) ?? CLOCK_SKEW_SECONDS),
    maxAge: maxAge === undefined ? undefined : 1000 * maxAge,
    hasNonce: noncesOf(exchange) === 'same',
  };
}

/** A Verdict holds the status of one certificate or, together with an error, OpenSSL's words for why there is none. */
interface Verdict {
  readonly text: string;
  readonly error?: TslError;
}

function verdictOn(id: CertId, response: BasicResponse, freshness: Freshness, layout: TextLayout): Verdict {
  const answer = findAnswer(response, id);
  const about = `about the serial number ${shown(serialText(id.serial))}`;
  if (!answer) {
    const error = new TslError('untrusted', `the response has no answer ${about} under this issuer and digest`);
    return { error, text: 'ERROR: No Status found.\n' };
  }
  const cause = staleness(answer, freshness);
  if (!cause) return { text: summaryText(answer, layout) };
  const hint = '-attime checks at another time, and -status_age and -validity_period change the margins';
  const error = new TslError('untrusted', `the answer ${about} is not current: ${cause}`, hint);
  return { error, text: 'WARNING: Status times invalid.\n' };
}
