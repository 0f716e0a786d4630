/** The three modes of `req`. Each one validates its inputs before any key is generated. */
import { TslError } from '../../../base/errors.ts';
import { parseSerial } from '../../../base/values.ts';
import { encodeSpki } from '../../../codecs/der/spki.ts';
import type { Key } from '../../../keys/model.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { extensionsFrom, parseCopyMode } from '../../../x509/issuing/copy-extensions.ts';
import { issueCertificate, randomSerial, type IdentifierRules } from '../../../x509/issuing/issue.ts';
import { makeRequest, withSubject, type RequestTemplate } from '../../../x509/issuing/request.ts';
import type { CertificateRequest } from '../../../x509/request.ts';
import { isKeyOf, requireSelfSignature } from '../../../x509/signature-check.ts';
import { loadExactRequest } from '../../steps/certificates/exact.ts';
import { loadIssuer, selfSigner, signerFor, validityOf } from '../../steps/certificates/issuing.ts';
import { loadRequest } from '../../steps/certificates/load.ts';
import { compatOf } from '../../steps/compat.ts';
import { loadProfile, type ReqRun } from './load.ts';
import { planKey } from './new-key.ts';
import { ReqOutputs } from './outputs.ts';
import { gatherSubject } from './subject.ts';

export const BAD_SIGNATURE = 'Certificate request self-signature verify failure';

/** Reads a request, and replaces its subject if -subj is given. */
export async function readRequest(run: ReqRun, outputs: ReqOutputs): Promise<CertificateRequest> {
  const { options, context, passphrases, subject, key } = run;
  await outputs.prepare();
  await outputs.addKey(key);
  const needsExactRead = options.verify ?? (subject && key);
  const request = await (needsExactRead ? loadExactRequest : loadRequest)(options, context, passphrases);
  if (key && (subject ?? options.verify) && !isKeyOf(request, key))
    throw new TslError('invalid-key', BAD_SIGNATURE, 'the request is for another key than that of -key');
  if (!subject) return request;
  if (!key) context.warn('warning: the signature does not cover the new subject; -key signs the request again');
  return withSubject(request, subject, key && signerFor(key, run));
}

/** Reads a request, and issues a certificate for it. */
export async function certifyRequest(run: ReqRun, outputs: ReqOutputs): Promise<Certificate> {
  const { options, context, passphrases, subject, key } = run;
  const certify = await prepareCertificate(run);
  await outputs.prepare();
  await outputs.addKey(key);
  const request = await loadExactRequest(options, context, passphrases);
  await requireSelfSignature(request, BAD_SIGNATURE);
  if (options.copy_extensions === undefined)
    context.warn('Warning: No -copy_extensions given; ignoring any extensions in the request');
  const extensions = extensionsFrom(request, parseCopyMode(options.copy_extensions));
  return certify({ subject: subject ?? request.subject, keyInfo: request.keyInfo, extensions }, key);
}

/** Makes a new request or certificate, and a new key unless -key gives one. */
export async function makeNew(run: ReqRun, outputs: ReqOutputs): Promise<Certificate | CertificateRequest> {
  const { key: givenKey } = run;
  const sign = run.makesCertificate ? await prepareCertificate(run) : prepareRequest(run);
  const makeKey = givenKey ? () => Promise.resolve(givenKey) : await planKey(run);
  await outputs.prepare();
  const { subject, attributes } = gatherSubject(run);

  const key = await makeKey();
  await outputs.addKey(key);
  return sign({ subject, keyInfo: encodeSpki(key), attributes, extensions: [] }, key);
}

/** Checks the extensions for a new request, and returns the function that makes the request. */
function prepareRequest(run: ReqRun): (template: RequestTemplate, key: Key) => Promise<CertificateRequest> {
  const profile = loadProfile(run);
  return (template, key) => makeRequest(template, profile, signerFor(key, run));
}

type Applicant = Pick<Certificate, 'subject' | 'keyInfo' | 'extensions'>;

/**
 * Checks the flags for a new certificate, and returns the function that issues it. Without -CA, that function signs
 * with the key that is passed to it.
 */
async function prepareCertificate(
  run: ReqRun,
): Promise<(applicant: Applicant, key: Key | undefined) => Promise<Certificate>> {
  const { options, context } = run;
  const profile = loadProfile(run);
  const ca = await loadIssuer(run);
  const validity = validityOf(options, 1, context);
  const identifierRules: IdentifierRules = { ...compatOf(context), ...(options.x509v1 && { keyIdentifiers: 'never' }) };
  const serial = options.set_serial === undefined ? randomSerial() : parseSerial(options.set_serial, '-set_serial');
  return (applicant, key) => {
    const issuer = ca ?? selfSigner(key, applicant.keyInfo, run);
    return issueCertificate({ ...applicant, serial, ...validity, identifierRules }, profile, issuer);
  };
}
