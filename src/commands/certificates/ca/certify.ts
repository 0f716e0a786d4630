/** From one request to its certificate, with the lines that OpenSSL says on the way. */
import type { Extension, Name } from '../../../asn1/modules/x509.ts';
import { EXTENSION } from '../../../asn1/oids.ts';
import { fromByteText } from '../../../base/display.ts';
import { TslError } from '../../../base/errors.ts';
import { applyPolicy, requireSoundStrings } from '../../../ca/policy.ts';
import { subjectLines } from '../../../ca/subject-text.ts';
import { decodeSpki } from '../../../codecs/der/spki.ts';
import type { Exact } from '../../../reading/exact.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { applyProfile, copyExtensions, signDraft, type Draft, type Issuer } from '../../../x509/issuing/issue.ts';
import { isKeyOf, isSignedBy } from '../../../x509/issuing/sign.ts';
import { ONE_LINE } from '../../../x509/names/distinguished-text.ts';
import { withoutEmail } from '../../../x509/names/distinguished.ts';
import { isRequest, requestedExtensions, type Request } from '../../../x509/request.ts';
import { certificateText, requestText } from '../../../x509/text/items.ts';
import type { Context } from '../../command.ts';
import { requireSelfSignature } from '../../steps/certificates/issuing.ts';
import type { Authority } from './authority.ts';
import { detail } from './job.ts';
import type { Terms } from './terms.ts';

/** A self-signed certificate asks for its subject and its key, and for no extensions. */
export type Application = Exact<Request> | Exact<Certificate>;

/** The certificate exists only in memory until the index has taken it and the user has agreed. */
export function certify(
  application: Application,
  serial: bigint,
  terms: Terms,
  authority: Authority,
  context: Context,
): Certificate {
  const isOwn = authority.options.selfsign && isRequest(application);
  const issuer = { ...terms.signer, certificate: isOwn ? undefined : authority.certificate };
  if (authority.options.verbose) sayText(applicationText(application, terms), context);
  checkSignature(application, issuer, context);
  const subject = subjectFor(terms.subject ?? application.subject, terms, issuer, context);
  detail(authority, context, 'Everything appears to be ok, creating and signing the certificate');

  const { keyInfo } = application;
  const own = applyProfile({ ...terms.validity, serial, subject, keyInfo, extensions: [] }, terms.profile, issuer);
  const draft: Draft = {
    ...own,
    // An address leaves the subject only now, so that email:copy could still find it.
    subject: terms.keepsEmail ? own.subject : withoutEmail(own.subject),
    extensions: copyExtensions(own.extensions, extensionsToCopy(application, terms), terms.copyMode),
  };
  const certificate = signDraft(draft, terms.profile, issuer);
  if (terms.preview) {
    context.notify('Certificate Details:');
    sayText(certificateText({ ...certificate, extensions: draft.extensions }, terms.preview), context);
  }
  return certificate;
}

function applicationText(application: Application, { preview }: Terms): string {
  const options = { names: preview?.names ?? ONE_LINE };
  return isRequest(application) ? requestText(application, options) : certificateText(application, options);
}

function sayText(text: string, context: Context): void {
  for (const line of fromByteText(text).split('\n').slice(0, -1)) context.notify(line);
}

function checkSignature(application: Application, issuer: Issuer, context: Context): void {
  context.notify('Check that the request matches the signature');
  if (!issuer.certificate && !isKeyOf(application, issuer.key))
    throw new TslError('invalid-key', 'Certificate request and CA private key do not match');
  if (isRequest(application)) requireSelfSignature(application, 'Signature did not match the certificate request');
  else if (!isSignedBy(application, decodeSpki(application.keyInfo)))
    throw new TslError('invalid-key', 'Signature did not match the certificate', '-ss_cert takes a self-signed one');
  context.notify('Signature ok');
}

function subjectFor(requested: Name, terms: Terms, { certificate }: Issuer, context: Context): Name {
  const visible = terms.keepsEmail ? requested : withoutEmail(requested);
  if (!terms.preview) {
    context.notify("The Subject's Distinguished Name is as follows");
    for (const line of subjectLines(visible)) context.notify(line);
  }
  requireSoundStrings(requested);
  const allowed = applyPolicy(terms.policy, requested, certificate?.subject ?? requested);
  return terms.keepsOrder ? requested : allowed;
}

/** A key identifier that the profile sets to none counts as one that the certificate has. */
function extensionsToCopy(application: Application, { copyMode, profile }: Terms): Extension[] {
  if (copyMode === 'none' || !isRequest(application)) return [];
  const settled: string[] = (['subjectKeyIdentifier', 'authorityKeyIdentifier'] as const)
    .filter((name) => copyMode === 'copy' && profile.entries.some((entry) => entry.name === name))
    .map((name) => EXTENSION[name]);
  return requestedExtensions(application).filter(({ oid }) => !settled.includes(oid));
}
