/** Checking that a response was signed by someone who may answer for its certificates (RFC 6960 section 4.2.2.2). */
import type { Name } from '../asn1/modules/x509.ts';
import { longName } from '../asn1/objects.ts';
import { EXTENSION } from '../asn1/oids.ts';
import { ignoreTslError, TslError } from '../base/errors.ts';
import { decodeSpki } from '../codecs/der/spki.ts';
import { decodeExactList, type Exact } from '../reading/exact.ts';
import { hasExtension, type Certificate } from '../x509/certificate.ts';
import { keyIdOf } from '../x509/extensions/key-ids.ts';
import { extendedKeyUsage } from '../x509/extensions/values.ts';
import { isSameName } from '../x509/names/distinguished.ts';
import { describeFailure, type Failure } from '../x509/path/failures.ts';
import { KEY_PURPOSE, PURPOSES } from '../x509/path/purposes.ts';
import { requireValidChain, verifyCertificate, type VerifyOptions } from '../x509/path/validate.ts';
import { isSignedBy } from '../x509/signature-check.ts';
import { isUnhandledCritical, type BasicResponse } from './messages.ts';
import { namesIssuer } from './request.ts';

export interface SignerOptions {
  /** These options apply to the path from the signer to a trusted root. */
  readonly path: VerifyOptions;
  /** The signer is looked for among these certificates, and among those in the response. */
  readonly candidates: readonly Exact<Certificate>[];
  /** These responders are trusted to answer for any certificate, without a path. */
  readonly trustedResponders: readonly Exact<Certificate>[];
  /** These issuers may answer for their own certificates even if no path leads from them to a root. */
  readonly trustedIssuers: readonly Exact<Certificate>[];
  /** If set, the certificates in the response are not searched for the signer. */
  readonly ignoresIncludedSigner?: boolean;
}

/** A response tries no more signers than this, however many certificates claim the responder's name. */
const MOST_SIGNERS_TRIED = 8;

const untrusted = (message: string, hint?: string): TslError => new TslError('untrusted', message, hint);

/** Throws unless the response has a valid signature from an authorised signer, and tsl understands all of it. */
export async function verifyResponse(response: Exact<BasicResponse>, options: SignerOptions): Promise<void> {
  requireUnderstood(response);
  const included = decodeExactList(response, ({ certificates }) => certificates);
  const { trustedResponders, trustedIssuers, candidates, ignoresIncludedSigner } = options;
  const known = new Set([...trustedResponders, ...trustedIssuers, ...candidates]);
  const signers = [...known, ...(ignoresIncludedSigner ? [] : included)]
    .filter((certificate) => isResponder(certificate, response))
    .slice(0, MOST_SIGNERS_TRIED);
  const path = { ...options.path, untrusted: [...included, ...candidates, ...options.path.untrusted] };

  // A CA and its delegate may share a name. The error that counts is that of a certificate whose key did sign.
  let failure: TslError | undefined;
  for (const signer of signers) {
    try {
      if (!(await isSignedBy(response, decodeSpki(signer.keyInfo)))) continue;
      await requireAuthorised(signer, response, { ...options, path });
      return;
    } catch (error) {
      if (!(error instanceof TslError)) throw error;
      failure ??= error;
    }
  }
  if (failure) throw failure;
  if (signers.length > 0) throw untrusted('the signature of the response is wrong');
  throw untrusted("the signer's certificate is not in the response", 'give it with -issuer or -verify_other');
}

/** Reports whether one of these issuers or its delegate signed the response, whether or not a root vouches for them. */
export async function isFromIssuer(
  response: Exact<BasicResponse>,
  issuers: readonly Exact<Certificate>[],
  options: SignerOptions,
): Promise<boolean> {
  const anchored = { ...options, path: anchoredAt(issuers, options.path) };
  return (await verifyResponse(response, anchored).then(() => true, ignoreTslError)) ?? false;
}

function requireUnderstood({ version, extensions, answers }: BasicResponse): void {
  if (version !== 0n) throw new TslError('unsupported', 'the response is not of version 1');
  if (answers.length === 0) throw untrusted('the response answers for no certificate');
  const unknown = [...extensions, ...answers.flatMap((answer) => answer.extensions)].find(isUnhandledCritical);
  if (unknown)
    throw new TslError('unsupported', `the response has an unhandled critical extension: ${longName(unknown.oid)}`);
}

function isResponder(certificate: Certificate, { responder }: BasicResponse): boolean {
  return responder.kind === 'byName'
    ? isSameName(certificate.subject, responder.name)
    : keyIdOf(certificate.keyInfo).equals(responder.keyHash);
}

async function requireAuthorised(
  signer: Exact<Certificate>,
  { answers }: BasicResponse,
  options: SignerOptions,
): Promise<void> {
  const issuedAll = (issuer: Certificate): boolean => answers.every(({ id }) => namesIssuer(id, issuer));
  if (options.trustedResponders.includes(signer)) return;
  if (options.trustedIssuers.includes(signer) && issuedAll(signer) && (await isValidAnchor(signer, options.path)))
    return;

  const chain = await requireValidChain(signer, pathOptionsFor(signer, options.path), untrustedSignerError);
  const signersIssuer = chain[1];
  if (issuedAll(signer) || isTrustedForOcsp(chain.at(-1))) return;
  if (!signersIssuer || !issuedAll(signersIssuer))
    throw untrusted("the signer is neither the certificate's issuer nor a responder that the issuer has certified");
  if (!extendedKeyUsage(signer.extensions)?.includes(KEY_PURPOSE.ocsp))
    throw untrusted("the signer's certificate lacks the extended key usage OCSPSigning");
}

/** Validates a certificate as if it were trusted, so that its dates, its strength and any demand for a CRL still count. */
async function isValidAnchor(certificate: Exact<Certificate>, options: VerifyOptions): Promise<boolean> {
  const { failures } = await verifyCertificate(certificate, anchoredAt([certificate], options));
  return failures.length === 0;
}

/** Returns options under which only these certificates are trusted, whether they are roots or not. */
function anchoredAt(anchors: readonly Exact<Certificate>[], options: VerifyOptions): VerifyOptions {
  const certificates = (name: Name): Promise<Exact<Certificate>[]> =>
    Promise.resolve(anchors.filter(({ subject }) => isSameName(subject, name)));
  return { ...options, store: { ...options.store, certificates }, untrusted: [], allowsPartialChain: true };
}

/** A responder whose certificate has the extension id-pkix-ocsp-nocheck needs no CRL (section 4.2.2.2.1). */
function pathOptionsFor(signer: Certificate, options: VerifyOptions): VerifyOptions {
  const isExempt = hasExtension(signer, EXTENSION.ocspNoCheck);
  return {
    ...options,
    purpose: options.purpose ?? PURPOSES.find(({ name }) => name === 'ocsphelper'),
    revocation: isExempt ? undefined : options.revocation,
  };
}

/** Reports whether the user has marked a root for OCSP with `x509 -addtrust OCSPSigning`. */
function isTrustedForOcsp(root: Certificate | undefined): boolean {
  const { trusted = [], rejected = [] } = root?.trust ?? {};
  return trusted.includes(KEY_PURPOSE.ocsp) && !rejected.includes(KEY_PURPOSE.ocsp);
}

function untrustedSignerError(failure: Failure): TslError {
  const hint = '-CAfile names the root, -verify_other the CAs below it, and -VAfile a responder to trust as it is';
  return untrusted(`the signer is not trusted: ${describeFailure(failure)}`, hint);
}
