/** Turning one request into a certificate, with the progress lines that OpenSSL prints. */
import type { Extension, Name } from '../asn1/modules/x509.ts';
import { EXTENSION } from '../asn1/oids.ts';
import { textOfByteString, type ByteString } from '../base/byte-string.ts';
import { TslError } from '../base/errors.ts';
import { decodeSpki } from '../codecs/der/spki.ts';
import type { Exact } from '../reading/exact.ts';
import type { Certificate } from '../x509/certificate.ts';
import { copyExtensions } from '../x509/issuing/copy-extensions.ts';
import { applyProfile, signTemplate, type CertificateTemplate, type Issuer } from '../x509/issuing/issue.ts';
import { ONE_LINE } from '../x509/names/distinguished-text.ts';
import { withoutEmail } from '../x509/names/distinguished.ts';
import { isRequest, requestedExtensions, type CertificateRequest } from '../x509/request.ts';
import { isKeyOf, isSignedBy, requireSelfSignature } from '../x509/signature-check.ts';
import { certificateText, requestText } from '../x509/text/items.ts';
import type { CaLog } from './log.ts';
import { applyPolicy, requireValidStrings } from './policy.ts';
import { subjectLines } from './subject-text.ts';
import type { Terms } from './terms.ts';

/** An Application is a request, or a self-signed certificate of which only the subject and key are used. */
export type Application = Exact<CertificateRequest> | Exact<Certificate>;

/** Checks an application and signs its certificate, which must not leave memory until the database has recorded it. */
export async function certify(
  application: Application,
  serial: bigint,
  terms: Terms,
  log: CaLog,
): Promise<Certificate> {
  const isSelfSigned = terms.signsItself && isRequest(application);
  const issuer = isSelfSigned ? { ...terms.issuer, certificate: undefined } : terms.issuer;
  if (log.detail) logText(applicationText(application, terms), log.detail);
  await checkSignature(application, issuer, log);
  const subject = subjectFor(terms.subject ?? application.subject, terms, issuer, log);
  log.detail?.('Everything appears to be ok, creating and signing the certificate');

  const { keyInfo } = application;
  const { validity, identifierRules } = terms;
  const own = applyProfile(
    { ...validity, identifierRules, serial, subject, keyInfo, extensions: [] },
    terms.profile,
    issuer,
  );
  const template: CertificateTemplate = {
    ...own,
    // The email address is removed from the subject only now, so that email:copy could still find it above.
    subject: terms.keepsEmail ? own.subject : withoutEmail(own.subject),
    extensions: copyExtensions(own.extensions, extensionsToCopy(application, terms), terms.copyMode),
  };
  const certificate = await signTemplate(template, terms.profile, issuer);
  if (terms.preview) {
    log.notify('Certificate Details:');
    logText(certificateText({ ...certificate, extensions: template.extensions }, terms.preview), log.notify);
  }
  return certificate;
}

function applicationText(application: Application, { preview }: Terms): ByteString {
  const options = { names: preview?.names ?? ONE_LINE };
  return isRequest(application) ? requestText(application, options) : certificateText(application, options);
}

function logText(text: ByteString, logLine: (line: string) => void): void {
  for (const line of textOfByteString(text).split('\n').slice(0, -1)) logLine(line);
}

async function checkSignature(application: Application, issuer: Issuer, log: CaLog): Promise<void> {
  log.notify('Check that the request matches the signature');
  if (!issuer.certificate && !isKeyOf(application, issuer.key))
    throw new TslError('invalid-key', 'Certificate request and CA private key do not match');
  if (isRequest(application))
    await requireSelfSignature(application, 'Signature did not match the certificate request');
  else if (!(await isSignedBy(application, decodeSpki(application.keyInfo))))
    throw new TslError('invalid-key', 'Signature did not match the certificate', '-ss_cert takes a self-signed one');
  log.notify('Signature ok');
}

function subjectFor(requested: Name, terms: Terms, { certificate }: Issuer, log: CaLog): Name {
  const visible = terms.keepsEmail ? requested : withoutEmail(requested);
  if (!terms.preview) {
    log.notify("The Subject's Distinguished Name is as follows");
    for (const line of subjectLines(visible)) log.notify(line);
  }
  requireValidStrings(requested);
  const allowed = applyPolicy(terms.policy, requested, certificate?.subject ?? requested);
  return terms.keepsOrder ? requested : allowed;
}

/**
 * Returns the requested extensions that may be copied. In 'copy' mode, a key identifier that the profile names is left
 * out, even if the profile sets it to none.
 */
function extensionsToCopy(application: Application, { copyMode, profile }: Terms): Extension[] {
  if (copyMode === 'none' || !isRequest(application)) return [];
  const setByProfile: string[] = (['subjectKeyIdentifier', 'authorityKeyIdentifier'] as const)
    .filter((name) => copyMode === 'copy' && profile.entries.some((entry) => entry.name === name))
    .map((name) => EXTENSION[name]);
  return requestedExtensions(application).filter(({ oid }) => !setByProfile.includes(oid));
}
