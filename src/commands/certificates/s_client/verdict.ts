/** Validating the server's chain, with the lines that OpenSSL prints on the way. */
import { TslError } from '../../../base/errors.ts';
import type { Exact } from '../../../reading/exact.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { nameText, type NameStyle } from '../../../x509/names/distinguished-text.ts';
import { nameMatchingHost } from '../../../x509/names/matching.ts';
import { describeFailure, FAULTS, type Failure, type Fault } from '../../../x509/path/failures.ts';
import { traceValidation, type VerifyOptions } from '../../../x509/path/validate.ts';
import { timeText } from '../../../x509/time.ts';

export interface Policy {
  readonly verifyOptions: VerifyOptions;
  /** If set, any failure ends the connection. */
  readonly isStrict: boolean;
  /** A failure at a greater depth than this ends the connection. */
  readonly toleratedDepth: number;
  readonly showsOnlyErrors: boolean;
  readonly names: NameStyle;
}

export interface Verdict {
  /** OpenSSL reports the last fault that it met. The chain is valid if there is none. */
  readonly fault?: Fault;
  /** This name in the certificate matched -verify_hostname. */
  readonly peerName?: string;
  /** The rejection is the error with which the connection must end, if the policy says so. */
  readonly rejection?: TslError;
}

/** Validates the certificates that the server sent, and logs each step. There is no verdict without a certificate. */
export async function judgeChain(
  [leaf, ...others]: readonly Exact<Certificate>[],
  policy: Policy,
  log: (text: string) => void,
): Promise<Verdict | undefined> {
  if (!leaf) return undefined;
  const { verifyOptions, showsOnlyErrors, names } = policy;
  const untrusted = [...others, ...verifyOptions.untrusted];
  let fault: Fault | undefined;
  for await (const step of traceValidation(leaf, { ...verifyOptions, untrusted })) {
    if (step.fault || !showsOnlyErrors) log(`depth=${step.depth} ${nameText(step.certificate.subject, names)}`);
    if (step.fault) log(`verify error:num=${FAULTS[step.fault][0]}:${FAULTS[step.fault][1]}`);
    fault = step.fault ?? fault;
    const detail = detailOf(fault, step.certificate, names);
    if (detail) log(detail);
    if (step.fault && (policy.isStrict || step.depth > policy.toleratedDepth))
      return { fault, rejection: rejectionFor(step) };
    if (!showsOnlyErrors) log('verify return:1');
  }
  return { fault, peerName: fault || !verifyOptions.host ? undefined : nameMatchingHost(leaf, verifyOptions.host) };
}

/** After some faults, OpenSSL shows the field at issue for each certificate that follows. */
function detailOf(fault: Fault | undefined, certificate: Certificate, names: NameStyle): string | undefined {
  if (fault === 'issuerNotTrusted') return `issuer= ${nameText(certificate.issuer, names)}`;
  if (fault === 'notYetValid' || fault === 'notBeforeFormat') return `notBefore=${timeText(certificate.notBefore)}`;
  if (fault === 'expired' || fault === 'notAfterFormat') return `notAfter=${timeText(certificate.notAfter)}`;
  return undefined;
}

const UNKNOWN_ROOT: readonly Fault[] = ['noIssuer', 'issuerNotTrusted', 'selfSigned', 'selfSignedInChain'];

function rejectionFor(failure: Failure): TslError {
  const hint = UNKNOWN_ROOT.includes(failure.fault)
    ? 'the server must send its intermediate CAs, and -CAfile names a root that the system lacks'
    : undefined;
  return new TslError(
    'untrusted',
    `the connection was closed: certificate verify failed: ${describeFailure(failure)}`,
    hint,
  );
}
